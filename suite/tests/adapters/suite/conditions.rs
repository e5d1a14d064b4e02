use acl_core::{Acl, ConditionResult, Query};

use super::app::{Access, Head, Layer, Routes, header};
use crate::exchange::{Call, call};
use crate::log::{assert_has, logged};
use crate::site::{Article, newsroom};

/// Lets a writer delete news when `condition` holds.
fn deleting_if<R: ConditionResult + 'static>(condition: fn(&Query<'_>) -> R) -> Acl {
    let mut acl = newsroom();
    acl.add_condition("it", condition).unwrap().allow_if("writer", "news", "delete", "it").unwrap();
    acl
}

#[test]
fn a_condition_compares_the_user_with_a_decoded_parameter() {
    let acl = deleting_if(|query| Ok(query.user()? == query.param("id")?));
    let app = Routes::default().behind(Layer::new(acl).resource_route("/users/{id}", "news"));
    assert_eq!(app.status(call("DELETE /users/7").by("writer")), 200);
    assert_eq!(app.status(call("DELETE /users/8").by("writer")), 403);
    assert_eq!(app.status(call("DELETE /users/7%2F8").by("writer")), 403);
    assert_eq!(app.status(call("DELETE /news/7").by("writer")), 403);
    let roles = Some(acl_core::Roles::new(["writer"]).with_user("zoë m"));
    assert_eq!(app.status(Call { roles, ..call("DELETE /users/zo%C3%AB%20m") }), 200);
}

#[test]
fn a_condition_sees_values_from_the_request_and_from_the_handler() {
    struct Tenant(String);
    async fn as_acme(access: Access) -> String {
        let acme = access.with_value(Tenant("acme".into()));
        format!("{} {}", access.can("news", "delete"), acme.can("news", "delete"))
    }
    let acl = deleting_if(|query| Ok(query.value::<Tenant>()?.0 == "acme"));
    let layer =
        Layer::new(acl).value_from(|head: &Head| Some(Tenant(header(head, "host")?.into())));
    let app = Routes::default().on("GET /news/menu", as_acme).behind(layer);
    assert_eq!(app.status(call("DELETE /news").by("writer").header("host", "acme")), 200);
    assert_eq!(app.status(call("DELETE /news").by("writer").header("host", "other")), 403);
    assert_eq!(app.status(call("DELETE /news").by("writer")), 403);
    assert_eq!(
        app.send(call("GET /news/menu").by("writer").header("host", "other")).body,
        "false true"
    );
}

#[test]
fn a_condition_sees_the_checked_object() {
    async fn check(access: Access) -> String {
        format!("{:?}", [Article("desk"), Article("x")].map(|it| access.can(it, "delete")))
    }
    let acl = deleting_if(|query| Ok(query.object::<Article>()?.0 == "desk"));
    let app = Routes::default().on("GET /news", check).behind(Layer::new(acl));
    assert_eq!(app.send(call("GET /news").by("writer")).body, "[true, false]");
}

#[test]
fn a_condition_that_fails_or_panics_refuses_and_the_log_says_why() {
    let app = Routes::default().behind(Layer::new(deleting_if(|_| -> bool { panic!("a bug") })));
    let (status, log) = logged(|| app.status(call("DELETE /news").by("writer")));
    assert_eq!(status, 403);
    assert_has(&log, &["it failed", "it panicked"]);
    let (status, log) = logged(|| app.status(call("PUT /news/1").by("writer")));
    assert_eq!(status, 403);
    assert_has(&log, &["owner failed", "defer the route"]);
}
