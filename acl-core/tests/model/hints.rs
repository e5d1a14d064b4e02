//! A refusal gives only advice that would help.

use acl_core::{Acl, Format, Judge, Request};

fn refusal(policy: &str, request: Request<'_>) -> String {
    let acl = Acl::load_str(&format!("version: 1\n{policy}"), Format::Yaml).unwrap();
    Judge::new(acl).decide(request).to_string()
}

#[test]
fn a_forbid_does_not_suggest_deferring_the_route() {
    let suggests = |effect: &str| {
        let policy = format!("{effect}: [{{ roles: '*', resources: '*', privileges: read }}]");
        refusal(&policy, Request::new("GET", "/news")).contains("defer the route")
    };
    assert_eq!(["deny", "forbid"].map(suggests), [true, false]);
}

#[test]
fn a_websocket_that_lacks_a_route_is_told_of_connect() {
    let policy = "http: { strict: true, methods: { CONNECT: stream }, public: [GET /ws] }";
    let message = refusal(policy, Request::new("CONNECT", "/ws").websocket());
    assert!(message.contains(r#"also one for "CONNECT /ws""#), "{message}");
    assert!(!refusal(policy, Request::new("GET", "/other")).contains("CONNECT"));
}
