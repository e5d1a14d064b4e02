use super::app::{Access, Layer, Refusal, Routes, require, response};
use crate::exchange::{call, ok, ran};
use crate::log::{assert_has, logged};
use crate::site::{Article, newsroom};

const PUBLISH: &str = "POST /news/{id}/publish";

#[test]
fn publish_without_create_is_refused_by_the_method_and_the_log_says_so() {
    let routes = Routes::default().annotated(PUBLISH, ok, [require("publish")]);
    let app = routes.behind(Layer::new(newsroom()));
    let (status, log) = logged(|| app.status(call("POST /news/1/publish").by("publisher")));
    assert_eq!(status, 403);
    assert_has(&log, &["the method asks for create on news; no rule allows it"]);
}

#[test]
fn publish_without_create_passes_a_route_entry() {
    let app = Routes::default().behind(Layer::new(newsroom()).route(PUBLISH, "news", "publish"));
    assert_eq!(app.status(call("POST /news/1/publish").by("publisher")), 200);
    assert_eq!(app.status(call("POST /news/1/publish/more").by("publisher")), 403);
    let (status, log) = logged(|| app.status(call("POST /news/1/publish").by("writer")));
    assert_eq!(status, 403);
    assert_has(&log, &[r#"the pattern "POST /news/{id}/publish" asks for publish on news"#]);
}

#[test]
fn publish_without_create_passes_a_deferred_annotation() {
    #[require("publish")]
    async fn publish() -> &'static str {
        ran("ok")
    }
    for layer in [Layer::new(newsroom()).defer(PUBLISH), Layer::new(newsroom()).defer_all()] {
        for routes in [
            Routes::default().annotated(PUBLISH, ok, [require("publish")]),
            Routes::default().on(PUBLISH, publish),
        ] {
            let app = routes.behind(layer.clone());
            assert_eq!(app.status(call("POST /news/1/publish").by("publisher")), 200);
            assert_eq!(app.status(call("POST /news/1/publish").by("writer")), 403);
            assert_eq!(app.status(call("POST /news/1/publish")), 401);
        }
    }
}

#[test]
fn access_checks_a_loaded_object() {
    let edit = |owner| {
        move |access: Access| async move {
            access.require(Article(owner), "update")?;
            Ok::<_, Refusal>(ran("ok"))
        }
    };
    let routes = Routes::default().on("PUT /news/own", edit("7")).on("PUT /news/other", edit("8"));
    let app = routes.behind(Layer::new(newsroom()).defer("PUT /news/{id}"));
    assert_eq!(app.status(call("PUT /news/own").by("writer")), 200);
    assert_eq!(app.status(call("PUT /news/other").by("writer")), 403);
    assert_eq!(app.status(call("PUT /news/own").by("publisher")), 403);
    assert_eq!(app.status(call("PUT /news/own")), 401);
}

#[test]
fn access_gives_the_caller_and_what_a_menu_needs() {
    async fn menu(access: Access) -> String {
        let user = access.caller().and_then(|roles| roles.user());
        let can = access.can("billing", "read");
        format!("{user:?} {can} {:?}", access.privileges(Article("7")))
    }
    let app = Routes::default().on("GET /news", menu).behind(Layer::new(newsroom()));
    assert_eq!(app.send(call("GET /news")).body, r#"None false ["read"]"#);
    assert_eq!(
        app.send(call("GET /news").by("writer,accountant")).body,
        r#"Some("7") true ["create", "read", "update"]"#
    );
}

#[test]
fn a_deferred_success_that_nothing_granted_is_replaced_by_a_500() {
    let app = Routes::default()
        .on("GET /forgets", ok)
        .on(
            "GET /only-asks",
            |access: Access| async move { access.can("news", "read").to_string() },
        )
        .on("GET /ignores", |access: Access| async move {
            access.require("billing", "read").is_ok().to_string()
        })
        .on("GET /redirects", || async { response(303, "/elsewhere") })
        .behind(Layer::new(newsroom()).defer_all());
    for line in ["GET /forgets", "GET /only-asks", "GET /ignores", "GET /redirects"] {
        let (answer, log) = logged(|| app.send(call(line).by("writer")));
        assert_eq!((answer.status, answer.header("location")), (500, None), "{line}");
        assert_has(&answer.body, &["Internal Server Error"]);
        assert_has(&log, &["ERROR", "a deferred route answered with nothing required"]);
    }
}

#[test]
fn a_deferred_route_may_fail_unchecked_or_redirect_whom_it_refused() {
    let app = Routes::default()
        .on("GET /missing", || async { response(404, "") })
        .on("GET /login-first", |access: Access| async move {
            response(if access.require("billing", "read").is_ok() { 200 } else { 303 }, "/login")
        })
        .behind(Layer::new(newsroom()).defer_all());
    assert_eq!(app.send(call("GET /missing")).status, 404);
    assert_eq!(app.send(call("GET /login-first")).status, 303);
}

#[test]
fn defer_all_keeps_public_routes_named_privileges_and_the_path_check() {
    let layer = Layer::new(newsroom()).defer_all().public("/health");
    let app = Routes::default().behind(layer.route(PUBLISH, "news", "publish"));
    assert_eq!(app.status(call("GET /health")), 200);
    assert_eq!(app.status(call("POST /news/1/publish").by("publisher")), 200);
    assert_eq!(app.status(call("POST /news/1/publish").by("writer")), 403);
    assert_eq!(app.status(call("GET /news/../billing")), 400);
}
