use std::fs;
use std::net::TcpStream;
use std::time::Duration;

use serde_json::{Value, json};

use crate::server::{Server, example};

const TRACKERS: [&str; 2] = ["tracker-axum", "tracker-actix"];
const POLICY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/tracker/policy.toml");

const READ: &str = "GET /orgs/acme/issues/1";
const CREATE: &str = "POST /orgs/acme/projects/1/issues";
const EDIT: &str = "PATCH /orgs/acme/issues/1";
const PUBLISH: &str = "POST /orgs/acme/issues/1/publish";
const MINT: &str = "POST /orgs/acme/tokens";
const NEWCOMER: &str = "PUT /orgs/acme/members/newcomer";
const TITLE: &str = r#"{"title":"x"}"#;
const VIEWER: &str = r#"{"role":"viewer"}"#;
const OWNER: &str = r#"{"role":"owner"}"#;
const READER: &str = r#"{"scopes":["read-only"],"seconds":600}"#;

fn get(server: &Server, path: &str, user: &str) -> Option<Value> {
    let token = format!("Authorization: Bearer demo-{user}");
    let (status, response) = server.send(&format!("GET {path}"), &[&token], "");
    (status == 200).then(|| response.split_once("\r\n\r\n").unwrap().1.parse().unwrap())
}

/// Sends each request in turn: who calls, the request line, the body and the expected status.
#[track_caller]
fn expect(server: &Server, steps: &[(&str, &str, &str, u16)]) {
    for (user, line, body, expected) in steps {
        let (status, response) =
            server.send(line, &[&format!("Authorization: Bearer demo-{user}")], body);
        assert_eq!(status, *expected, "{user}: {line} {body}\n{response}");
    }
}

/// Mints a token for acme, and gives the name to call with.
#[track_caller]
fn mint(server: &Server, user: &str, body: &str) -> String {
    let (status, response) =
        server.send(MINT, &[&format!("Authorization: Bearer demo-{user}")], body);
    assert_eq!(status, 201, "{response}");
    let minted: Value = response.split_once("\r\n\r\n").unwrap().1.parse().unwrap();
    minted["token"].as_str().unwrap().strip_prefix("demo-").unwrap().to_owned()
}

fn each_tracker() -> impl Iterator<Item = Server> {
    TRACKERS.into_iter().map(|name| Server::start(&mut example(name), POLICY))
}

fn every_page(server: &Server, path: &str, user: &str) -> Vec<i64> {
    let mut ids = Vec::new();
    loop {
        let page = get(server, &format!("{path}?after={}", ids.last().unwrap_or(&0)), user);
        match page.as_ref().and_then(Value::as_array).filter(|page| !page.is_empty()) {
            Some(page) => ids.extend(page.iter().map(|issue| issue["id"].as_i64().unwrap())),
            None => return ids,
        }
    }
}

#[test]
fn each_printed_curl_line_gets_the_answer_printed_above_it() {
    for name in TRACKERS {
        assert_eq!(Server::start(&mut example(name), POLICY).tour().len(), 34);
    }
}

#[test]
fn a_list_holds_exactly_the_issues_that_open_and_the_menu_agrees() {
    for name in TRACKERS {
        let server = Server::start(&mut example(name), POLICY);
        for (user, all) in [
            ("owner", &[1, 2, 3, 4, 5][..]),
            ("member", &[1, 2, 3, 4, 5, 7]),
            ("viewer", &[1, 2, 4, 5]),
            ("publisher", &[1, 2, 4, 5]),
            ("support", &[1, 2, 4, 5, 7]),
            ("outsider", &[7]),
            ("auditor", &[7]),
            ("token", &[1, 2, 3, 4, 5]),
            ("minter", &[1, 2, 3, 4, 5]),
            ("misplaced", &[]),
            ("unknown", &[]),
        ] {
            assert_eq!(every_page(&server, "/issues", user), all, "{name}: {user}");
            for path in ["/orgs/acme/issues", "/orgs/globex/issues", "/orgs/ACME/issues"] {
                let opens =
                    (0..9).filter(|id| get(&server, &format!("{path}/{id}"), user).is_some());
                assert_eq!(every_page(&server, path, user), Vec::from_iter(opens), "{user} {path}");
            }
        }
        let expected = json!({
            "acme": {"read": "depends", "create": "depends", "update": "depends", "publish": "no"},
            "globex": {"read": "depends", "create": "no", "update": "no", "publish": "no"},
        });
        assert_eq!(get(&server, "/me/permissions", "member"), Some(expected));
    }
}

#[test]
fn an_organisations_own_role_survives_a_reload() {
    let folder = tempfile::tempdir().unwrap();
    let (file, stock) = (folder.path().join("policy.toml"), fs::read_to_string(POLICY).unwrap());
    fs::write(&file, &stock).unwrap();
    let server = Server::start(&mut example("tracker-axum"), &file);
    assert_eq!(server.status("GET /issues", "support"), 200);
    fs::write(&file, stock.replace(r#"["can-read", "support"]"#, r#""can-read""#)).unwrap();
    server.comes_to_answer("GET /issues", "support", 403);
    assert_eq!(server.status("POST /orgs/acme/issues/1/publish", "publisher"), 200);
}

#[test]
fn a_missing_project_a_hidden_one_and_another_tenants_get_one_answer() {
    for server in each_tracker() {
        let answers = [9, 2, 3].map(|project| {
            let by = ["Authorization: Bearer demo-manager"];
            let created = server.send(CREATE, &by, TITLE).1;
            let issue: Value = created.split_once("\r\n\r\n").unwrap().1.parse().unwrap();
            let moved = format!("PATCH /orgs/acme/issues/{}", issue["id"]);
            [
                server.send(&format!("POST /orgs/acme/projects/{project}/issues"), &by, TITLE),
                server.send(&moved, &by, &format!(r#"{{"project":{project}}}"#)),
            ]
        });
        for (status, response) in answers.as_flattened() {
            let body = response.split_once("\r\n\r\n").unwrap().1;
            assert_eq!(
                (status, body),
                (&404, r#"{"type":"about:blank","title":"Not Found","status":404}"#)
            );
        }
    }
}

#[test]
fn a_refused_write_leaves_nothing_behind() {
    let published = r#"{"title":"x","published":true}"#;
    for server in each_tracker() {
        let before = get(&server, "/orgs/acme/issues/1", "owner");
        expect(&server, &[("member", CREATE, published, 403), ("member", EDIT, published, 403)]);
        assert_eq!(get(&server, "/orgs/acme/issues/1", "owner"), before);
        assert_eq!(every_page(&server, "/issues", "owner"), [1, 2, 3, 4, 5]);
        expect(&server, &[("owner", CREATE, published, 201), ("owner", EDIT, published, 200)]);
    }
}

#[test]
fn a_change_that_is_made_while_a_body_is_held_back_is_not_undone_and_counts() {
    for server in each_tracker() {
        let edit_around = |others: &str, body| {
            let meanwhile = |_: &_| {
                // For the guard to load the issue. The answers are the same if it has not.
                std::thread::sleep(Duration::from_millis(300));
                expect(&server, &[("owner", EDIT, others, 200)]);
            };
            server.send_late(EDIT, &["Authorization: Bearer demo-member"], body, meanwhile).0
        };
        assert_eq!(edit_around(r#"{"published":true,"project":2}"#, r#"{"title":"first"}"#), 200);
        assert_eq!(edit_around(r#"{"closed":true}"#, r#"{"title":"second"}"#), 403);
        let issue = get(&server, "/orgs/acme/issues/1", "owner").unwrap();
        let stored = ["title", "project", "published", "closed"].map(|name| &issue[name]);
        assert_eq!(json!(stored), json!(["first", 2, true, true]));
    }
}

#[test]
fn a_body_that_never_comes_is_given_up() {
    let hold_back = |name| {
        let server = Server::start(&mut example(name), POLICY);
        let await_answer = |stream: &TcpStream| {
            stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
            stream.peek(&mut [0]).unwrap();
        };
        server.send_late(EDIT, &["Authorization: Bearer demo-member"], TITLE, await_answer).0
    };
    let waiting = TRACKERS.map(|name| std::thread::spawn(move || hold_back(name)));
    assert_eq!(waiting.map(|it| it.join().unwrap()), [400; 2]);
}

#[test]
fn a_manager_gives_only_roles_that_they_hold_in_that_organisation() {
    for server in each_tracker() {
        expect(
            &server,
            &[
                ("unknown", NEWCOMER, VIEWER, 401),
                ("member", NEWCOMER, VIEWER, 403),
                ("support", NEWCOMER, VIEWER, 403),
                ("outsider", NEWCOMER, VIEWER, 403),
                ("misplaced", NEWCOMER, VIEWER, 403),
                ("manager", "PUT /orgs/globex/members/newcomer", VIEWER, 403),
                ("manager", NEWCOMER, OWNER, 403),
                ("manager", NEWCOMER, r#"{"role":"viewer","own_role":"press"}"#, 403),
                ("manager", "PUT /orgs/acme/members/manager", OWNER, 403),
                ("manager", PUBLISH, "", 403),
                ("manager", "PUT /orgs/acme/members/unknown", VIEWER, 404),
                ("newcomer", READ, "", 403),
                ("manager", NEWCOMER, VIEWER, 204),
                ("newcomer", READ, "", 200),
                ("manager", NEWCOMER, "{}", 204),
                ("newcomer", READ, "", 403),
                // What they hold in globex does not count in acme.
                ("outsider", "PUT /orgs/globex/members/manager", OWNER, 204),
                ("manager", NEWCOMER, OWNER, 403),
                // Our staff hold `support`, and still cannot put it in a membership.
                ("owner", "PUT /orgs/acme/members/support", OWNER, 204),
                ("support", NEWCOMER, r#"{"role":"support"}"#, 422),
                ("support", "PUT /orgs/acme/roles/staff", r#"["support"]"#, 422),
            ],
        );
    }
}

#[test]
fn a_manager_neither_demotes_nor_removes_a_member_who_holds_more() {
    for server in each_tracker() {
        expect(
            &server,
            &[
                ("manager", "PUT /orgs/acme/members/owner", VIEWER, 403),
                ("manager", "PUT /orgs/acme/members/owner", "{}", 403),
                ("manager", "PUT /orgs/acme/members/publisher", VIEWER, 403),
                ("manager", "PUT /orgs/acme/members/publisher", "{}", 403),
                ("owner", PUBLISH, "", 200),
                ("publisher", PUBLISH, "", 200),
                ("owner", "PUT /orgs/acme/members/publisher", VIEWER, 204),
                ("publisher", PUBLISH, "", 403),
                // Removing a member of acme leaves them in globex.
                ("manager", "PUT /orgs/acme/members/member", "{}", 204),
                ("member", "GET /orgs/globex/issues/7", "", 200),
            ],
        );
    }
}

#[test]
fn no_route_gives_or_lifts_a_ban() {
    let own = "PUT /orgs/acme/members/suspended";
    let attempts = [
        ("suspended", own, OWNER, 403),
        ("suspended", own, "{}", 403),
        ("owner", own, OWNER, 403),
        ("owner", "PUT /orgs/acme/members/member", r#"{"role":"suspended"}"#, 403),
        ("suspended", PUBLISH, "", 403),
        ("suspended", READ, "", 200),
    ];
    for server in each_tracker() {
        expect(&server, &attempts);
        expect(&server, &[("suspended", NEWCOMER, OWNER, 403), ("suspended", MINT, READER, 403)]);
    }

    // Nor does a ban that leaves its holder free to manage members.
    let folder = tempfile::tempdir().unwrap();
    let (file, stock) = (folder.path().join("policy.toml"), fs::read_to_string(POLICY).unwrap());
    fs::write(&file, stock.replace(r#"resources = "*""#, r#"resources = "issues""#)).unwrap();
    for name in TRACKERS {
        let server = Server::start(&mut example(name), &file);
        expect(&server, &[("suspended", NEWCOMER, OWNER, 204)]);
        expect(&server, &attempts);
    }
}

#[test]
fn an_own_role_is_defined_and_redefined_only_within_what_the_caller_holds() {
    let [people, press, new] =
        ["people", "press", "new"].map(|name| format!("PUT /orgs/acme/roles/{name}"));
    for server in each_tracker() {
        expect(
            &server,
            &[
                ("member", &new, r#"["can-read"]"#, 403),
                ("outsider", &new, r#"["can-read"]"#, 403),
                ("manager", &new, r#"["can-read","can-publish"]"#, 403),
                ("manager", &people, r#"["can-manage","can-publish"]"#, 403),
                ("manager", &new, r#"["can-fly"]"#, 403),
                ("manager", &new, r#"["owner"]"#, 422),
                ("owner", &new, r#"["suspended"]"#, 422),
                ("owner", &new, r#"["read-only"]"#, 422),
                ("manager", PUBLISH, "", 403),
                // `press` has `can-publish`, which the manager may not take from its holders.
                ("manager", &press, r#"["can-read"]"#, 403),
                ("manager", &press, "[]", 403),
                ("publisher", PUBLISH, "", 200),
                // The manager holds these by inheritance.
                ("manager", &new, r#"["can-read","can-write"]"#, 204),
                ("manager", NEWCOMER, r#"{"own_role":"new"}"#, 204),
                ("newcomer", CREATE, TITLE, 201),
                ("newcomer", "POST /orgs/globex/projects/3/issues", TITLE, 403),
            ],
        );
    }
}

#[test]
fn an_own_roles_name_reaches_no_other_organisation_no_later_role_and_no_role_of_the_policy() {
    let (later, holds_later) = ("PUT /orgs/acme/roles/later", r#"{"own_role":"later"}"#);
    for server in each_tracker() {
        expect(
            &server,
            &[
                ("outsider", "PUT /orgs/globex/members/newcomer", r#"{"own_role":"press"}"#, 422),
                ("outsider", "PUT /orgs/globex/roles/people", r#"["can-read","can-publish"]"#, 204),
                ("manager", PUBLISH, "", 403),
                ("manager", NEWCOMER, holds_later, 422),
                ("manager", later, r#"["can-read"]"#, 204),
                ("manager", NEWCOMER, holds_later, 204),
                ("manager", later, "[]", 204),
                ("owner", later, r#"["can-read","can-publish"]"#, 204),
                ("newcomer", PUBLISH, "", 403),
                ("manager", "PUT /orgs/acme/roles/owner", r#"["can-read"]"#, 204),
                ("manager", NEWCOMER, r#"{"own_role":"owner"}"#, 204),
                ("newcomer", READ, "", 200),
                ("newcomer", PUBLISH, "", 403),
            ],
        );
    }
}

#[test]
fn a_token_mints_none_that_is_wider_or_longer_lived_or_for_another_organisation() {
    for server in each_tracker() {
        expect(
            &server,
            &[
                ("token", MINT, READER, 403),
                ("outsider", MINT, READER, 403),
                ("owner", MINT, r#"{"scopes":["owner"],"seconds":60}"#, 403),
                ("minter", MINT, r#"{"scopes":["read-only","read-write"],"seconds":60}"#, 403),
                ("minter", MINT, r#"{"scopes":["read-only"],"seconds":90000}"#, 403),
                ("minter", "POST /orgs/globex/tokens", READER, 403),
                ("member", "POST /orgs/globex/tokens", READER, 201),
            ],
        );
        let child = mint(&server, "minter", r#"{"scopes":["read-only","mint"],"seconds":3600}"#);
        expect(
            &server,
            &[
                (&child, READ, "", 200),
                (&child, CREATE, TITLE, 403),
                (&child, "GET /orgs/globex/issues/7", "", 403),
                (&child, MINT, r#"{"scopes":["read-only"],"seconds":7200}"#, 403),
                (&child, MINT, READER, 201),
                (
                    &mint(&server, "member", r#"{"scopes":["read-only"],"seconds":0}"#),
                    READ,
                    "",
                    401,
                ),
            ],
        );
    }
}

#[test]
fn a_token_with_no_scopes_may_do_nothing() {
    let empty = r#"{"scopes":[],"seconds":600}"#;
    for server in each_tracker() {
        let token = mint(&server, "owner", empty);
        expect(
            &server,
            &[
                (&token, READ, "", 403),
                (&token, "GET /issues", "", 403),
                (&token, "GET /me/permissions", "", 403),
                (&token, NEWCOMER, VIEWER, 403),
                (&token, MINT, r#"{"scopes":[],"seconds":1}"#, 403),
            ],
        );
    }
}

#[test]
fn a_token_hands_on_no_role_and_has_only_what_its_user_has_now() {
    let widest = r#"{"scopes":["read-write","mint"],"seconds":600}"#;
    for server in each_tracker() {
        let [owners, members, viewers] =
            ["owner", "member", "viewer"].map(|user| mint(&server, user, widest));
        expect(
            &server,
            &[
                (&owners, NEWCOMER, VIEWER, 403),
                (&owners, "PUT /orgs/acme/roles/new", r#"["can-read"]"#, 403),
                (&viewers, CREATE, TITLE, 403),
                (&members, CREATE, TITLE, 201),
                ("owner", "PUT /orgs/acme/members/member", VIEWER, 204),
                (&members, CREATE, TITLE, 403),
            ],
        );
    }
}
