use acl_core::RefusalKind;
use serde_json::{Value, json};

use super::app::{self, Access, Head, Layer, Refusal, Routes, header, require, response};
use crate::documents::{BROKEN, Doc, editor, policy};
use crate::exchange::{App, call, ok, ran};
use crate::site::newsroom;

/// One request for each part that can refuse.
const REFUSED: [&str; 4] =
    ["GET /billing", "GET /news/layer", "GET /news/attribute", "GET /news/access"];

fn refusing(layer: Layer) -> App {
    #[require("read", on = "billing")]
    async fn annotated() -> &'static str {
        ran("ok")
    }
    async fn checking(access: Access) -> Result<&'static str, Refusal> {
        access.require("billing", "read").map(|()| ran("ok"))
    }
    Routes::default()
        .annotated("GET /news/layer", ok, [require("read").on("billing")])
        .on("GET /news/attribute", annotated)
        .on("GET /news/access", checking)
        .behind(layer)
}

#[test]
fn a_refusal_is_a_problem_document_that_reveals_nothing() {
    let app = refusing(Layer::new(newsroom()));
    for line in REFUSED {
        for (request, status, title, challenge) in [
            (call(line), 401, "Unauthorized", Some("Bearer realm=\"api\"")),
            (call(line).by(""), 403, "Forbidden", None),
            (call(&format!("{line}/..")), 400, "Bad Request", None),
        ] {
            let answer = app.send(request);
            assert_eq!((answer.status, answer.ran), (status, false), "{line}");
            assert_eq!(answer.header("content-type"), Some("application/problem+json"));
            assert_eq!(answer.header("www-authenticate"), challenge, "{line}");
            let body: Value = serde_json::from_str(&answer.body).unwrap();
            assert_eq!(body, json!({"type": "about:blank", "title": title, "status": status}));
        }
    }
}

#[test]
fn one_hook_replaces_the_response_everywhere() {
    let hook = |refusal: Refusal, head: &Head| match (refusal.kind(), header(head, "accept")) {
        (RefusalKind::Unauthenticated, Some("text/html")) => response(303, "/login"),
        (RefusalKind::Forbidden, _) => response(404, refusal.resource().unwrap()),
        _ => app::default_response(refusal),
    };
    let layer = Layer::new(newsroom()).on_refusal(hook).challenge("Basic realm=\"news\"");
    for layer in [layer.clone(), layer.defer("/news/{*rest}")] {
        let app = refusing(layer);
        for line in REFUSED {
            let answer = app.send(call(line).header("accept", "text/html"));
            assert_eq!((answer.status, answer.header("location")), (303, Some("/login")), "{line}");
            let answer = app.send(call(line).by("writer"));
            assert_eq!((answer.status, answer.header("location")), (404, Some("billing")));
            let answer = app.send(call(line));
            assert_eq!(answer.header("www-authenticate"), Some("Basic realm=\"news\""));
            assert_eq!(app.status(call(line).by("accountant")), 200);
        }
    }
}

#[test]
fn cors_outside_answers_a_preflight_and_labels_a_refusal() {
    const ORIGIN: &str = "https://app.example";
    let preflight = call("OPTIONS /billing").header("access-control-request-method", "GET");
    let preflight = preflight.header("origin", ORIGIN);
    let app = app::cors_outside(Layer::new(newsroom()));
    for (request, status) in [
        (preflight.clone(), 200),
        (call("GET /billing").by("writer").header("origin", ORIGIN), 403),
    ] {
        let answer = app.send(request);
        assert_eq!((answer.status, answer.ran), (status, false));
        assert_eq!(answer.header("access-control-allow-origin"), Some(ORIGIN));
    }
    assert_eq!(app::cors_inside(Layer::new(newsroom())).status(preflight), 401);
}

#[test]
fn authentication_in_the_wrong_place_ends_in_a_refusal() {
    let app = app::authentication_inside(Layer::new(newsroom()), "accountant");
    assert_eq!(app.status(call("GET /billing")), 401);
}

#[test]
fn a_refused_head_has_no_body_whoever_makes_the_response() {
    let hooked =
        Layer::new(newsroom()).on_refusal(|refusal, _: &Head| app::default_response(refusal));
    for layer in [Layer::new(newsroom()), hooked] {
        let answer = refusing(layer).send(call("HEAD /billing"));
        assert_eq!((answer.status, answer.body.as_str()), (401, ""));
    }
}

#[test]
fn no_cache_may_keep_a_refusal_whoever_makes_the_response() {
    for hooked in [false, true] {
        let layer = |acl| match hooked {
            true => Layer::new(acl).on_refusal(|_, _: &Head| response(404, "")),
            false => Layer::new(acl),
        };
        let routes = app::Guarded::new().get("/docs/{id}", ok, acl_core::on_object::<Doc>());
        let routes = routes.get("/unchecked", ok, acl_core::on("docs").per_object());
        let (docs, news) = (app::guard(routes, layer(policy())), refusing(layer(newsroom())));
        let by_editor = |path: &str| docs.send(call(&format!("GET {path}")).by_caller(editor()));
        let paths = ["/docs/3", "/docs/99", &format!("/docs/{BROKEN}"), "/unchecked"];
        for answer in paths.map(by_editor).into_iter().chain(REFUSED.map(|it| news.send(call(it))))
        {
            assert_eq!(answer.header("cache-control"), Some("no-store"), "{answer:?}");
        }
        assert_eq!(by_editor("/docs/1").header("cache-control"), None);
    }
}
