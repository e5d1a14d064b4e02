use std::fs;

use crate::server::{POLICY, SITES, Server, example};

fn tour(name: &str) -> Vec<String> {
    Server::start(&mut example(name), POLICY).tour()
}

#[test]
fn each_printed_curl_line_gets_the_answer_printed_above_it() {
    for name in SITES {
        assert_eq!(tour(name).len(), 10);
    }
    assert_eq!(tour("plain-hyper").len(), 3);
}

#[test]
fn a_running_server_follows_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("policy.toml");
    let stock = fs::read_to_string(POLICY).unwrap();
    fs::write(&file, &stock).unwrap();
    let servers = SITES.map(|name| Server::start(&mut example(name), &file));
    assert!(servers.iter().all(|server| server.status("POST /news", "staff") == 201));
    let deny = "[[deny]]\nroles = 'staff'\nresources = 'news'\nprivileges = 'read'\n";
    fs::write(&file, stock + deny).unwrap();
    for server in &servers {
        server.comes_to_answer("GET /news", "staff", 403);
    }
}

#[test]
fn a_bad_port_or_a_missing_policy_is_an_error_that_names_it() {
    for (arguments, cause) in [(["http", POLICY], "is no port"), (["0", "gone.toml"], "gone.toml")]
    {
        let output = example("cms-axum").args(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause));
    }
}

#[test]
fn the_enums_example_explains_an_allow_and_a_deny() {
    let text = String::from_utf8(example("enums").output().unwrap().stdout).unwrap();
    assert!(text.contains("allowed: enter on museum") && text.contains("denied: enter on vault"));
}
