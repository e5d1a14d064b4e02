//! Mistakes in how a caller was built are harmless, and loud.

use acl_core::{Acl, Roles, on_list, on_object};

use super::app::{Filtered, Guarded, Layer, Routes, guard};
use crate::documents::{Doc, docs, editor, policy, policy_with};
use crate::exchange::{App, call, ok, ran};
use crate::log::{assert_has, logged};

async fn list(filtered: Filtered<Doc>) -> String {
    let mut docs = docs();
    filtered.retain(&mut docs);
    ran(format!("{:?}", Vec::from_iter(docs.iter().map(|doc| doc.id))))
}

fn app(acl: Acl) -> App {
    let routes = Guarded::new().get("/docs", list, on_list::<Doc>());
    guard(routes.get("/docs/{id}", ok, on_object::<Doc>()), Layer::new(acl))
}

fn in_orgs() -> Acl {
    let mut acl = policy();
    acl.set_held_in("viewer", ["org"]).unwrap().set_held_in("editor", ["org"]).unwrap();
    acl.set_held_in("support", ["global"]).unwrap();
    acl
}

#[test]
fn a_misplaced_role_is_refused_and_is_an_error_once() {
    for (caller, cure) in [
        (Roles::new(["editor"]), r#"give it only with `with_roles_in("org", ..)`"#),
        (Roles::default().with_roles_in("org", "acme", ["support"]), "only with `Roles::new`"),
    ] {
        let app = app(in_orgs());
        for (line, errors) in [("GET /docs/2", 1), ("GET /docs", 0)] {
            let (status, log) = logged(|| app.status(call(line).by_caller(caller.clone())));
            let refusal = log.lines().last().unwrap();
            assert!(status == 403 && refusal.contains(cure), "{log}");
            assert_eq!(log.matches("ERROR").count(), errors, "{log}");
        }
    }
}

#[test]
fn the_callers_other_roles_still_count_in_a_list() {
    let caller = editor().with_roles_in("org", "initech", ["support"]);
    assert_eq!(app(in_orgs()).send(call("GET /docs").by_caller(caller.clone())).body, "[1, 2, 4]");
    assert_eq!(app(policy()).send(call("GET /docs").by_caller(caller)).body, "[1, 2, 4, 5]");
}

#[test]
fn the_roles_that_lack_held_in_are_warned_of_once() {
    let behind = |acl| Routes::default().behind(Layer::new(acl));
    for start in [app, behind] {
        let (_, log) = logged(|| start(in_orgs()).status(call("GET /help")));
        assert_has(&log, &["WARN", "these roles lack `held_in`", "in every org: banned;"]);
        assert_eq!(log.matches("lack `held_in`").count(), 1, "{log}");
        let (_, log) = logged(|| start(policy_with("scopes: [org]", "")));
        assert_eq!(log, "");
    }
}

#[test]
#[should_panic = "the `anonymous` role is held everywhere"]
fn the_layers_own_anonymous_role_must_be_global() {
    let _ = Layer::new(in_orgs()).anonymous("viewer");
}

#[test]
fn an_attribute_that_the_policy_does_not_declare_is_named() {
    let declared = "attributes: { caller: { states: string list }, resource:";
    let mut acl = policy_with("attributes: { resource:", declared);
    acl.add_role("clerk").unwrap().add_expression("c", "resource.status in caller.states").unwrap();
    acl.allow_if("clerk", "docs", "read", "c").unwrap();
    let (app, clerk) = (app(acl), Roles::new(["clerk"]).with_attribute("state", ["published"]));
    let said = r#"the caller has the attribute "state", which the policy does not declare; did you mean "states"?"#;

    // Another role leaves the list short, with no refusal to explain it.
    let both = clerk.clone().with_roles_in("org", "globex", ["viewer"]);
    for warnings in [1, 0] {
        let (answer, log) = logged(|| app.send(call("GET /docs").by_caller(both.clone())));
        assert_eq!((&*answer.body, log.matches(said).count()), ("[4]", warnings), "{log}");
    }
    for line in ["GET /docs", "GET /docs/2"] {
        let (status, log) = logged(|| app.status(call(line).by_caller(clerk.clone())));
        assert!(status == 403 && log.contains(said), "{log}");
    }
    let right = clerk.with_attribute("states", ["draft"]);
    assert!(!logged(|| app.send(call("GET /docs/2").by_caller(right))).1.contains("not declare"));
}

#[test]
fn a_role_in_quotes_that_nobody_can_hold_is_warned_of() {
    let mut acl = in_orgs();
    acl.set_ban("banned", true).unwrap().add_expression("c", "caller.holds('banned')").unwrap();
    let (_, log) = logged(|| app(acl));
    assert_has(&log, &["WARN", r#"never true of "banned", since it is or inherits a ban"#]);
}
