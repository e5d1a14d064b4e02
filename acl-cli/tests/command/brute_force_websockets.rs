//! Holds `acl diff` to what the library answers a WebSocket over HTTP/2, which meets the routes and
//! the privileges of both GET and CONNECT.

use acl_core::{Acl, Format, Judge, Request, Roles};
use serde_json::json;

use crate::brute_force::rank;
use crate::folder::{Folder, items};

/// What a policy can say under `methods`, of GET on the socket's path, and of CONNECT there.
const CHOICES: [[&str; 3]; 3] = [
    ["", "CONNECT: stream", "CONNECT: subscribe"],
    ["chat", "{ resource: chat, privilege: subscribe }", "public"],
    ["", "chat", "{ resource: chat, privilege: subscribe }"],
];

fn policy(picks: [usize; 3]) -> String {
    let [methods, get, connect] = [0, 1, 2].map(|at| CHOICES[at][picks[at]]);
    let route = |method, need| match need {
        "" | "public" => String::new(),
        _ => format!("{method} /ws: {need},"),
    };
    let (routes, public) = (
        route("GET", get) + &route("CONNECT", connect),
        if get == "public" { "GET /ws" } else { "" },
    );
    format!(
        "version: 1
roles: {{ member: }}
resources: {{ chat: }}
allow: [{{ roles: member, resources: chat, privileges: subscribe }}]
http: {{ strict: true, methods: {{ {methods} }}, public: [{public}], routes: {{ {routes} }} }}"
    )
}

#[test]
fn a_websocket_is_reported_exactly_when_its_answer_changes() {
    let (folder, member, mut changes) = (Folder::new(), Roles::new(["member"]), 0);
    for (number, edited) in (0..27).flat_map(|number| [0, 2].map(|edited| (number, edited))) {
        let old = [number % 3, number / 3 % 3, number / 9];
        let mut new = old;
        new[edited] = (old[edited] + 1) % 3;
        let texts = [old, new].map(policy);
        let [before, after] = texts.each_ref().map(|text| {
            let judge = Judge::new(Acl::load_str(text, Format::Yaml).unwrap());
            let request = Request::new("CONNECT", "/ws").websocket().with_caller(Some(&member));
            rank(judge.decide(request).outcome())
        });
        folder.write("old.yaml", &texts[0]).write("new.yaml", &texts[1]);
        let report = folder.json("diff old.yaml new.yaml");
        let reported = ["gains", "losses"].map(|way| {
            items(&report["requests"]).iter().any(|entry| {
                let mut methods = items(&entry["requests"]).iter().map(|it| items(&it["methods"]));
                items(&entry[way]).contains(&json!({ "kind": "role", "role": "member" }))
                    && methods.any(|methods| methods.contains(&json!("WebSocket over HTTP/2")))
            })
        });
        assert_eq!(reported, [after > before, after < before], "{}\n{report}", texts.join("\n"));
        changes += usize::from(before != after);
    }
    assert!(changes > 10, "only {changes} changes were tried");
}
