use std::fs;

use serde_json::{Value, json};

use crate::server::{Server, example};

const TRACKERS: [&str; 2] = ["tracker-axum", "tracker-actix"];
const POLICY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/tracker/policy.toml");

fn get(server: &Server, path: &str, user: &str) -> Option<Value> {
    let token = format!("Authorization: Bearer demo-{user}");
    let (status, response) = server.send(&format!("GET {path}"), &[&token], "");
    (status == 200).then(|| response.split_once("\r\n\r\n").unwrap().1.parse().unwrap())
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
        assert_eq!(Server::start(&mut example(name), POLICY).tour().len(), 26);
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
