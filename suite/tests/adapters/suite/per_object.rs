//! A `per_object` route is satisfied only by its own need.

use acl_core::{All, Need, Roles, on};

use super::app::{Access, Checked, Guarded, Head, Layer, Refusal, Tried, guard, require, response};
use crate::exchange::{Answer, call, ran};
use crate::log::{assert_has, logged};
use crate::site::{Issue, admin_of_acme, organisations};

type Check = fn(&Access) -> Result<(), Refusal>;

fn deleting() -> Need {
    require("delete").on("issues").per_object()
}

fn issue(id: &str) -> Issue {
    Issue::load(id).unwrap()
}

/// The status of a route with this need, whose handler makes this check.
fn status(
    method: &str,
    need: Need,
    check: impl Fn(&Access) -> Result<(), Refusal> + Copy + Send + Sync + 'static,
) -> u16 {
    let handler = move |access: Access| async move { check(&access).map(|()| "ok") };
    let app = guard(Guarded::new().any("/issues", handler, need), Layer::new(organisations()));
    app.send(call(&format!("{method} /issues")).by_caller(admin_of_acme())).status
}

#[test]
fn a_passed_check_counts_only_on_an_object_that_meets_the_routes_need() {
    let checks: [(Check, u16); 8] = [
        (|access| access.require(issue("1"), "delete"), 200),
        (|access| access.require(issue("1"), "read"), 200),
        (|access| access.require(issue("3"), "delete"), 403),
        (|access| access.require(issue("3"), "read"), 500),
        (|access| access.require("help", "delete"), 500),
        (|access| access.with_param("org", "acme").require("issues", "delete"), 500),
        (|access| access.require(issue("3"), "read").and(access.require(issue("1"), "read")), 200),
        (
            |access| access.require(issue("1"), "delete").or(access.require(issue("3"), "delete")),
            200,
        ),
    ];
    for (number, (check, expected)) in checks.into_iter().enumerate() {
        assert_eq!(status("DELETE", deleting(), check), expected, "check {number}");
    }
}

#[test]
fn a_filter_counts_only_for_the_routes_privilege_on_its_resource_or_below() {
    let by_method = || on("issues").per_object();
    for (method, need, resource, privilege, expected) in [
        ("DELETE", deleting(), "issues", "delete", 200),
        ("DELETE", deleting(), "comments", "delete", 200),
        ("DELETE", deleting(), "issues", "read", 500),
        ("DELETE", deleting(), "help", "delete", 500),
        ("GET", deleting(), "issues", "read", 500),
        ("GET", by_method(), "issues", "update", 200),
        ("HEAD", by_method(), "issues", "update", 200),
        ("GET", by_method(), "help", "read", 500),
        ("GET", on("comments").per_object(), "issues", "read", 500),
        ("POST", by_method(), "issues", "read", 200),
        ("POST", by_method(), "issues", "create", 200),
        ("POST", by_method(), "issues", "update", 500),
        ("PUT", by_method(), "issues", "read", 500),
    ] {
        let story = format!("{method} {need}: {privilege} on {resource}");
        let found =
            status(method, need, move |access| access.filter(resource, privilege).map(drop));
        assert_eq!(found, expected, "{story}");
    }
    assert_eq!(status("GET", by_method(), |access| access.filter(All, "read").map(drop)), 500);
}

#[test]
fn the_log_names_the_need_that_was_left_open() {
    let (_, log) =
        logged(|| status("DELETE", deleting(), |access| access.require(issue("3"), "read")));
    assert_has(
        &log,
        &[
            "ERROR",
            r#"the route "ANY /issues" asks for delete on issues for each object"#,
            "`per_object`",
        ],
    );
}

#[test]
fn a_refusal_counts_as_an_answer_only_if_it_is_the_response() {
    async fn dropping(_: Tried<Checked<Issue>>) -> &'static str {
        "deleted"
    }
    async fn taking(_: Checked<Issue>) -> &'static str {
        "deleted"
    }
    let routes = Guarded::new().delete("/a/{id}", dropping, deleting()).delete(
        "/b/{id}",
        taking,
        deleting(),
    );
    let app = guard(
        routes,
        Layer::new(organisations()).on_refusal(|_, _: &Head| response(200, "/login")),
    );
    let answers = ["/a/1", "/a/3", "/b/3"]
        .map(|path| app.send(call(&format!("DELETE {path}")).by_caller(admin_of_acme())));
    assert_eq!(answers.each_ref().map(|it| it.status), [200, 500, 200]);
    assert_eq!(answers[2].header("location"), Some("/login"));
}

#[test]
fn an_annotation_that_repeats_the_need_is_checked_before_the_handler_runs() {
    #[require("delete", on = "issues")]
    async fn delete() -> &'static str {
        ran("deleted")
    }
    let app =
        guard(Guarded::new().delete("/{id}", delete, deleting()), Layer::new(organisations()));
    let Answer { status, ran, .. } = app.send(call("DELETE /3").by_caller(admin_of_acme()));
    assert_eq!((status, ran), (403, false));
    assert_eq!(app.send(call("DELETE /3").by_caller(Roles::new(["admin"]))).status, 500);
}
