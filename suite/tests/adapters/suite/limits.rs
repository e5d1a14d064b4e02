//! Tokens, under the middleware and on guarded routes.

use std::panic::catch_unwind;

use acl_core::{Acl, All, Answer, Roles, SharedAcl, on, on_list, on_object};

use super::app::{Access, Filtered, Guarded, Layer, Routes, guard};
use crate::documents::{Doc, editor, loads};
use crate::exchange::{App, call, ok, ran};
use crate::log::{assert_has, logged};

fn policy() -> Acl {
    let mut acl = crate::documents::policy();
    acl.add_limit_role("docs:read").unwrap().allow("docs:read", "docs", "read").unwrap();
    acl
}

fn token(scopes: &[&str]) -> Roles {
    editor().limited_to(Roles::new(scopes))
}

async fn list(filtered: Filtered<Doc>) -> String {
    let mut docs = crate::documents::docs();
    filtered.retain(&mut docs);
    ran(format!("{:?}", Vec::from_iter(docs.iter().map(|doc| doc.id))))
}

fn app() -> App {
    let routes = Guarded::new()
        .get("/docs", list, on_list::<Doc>())
        .get("/docs/{id}", ok, on_object::<Doc>())
        .put("/docs/{id}", ok, on_object::<Doc>());
    guard(routes, Layer::new(policy()))
}

fn site() -> Acl {
    let mut acl = Acl::new();
    acl.add_role("admin").unwrap().add_limit_role("read-only").unwrap();
    acl.add_resource("news").unwrap().allow("admin", All, All).unwrap();
    acl.allow("read-only", All, "read").unwrap();
    acl
}

fn news() -> [App; 2] {
    let routes = Guarded::new().get("/news", ok, on("news")).post("/news", ok, on("news"));
    [guard(routes, Layer::new(site())), Routes::default().behind(Layer::new(site()))]
}

#[test]
fn a_refusal_by_a_limit_says_so_in_the_log() {
    let by = |own, line| {
        call(line).by_caller(Roles::new([own]).limited_to(Roles::new(["read-only", "admin"])))
    };
    for app in news() {
        assert_eq!(app.status(by("admin", "GET /news")), 200);
        let (status, log) = logged(|| app.status(by("admin", "POST /news")));
        assert_eq!(status, 403);
        assert_has(
            &log,
            &[
                "but their limit 1 does not",
                r#"limits=[["read-only", "admin"]]"#,
                "they lack `limit = true`",
            ],
        );
        let (status, log) = logged(|| app.status(by("stranger", "GET /news")));
        assert!(status == 403 && !log.contains("their limit"), "{log}");
    }
}

#[test]
fn a_mistaken_caller_is_refused_and_the_mistake_is_an_error_once() {
    for (caller, cause) in [
        (Roles::new(["admin", "read-only"]), r#"the limit role "read-only" is among"#),
        (
            Roles::new(["admin"]).limited_to(Roles::new(["read-only"]).with_attribute("a", 1)),
            "has attributes",
        ),
    ] {
        for app in news() {
            for errors in [1, 0] {
                let (status, log) =
                    logged(|| app.status(call("GET /news").by_caller(caller.clone())));
                assert!(status == 403 && log.contains(cause), "{log}");
                assert_eq!(log.matches("ERROR").count(), errors, "{log}");
            }
        }
    }
}

#[test]
fn a_limit_role_in_the_callers_own_membership_is_logged_and_denies_one_who_has_no_limit() {
    let caller = editor().with_roles_in("org", "acme", ["docs:read"]);
    let send = |caller| logged(|| app().status(call("GET /docs/1").by_caller(caller)));
    let (status, log) = send(caller.clone());
    assert_eq!(status, 404);
    assert_has(&log, &["ERROR", r#"the limit role "docs:read" is among the caller's own roles"#]);
    let (status, log) = send(caller.limited_to(Roles::new(["docs:read"])));
    assert_eq!(status, 200);
    assert_has(&log, &["ERROR", r#"own roles in "org" is ignored"#]);
}

#[test]
fn what_a_limit_allows_on_no_object_is_refused_before_anything_is_loaded() {
    let (app, by) = (app(), |line| call(line).by_caller(token(&["docs:read"])));
    assert_eq!((app.status(by("GET /docs/1")), loads()), (200, 1));
    let (status, log) = logged(|| app.status(by("PUT /docs/1")));
    assert_eq!((status, loads()), (403, 0));
    assert_has(&log, &["but their limit 1 does not"]);
}

#[test]
fn a_token_for_one_organisation_lists_and_reaches_only_its_objects() {
    let caller =
        editor().limited_to(Roles::default().with_roles_in("org", "globex", ["docs:read"]));
    let (app, by) = (app(), |line| call(line).by_caller(caller.clone()));
    assert_eq!(app.send(by("GET /docs")).body, "[4]");
    assert_eq!(["GET /docs/4", "GET /docs/1"].map(|line| app.status(by(line))), [200, 404]);
}

#[test]
fn menus_know_limits() {
    let access =
        Access::for_test(site(), Roles::new(["admin"]).limited_to(Roles::new(["read-only"])));
    assert_eq!(["read", "update"].map(|to| access.answer("news", to)), [Answer::Yes, Answer::No]);
    let scoped = Roles::default().with_roles_in("org", "globex", ["docs:read"]);
    let access = Access::for_test(policy(), editor().limited_to(scoped));
    assert_eq!(access.answer("docs", "read"), Answer::Depends);
    assert_eq!(access.with_param("org", "acme").answer("docs", "read"), Answer::No);
}

#[test]
fn a_limit_role_never_stands_in_for_a_caller() {
    assert!(catch_unwind(|| Layer::new(site()).anonymous("read-only")).is_err());
    assert!(catch_unwind(|| Layer::new(site()).signed_in("read-only")).is_err());

    let mut before = Acl::new();
    before.add_role("read-only").unwrap();
    let shared = SharedAcl::new(before);
    let app = Routes::default().behind(Layer::new(shared.clone()).anonymous("read-only"));
    shared.replace(site());
    assert_eq!(app.status(call("GET /news")), 401);
}
