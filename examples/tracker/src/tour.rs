//! The requests that show the tracker off.

use std::net::SocketAddr;

const TITLE: &str = r#"{"title":"Hello"}"#;
const MEMBER: &str = r#"{"role":"member"}"#;
const READER: &str = r#"{"scopes":["read-only"],"seconds":60}"#;

/// Prints curl lines to try in order, each with the status that the stock policy gives it.
pub fn print_tour(address: SocketAddr) {
    println!("Listening on http://{address}. The demo-* tokens are for this demo only. Try:");
    for (status, why, user, line, body) in [
        (200, "a page, without the private issue 3", "viewer", "GET /orgs/acme/issues", ""),
        (200, "the next page", "viewer", "GET /orgs/acme/issues?after=4", ""),
        (200, "a list across organisations", "member", "GET /issues?after=4", ""),
        (401, "nothing is loaded for a stranger", "", "GET /orgs/acme/issues/999", ""),
        (403, "nor for another organisation's owner", "outsider", "GET /orgs/acme/issues/999", ""),
        (200, "support reads everywhere", "support", "GET /orgs/globex/issues/7", ""),
        (
            404,
            "but acme's path reaches no issue of globex",
            "support",
            "GET /orgs/acme/issues/7",
            "",
        ),
        (404, "and a private issue seems not to exist", "support", "GET /orgs/acme/issues/3", ""),
        (200, "except to its insiders", "member", "GET /orgs/acme/issues/3", ""),
        (200, "a team reads a project shared with it", "auditor", "GET /orgs/globex/issues/7", ""),
        (404, "and no other", "auditor", "GET /orgs/acme/issues/1", ""),
        (200, "an owner's read-only token reads", "token", "GET /orgs/acme/issues/3", ""),
        (403, "and does nothing else", "token", "PATCH /orgs/acme/issues/3", TITLE),
        (200, "an author edits an open issue", "member", "PATCH /orgs/acme/issues/1", TITLE),
        (403, "but not a closed one", "member", "PATCH /orgs/acme/issues/2", TITLE),
        (403, "nor another's", "member", "PATCH /orgs/acme/issues/4", TITLE),
        (
            403,
            "nor publishes by an edit",
            "member",
            "PATCH /orgs/acme/issues/1",
            r#"{"published":true}"#,
        ),
        (
            201,
            "a member of acme creates there",
            "member",
            "POST /orgs/acme/projects/1/issues",
            TITLE,
        ),
        (403, "and only views globex", "member", "POST /orgs/globex/projects/3/issues", TITLE),
        (
            200,
            "an owner moves an issue within acme",
            "owner",
            "PATCH /orgs/acme/issues/5",
            r#"{"project":2}"#,
        ),
        (
            404,
            "and a project of globex seems not to exist",
            "owner",
            "PATCH /orgs/acme/issues/5",
            r#"{"project":3}"#,
        ),
        (
            200,
            "acme's own role, press, publishes",
            "publisher",
            "POST /orgs/acme/issues/1/publish",
            "",
        ),
        (403, "and cannot create", "publisher", "POST /orgs/acme/projects/1/issues", TITLE),
        (
            422,
            "such a role cannot grant support",
            "owner",
            "PUT /orgs/acme/roles/press",
            r#"["support"]"#,
        ),
        (
            403,
            "a manager cannot grant what they lack",
            "manager",
            "PUT /orgs/acme/roles/people",
            r#"["can-manage","can-edit"]"#,
        ),
        (204, "an owner narrows press", "owner", "PUT /orgs/acme/roles/press", r#"["can-read"]"#),
        (403, "so it no longer publishes", "publisher", "POST /orgs/acme/issues/1/publish", ""),
        (204, "a manager adds a member", "manager", "PUT /orgs/acme/members/newcomer", MEMBER),
        (
            403,
            "but makes no owner",
            "manager",
            "PUT /orgs/acme/members/newcomer",
            r#"{"role":"owner"}"#,
        ),
        (403, "and demotes none", "manager", "PUT /orgs/acme/members/owner", MEMBER),
        (
            403,
            "an owner of no organisation in particular is nobody",
            "misplaced",
            "GET /orgs/acme/issues",
            "",
        ),
        (201, "a token mints a narrower one", "minter", "POST /orgs/acme/tokens", READER),
        (403, "but none for another organisation", "minter", "POST /orgs/globex/tokens", READER),
        (200, "yes, no or depends, for a menu", "member", "GET /me/permissions", ""),
    ] {
        let (method, path) = line.split_once(' ').unwrap_or_default();
        let flag = |flag, value: &str| match value {
            "" => String::new(),
            _ => format!(" {flag}{value}'"),
        };
        let flags = flag("-H 'Authorization: Bearer demo-", user) + &flag("--json '", body);
        println!("\n# {status}: {why}\ncurl -i -X {method} http://{address}{path}{flags}");
    }
    println!("\nReady.");
}
