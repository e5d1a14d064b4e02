//! `hiding`, `or_empty` and a rule's `reason`.

use acl_core::{
    Acl, All, AttributeOf, AttributeType, Hiding, Resource, Roles, on, on_list, on_object,
};

use super::app::{
    Access, Filtered, Guarded, Head, Layer, Refusal, Routes, guard, require, response,
};
use crate::documents::{Doc, docs, editor, policy, policy_with};
use crate::exchange::{App, call, ok, ran};

async fn list(filtered: Filtered<Doc>) -> String {
    let mut docs = docs();
    filtered.retain(&mut docs);
    ran(format!("{:?}", Vec::from_iter(docs.iter().map(|doc| doc.id))))
}

async fn find_third(access: Access) -> Result<&'static str, Refusal> {
    access.require_found(Doc::at("/3"), "update").map(|_| ran("found"))
}

fn app(layer: Layer) -> App {
    let routes = Guarded::new()
        .get("/docs", list, on_list::<Doc>())
        .get("/maybe", list, on_list::<Doc>().or_empty())
        .get("/docs/{id}", ok, on_object::<Doc>())
        .post("/docs/{id}", ok, require("share").on_object::<Doc>())
        .get("/third", find_third, on("docs").per_object());
    guard(routes, layer)
}

fn viewer() -> Roles {
    Roles::default().with_user(9).with_roles_in("org", "acme", ["viewer"])
}

#[test]
fn hiding_says_who_learns_that_an_object_exists() {
    let hidings = [Hiding::IfAnyAllowed, Hiding::Always, Hiding::Never];
    let apps = hidings.map(|hiding| app(Layer::new(policy()).hiding(hiding)));
    for (line, caller, statuses) in [
        ("GET /docs/2", Some(editor()), [200, 200, 200]),
        ("GET /docs/5", Some(editor()), [404, 404, 403]),
        ("GET /docs/9", Some(editor()), [404, 404, 404]),
        ("GET /third", Some(editor()), [404, 404, 403]),
        ("POST /docs/2", Some(viewer()), [403, 403, 403]),
        ("POST /docs/5", Some(viewer()), [403, 404, 403]),
        ("POST /docs/9", Some(viewer()), [403, 404, 403]),
        ("GET /docs/2", Some(Roles::default()), [403, 404, 403]),
        ("GET /docs/2", None, [401, 401, 401]),
        ("GET /third", Some(Roles::default()), [403, 404, 403]),
        ("GET /docs", Some(Roles::default()), [403, 403, 403]),
    ] {
        let request = || caller.iter().fold(call(line), |it, caller| it.by_caller(caller.clone()));
        assert_eq!(apps.each_ref().map(|app| app.status(request())), statuses, "{line} {caller:?}");
    }
}

#[test]
fn or_empty_gives_an_empty_list_to_whoever_has_signed_in_and_could_see_nothing() {
    let app = app(Layer::new(policy()));
    assert_eq!(app.send(call("GET /maybe").by_caller(editor())).body, "[1, 2, 4]");
    assert_eq!(app.send(call("GET /maybe").by("")).body, "[]");
    assert_eq!(app.send(call("GET /maybe").by("support,banned")).body, "[]");
    assert_eq!(app.status(call("GET /maybe")), 401);
    let forgetful = Guarded::new().get("/", ok, on_list::<Doc>().or_empty());
    assert_eq!(guard(forgetful, Layer::new(policy())).send(call("GET /").by("")).status, 500);
}

#[test]
fn a_list_that_is_not_modified_needs_no_filter() {
    let unchanged = async || response(304, "");
    let routes = Guarded::new().get("/", unchanged, on_list::<Doc>());
    let routes = routes.post("/", unchanged, require("update").on_list::<Doc>());
    let app = guard(routes, Layer::new(policy()));
    assert_eq!(app.send(call("GET /").by_caller(editor())).status, 304);
    assert_eq!(app.send(call("GET /").by("")).status, 403);
    assert_eq!(app.send(call("POST /").by_caller(editor())).status, 500);
}

fn explaining() -> Acl {
    let reasons = "  - { roles: '*', resources: docs, privileges: share, when: draft, reason: It is a draft }
  - { roles: '*', resources: docs, privileges: share, when: { not: owner }, reason: It is not yours }
  - { roles: banned, resources: '*', privileges: '*', reason: You are banned }";
    policy_with("  - { roles: banned, resources: '*', privileges: '*' }", reasons)
}

#[test]
fn the_rule_that_refused_gives_its_reason_unless_the_object_is_hidden() {
    let banned = Roles::default().with_roles_in("org", "acme", ["editor", "banned"]);
    let app = app(Layer::new(explaining()));
    for (line, caller, status, reason) in [
        ("POST /docs/1", editor(), 403, Some("It is a draft")),
        // Only its owner may share it anyway.
        ("POST /docs/2", editor(), 403, None),
        ("POST /docs/3", editor(), 404, None),
        ("POST /docs/4", editor(), 403, None),
        ("GET /docs/2", banned.clone(), 403, Some("You are banned")),
        ("GET /docs", banned, 403, Some("You are banned")),
        // No object was looked at, so nothing is said of one.
        ("POST /docs/2", viewer(), 403, None),
    ] {
        let answer = app.send(call(line).by_caller(caller));
        let problem: serde_json::Value = answer.body.parse().unwrap();
        assert_eq!((answer.status, problem["detail"].as_str()), (status, reason), "{line}");
    }
}

#[test]
fn a_reason_is_not_given_for_a_condition_that_failed_or_of_an_object_that_is_out_of_reach() {
    let mut acl = explaining();
    acl.declare_attribute(AttributeOf::Caller, "late", AttributeType::Bool).unwrap();
    acl.add_expression("late", "caller.late").unwrap();
    acl.forbid_with_reason(All, "help", All, Some("late".into()), "Pay first").unwrap();
    let (layer, draft) = (Layer::new(acl), &docs()[0]);
    let told = |caller, on: &dyn Resource| {
        layer.access(caller).require(on, "share").unwrap_err().reason().map(String::from)
    };
    assert_eq!(told(editor(), draft).as_deref(), Some("It is a draft"));
    assert_eq!(
        told(Roles::default().with_user(7).with_roles_in("org", "globex", ["editor"]), draft),
        None
    );
    assert_eq!(told(editor(), &"docs"), None);
    let banned = || editor().with_roles_in("org", "acme", ["banned"]);
    assert_eq!([0, 1].map(|at| told(banned(), &docs()[at]).unwrap()), ["You are banned"; 2]);
    assert_eq!(told(editor().with_attribute("late", true), &"help").as_deref(), Some("Pay first"));
    assert_eq!(told(editor(), &"help"), None);
}

#[test]
fn a_bans_reason_does_not_show_whether_a_rule_with_none_refuses_the_object() {
    let rules = "  - { roles: '*', resources: docs, privileges: share, when: draft }
  - { roles: banned, resources: '*', privileges: '*', reason: You are banned }";
    let acl = policy_with("  - { roles: banned, resources: '*', privileges: '*' }", rules);
    let access = Layer::new(acl).access(editor().with_roles_in("org", "acme", ["banned"]));
    for doc in &docs()[..2] {
        assert_eq!(access.require(doc, "share").unwrap_err().reason(), Some("You are banned"));
    }
}

#[test]
fn a_reason_is_not_told_to_whom_another_rule_about_the_object_keeps_out() {
    let mut acl = explaining();
    acl.allow("support", "docs", "share").unwrap();
    let access = Layer::new(acl).access(Roles::new(["support"]).with_user(9));
    let told =
        |at: usize| access.require(&docs()[at], "share").unwrap_err().reason().map(String::from);
    assert_eq!([told(1).as_deref(), told(2).as_deref()], [Some("It is not yours"), None]);
}

#[test]
fn a_reason_stays_text_and_reaches_the_hook() {
    let text = "\"}, \\ </script>\n\u{0}é 😀";
    let mut acl = Acl::new();
    acl.deny_with_reason(All, All, All, None, text).unwrap();
    let body = Routes::default().behind(Layer::new(acl.clone())).send(call("GET /")).body;
    assert_eq!(body.parse::<serde_json::Value>().unwrap()["detail"], text);
    assert!(!body.contains('<'), "{body}");

    let hook = move |refusal: Refusal, _: &Head| {
        response(400 + u16::from(refusal.reason() == Some(text)), "")
    };
    assert_eq!(
        Routes::default().behind(Layer::new(acl).on_refusal(hook)).send(call("GET /")).status,
        401
    );
}
