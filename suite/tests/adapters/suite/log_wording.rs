//! The log speaks of a route in the words that it was written with.

use acl_core::{Acl, Roles, on, on_list, on_object};

use super::app::{Access, Guarded, Layer, Loaded, Refusal, Routes, guard};
use crate::documents::{Doc, editor, policy, policy_with};
use crate::exchange::{call, ok};
use crate::log::{assert_has, logged};

fn log_of(routes: Guarded, line: &str) -> String {
    let app = guard(routes, Layer::new(policy()));
    logged(|| app.send(call(line).by_caller(editor()))).1
}

#[test]
fn a_request_that_is_left_to_its_objects_names_the_need_that_was_written() {
    let routes = || {
        Guarded::new()
            .get("/docs/{id}", ok, on_object::<Doc>())
            .get("/docs", ok, on_list::<Doc>())
            .get("/drafts", ok, on("docs").per_object())
    };
    for (line, words) in [
        ("GET /docs/1", "`on_object` checks the object once it is loaded"),
        ("GET /docs", "`on_list` gives the handler a filter"),
        ("GET /drafts", "`per_object` leaves the check of the object to the handler"),
    ] {
        let log = log_of(routes(), line);
        assert_has(&log, &[words]);
        assert!(!log.contains("deferred route"), "{log}");
    }
}

#[test]
fn a_refused_object_names_its_route_and_the_condition_that_was_false() {
    let log = log_of(Guarded::new().put("/docs/{id}", ok, on_object::<Doc>()), "PUT /docs/2");
    let refusal = r#"refused: the route "PUT /docs/{id}" asks for update on an object of docs"#;
    assert_has(&log, &[refusal, "no rule allows it; the condition of `allow update", "` is false"]);
}

#[test]
fn a_refusal_by_a_limit_does_not_say_that_no_rule_allows_the_caller() {
    let mut acl = Acl::new();
    acl.add_role("admin").unwrap().add_limit_role("token").unwrap().add_resource("news").unwrap();
    acl.allow("admin", "news", "read").unwrap();
    let app = Routes::default().behind(Layer::new(acl));
    let token = Roles::new(["admin"]).limited_to(Roles::new(["token"]));
    let (_, log) = logged(|| app.send(call("GET /news").by_caller(token)));
    assert_has(&log, &["their limit 1 does not; no rule allows it to that limit"]);
}

#[test]
fn a_mistyped_role_in_a_membership_is_named_whatever_the_need() {
    let docs = || {
        Guarded::new()
            .get("/docs/{id}", ok, on_object::<Doc>())
            .get("/docs", ok, on_list::<Doc>())
            .put("/docs", ok, on("docs").per_object())
    };
    let app = guard(docs().nest("/orgs/{org}", docs()), Layer::new(policy()));
    let caller = Roles::default().with_roles_in("org", "acme", ["Editor"]);
    for line in ["GET /orgs/acme/docs/1", "GET /orgs/acme/docs", "PUT /docs", "GET /docs/1"] {
        let (_, log) = logged(|| app.send(call(line).by_caller(caller.clone())));
        assert_has(&log, &[r#"(did you mean "editor"?)"#, r#"roles_in=[("org", ["Editor"])]"#]);
    }
}

#[test]
fn a_refusal_says_why_no_membership_counted() {
    struct NoOrg;
    impl acl_core::Resource for NoOrg {
        fn resource_id(&self) -> &str {
            "docs"
        }
    }
    let create = async |access: Access| access.require(NoOrg, "read").map(|()| "ok");
    let routes = || {
        Guarded::new()
            .get("/orgs/{org}/docs", ok, on_list::<Doc>())
            .get("/{tenant}/help", ok, on("docs"))
            .get("/new", create, on("docs").per_object())
    };
    for (line, why) in [
        ("GET /orgs/initech/docs", "the caller holds no role in this org"),
        (
            "GET /acme/help",
            "the path has no {org}, so the caller's roles within any org do not count",
        ),
        ("GET /new", r#"the object has no attribute "org", so the caller's roles"#),
    ] {
        assert_has(&log_of(routes(), line), &[why]);
    }
}

#[test]
fn a_check_of_a_moved_object_is_told_how_to_name_its_new_tenant() {
    async fn carry(access: Access, Loaded(mut doc): Loaded<Doc>) -> Result<&'static str, Refusal> {
        doc.org = "globex";
        access.require(&doc, "read").map(|()| "ok")
    }
    let routes = Guarded::new().put("/orgs/{org}/docs/{id}", carry, on_object::<Doc>());
    assert_has(&log_of(routes, "PUT /orgs/acme/docs/1"), &["`access.within(&parent)`"]);
}

#[test]
fn a_refusal_never_denies_a_membership_that_the_caller_holds() {
    let member = Roles::default().with_roles_in("org", "7", ["viewer"]);
    let in_project = Roles::default().with_roles_within("project", ["7"], "web", ["viewer"]);
    let nested = "[org, { name: project, within: org }]";
    for (scopes, caller, line, words) in [
        ("[{ name: org, many: true }]", &member, "DELETE /orgs/7", "on no object"),
        ("[org]", &member, "DELETE /orgs/007", "on no object"),
        (nested, &in_project, "DELETE /orgs/7", "on no object"),
        (nested, &in_project, "GET /projects/web", "the path has no {org}"),
    ] {
        let routes = Guarded::new().delete("/orgs/{org}", ok, on("docs").per_object()).get(
            "/projects/{project}",
            ok,
            on("docs"),
        );
        let app = guard(routes, Layer::new(policy_with("[org]", scopes)));
        let (_, log) = logged(|| app.send(call(line).by_caller(caller.clone())));
        assert!(log.contains(words) && !log.contains("holds no role"), "{line}: {log}");
    }
}
