//! `on_create` and `on_change` through each generator.

use std::convert::Infallible;

use acl_core::{Acl, All, Load, Resource, on_change, on_create};
use serde_json::{Value, json};

#[derive(Resource)]
#[acl(resource = "notes")]
struct Note {
    id: u32,
}

impl Load for Note {
    type Key = u32;
    type State = ();
    type Error = Infallible;

    async fn load(id: u32, _: &()) -> Result<Option<Self>, Infallible> {
        Ok(Some(Self { id }))
    }
}

fn policy() -> Acl {
    let mut acl = Acl::new();
    acl.add_resource("notes").unwrap().allow(All, "notes", All).unwrap();
    acl
}

/// The second is answered by a handler that forgets its check.
const REQUESTS: [(&str, &str, u16); 2] = [("POST", "/notes", 200), ("PATCH", "/notes/1", 500)];

fn check(document: Value) {
    let need = |privilege| json!([{ "resource": "notes", "privilege": privilege, "object": true }]);
    let paths = &document["paths"];
    let (create, change) = (&paths["/notes"]["post"], &paths["/notes/{id}"]["patch"]);
    assert_eq!([&create["x-acl"], &change["x-acl"]], [&need("create"), &need("update")]);
    for refusal in [&change["responses"]["404"], &create["responses"]["403"]] {
        let schema = &refusal["content"]["application/problem+json"]["schema"];
        assert_eq!(schema["properties"]["detail"]["type"], "string", "{refusal}");
    }
}

mod on_axum {
    use acl_axum::{Access, AclLayer, Loaded, Refusal, Routes, routes};
    use axum::http::{Method, Request};
    use tower::ServiceExt;

    use super::*;

    #[utoipa::path(post, path = "/notes")]
    async fn create(access: Access) -> Result<(), Refusal> {
        access.require_create(&Note { id: 1 }, "create")
    }

    #[utoipa::path(patch, path = "/notes/{id}")]
    async fn edit(_: Loaded<Note>) {}

    async fn send_all(router: axum::Router) {
        for (method, path, status) in REQUESTS {
            let request = Request::builder().method(method).uri(path).body(String::new()).unwrap();
            assert_eq!(router.clone().oneshot(request).await.unwrap().status(), status);
        }
    }

    #[tokio::test]
    async fn utoipa_enforces_and_describes_them() {
        let routes = routes!(create => on_create::<Note>(), edit => on_change::<Note>());
        let (router, document) = routes.guard_utoipa(AclLayer::new(policy())).split_for_parts();
        check(json!(document));
        send_all(router).await;
    }

    #[tokio::test]
    async fn aide_enforces_and_describes_them() {
        let routes = Routes::new()
            .api_route(Method::POST, "/notes", create, on_create::<Note>(), |it| it)
            .api_route(Method::PATCH, "/notes/{id}", edit, on_change::<Note>(), |it| it);
        let mut document = aide::openapi::OpenApi::default();
        let router = routes.guard_aide(AclLayer::new(policy())).finish_api(&mut document);
        check(json!(document));
        send_all(router).await;
    }

    #[test]
    fn aide_keeps_a_response_for_all_refusals() {
        let routes: Routes =
            Routes::new().api_route(Method::POST, "/", create, on_create::<Note>(), |it| {
                it.response_range::<4, String>()
            });
        let mut document = aide::openapi::OpenApi::default();
        let _ = routes.guard_aide(AclLayer::new(policy())).finish_api(&mut document);
        let responses = &json!(document)["paths"]["/"]["post"]["responses"];
        assert!(responses["4XX"].is_object() && responses["403"].is_null(), "{responses}");
    }
}

mod on_actix {
    use acl_actix::{Access, AclMiddleware, Refusal, Routes, guarded};
    use actix_web::{App, patch, post, test};
    use utoipa_actix_web::AppExt;

    use super::*;

    #[guarded]
    #[utoipa::path]
    #[post("/notes")]
    async fn create(access: Access) -> Result<&'static str, Refusal> {
        access.require_create(&Note { id: 1 }, "create").map(|()| "ok")
    }

    #[guarded]
    #[utoipa::path]
    #[patch("/notes/{id}")]
    async fn edit() -> &'static str {
        "ok"
    }

    #[actix_web::test]
    async fn utoipa_enforces_and_describes_them() {
        let routes = Routes::new().api_service(create, on_create::<Note>());
        let routes = routes.api_service(edit, on_change::<Note>());
        let guarded = routes.guard_utoipa(AclMiddleware::new(policy()));
        let (app, document) = App::new().into_utoipa_app().configure(guarded).split_for_parts();
        check(json!(document));
        let app = test::init_service(app).await;
        for (method, path, status) in REQUESTS {
            let request = test::TestRequest::with_uri(path).method(method.parse().unwrap());
            assert_eq!(test::call_service(&app, request.to_request()).await.status(), status);
        }
    }
}
