CREATE TABLE notes (id bigint PRIMARY KEY, author integer NOT NULL, shared boolean NOT NULL, title text NOT NULL);
INSERT INTO notes VALUES
    (1, 7, false, 'plan'), (2, 8, false, 'plan'), (3, 8, true, 'plan'),
    (4, 7, false, 'menu'), (5, 8, false, 'menu'), (6, 8, true, 'menu');
