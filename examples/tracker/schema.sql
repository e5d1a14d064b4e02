CREATE TABLE users (name TEXT PRIMARY KEY, role TEXT);
CREATE TABLE members (
    org TEXT NOT NULL,
    user TEXT NOT NULL REFERENCES users,
    role TEXT CHECK (role IN ('owner', 'member', 'viewer', 'suspended')),
    own_role TEXT
);
-- An organisation's own roles. A name never reaches the policy, only what it grants.
CREATE TABLE own_roles (org TEXT NOT NULL, name TEXT NOT NULL, grants TEXT NOT NULL CHECK (grants GLOB 'can-*'));
CREATE VIEW held AS
    SELECT user, org, role FROM members WHERE role IS NOT NULL
    UNION SELECT user, m.org, grants FROM members m JOIN own_roles r ON r.org = m.org AND r.name = m.own_role;
CREATE TABLE team_members (team INTEGER NOT NULL, user TEXT NOT NULL REFERENCES users);
-- An API token acts for a user in one organisation, within its scopes, which are limit roles.
CREATE TABLE tokens (name TEXT PRIMARY KEY, user TEXT NOT NULL REFERENCES users, org TEXT NOT NULL, expires INTEGER NOT NULL);
CREATE TABLE token_scopes (token TEXT NOT NULL REFERENCES tokens, role TEXT NOT NULL);

CREATE TABLE projects (id INTEGER PRIMARY KEY, org TEXT NOT NULL, private BOOLEAN NOT NULL);
CREATE TABLE insiders (project INTEGER NOT NULL REFERENCES projects, user TEXT NOT NULL REFERENCES users);
CREATE TABLE shares (project INTEGER NOT NULL REFERENCES projects, team INTEGER NOT NULL);
CREATE TABLE issues (
    id INTEGER PRIMARY KEY,
    project INTEGER NOT NULL REFERENCES projects,
    author TEXT NOT NULL,
    title TEXT NOT NULL,
    closed BOOLEAN NOT NULL DEFAULT FALSE,
    published BOOLEAN NOT NULL DEFAULT FALSE
);

INSERT INTO users VALUES
    ('owner', NULL), ('member', NULL), ('viewer', NULL), ('publisher', NULL), ('outsider', NULL), ('support', 'support'),
    ('auditor', NULL), ('manager', NULL), ('suspended', NULL), ('newcomer', NULL),
    ('misplaced', 'owner'); -- a mistake, which the policy's `held_in` makes harmless
INSERT INTO team_members VALUES (1, 'auditor');
INSERT INTO tokens VALUES ('token', 'owner', 'acme', unixepoch('now', '+1 year')), ('minter', 'member', 'acme', unixepoch('now', '+1 day'));
INSERT INTO token_scopes VALUES ('token', 'read-only'), ('minter', 'read-only'), ('minter', 'mint');
INSERT INTO members VALUES
    ('acme', 'owner', 'owner', NULL), ('acme', 'member', 'member', NULL), ('globex', 'member', 'viewer', NULL),
    ('acme', 'viewer', 'viewer', NULL), ('acme', 'publisher', NULL, 'press'), ('globex', 'outsider', 'owner', NULL),
    ('acme', 'manager', 'member', 'people'), ('acme', 'suspended', 'owner', NULL), ('acme', 'suspended', 'suspended', NULL);
INSERT INTO own_roles VALUES ('acme', 'press', 'can-read'), ('acme', 'press', 'can-publish'), ('acme', 'people', 'can-manage');
INSERT INTO projects VALUES (1, 'acme', FALSE), (2, 'acme', TRUE), (3, 'globex', FALSE);
INSERT INTO insiders VALUES (2, 'member');
INSERT INTO shares VALUES (3, 1);
INSERT INTO issues (id, project, author, title, closed) VALUES
    (1, 1, 'member', 'The search is slow', FALSE), (2, 1, 'member', 'A typo on the home page', TRUE),
    (3, 2, 'owner', 'Plan the merger', FALSE), (4, 1, 'owner', 'Add a dark theme', FALSE),
    (5, 1, 'owner', 'Export as CSV', FALSE), (7, 3, 'outsider', 'Renew the certificate', FALSE);
