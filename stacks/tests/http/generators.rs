//! Prefixes, several methods, annotations and the generators' own options.

use acl_axum::{Acl, Roles};
use serde_json::{Value, json};

fn policy() -> Acl {
    let mut acl = Acl::new();
    acl.add_role("editor").unwrap().add_resource("news").unwrap();
    acl.allow("editor", "news", ["view", "publish"]).unwrap().set_method("GET", "view").unwrap();
    acl
}

/// The document, and then the statuses that an editor and a stranger get, of each generator's
/// `GET /{lang}/news/{id}` and annotated `POST` below `/v1`.
fn check(document: &Value, statuses: [[u16; 2]; 2]) {
    assert_eq!(statuses, [[200, 401]; 2]);
    let item = &document["paths"]["/v1/{lang}/news/{id}"];
    let need = |privilege| json!([{ "resource": "news", "privilege": privilege, "object": false }]);
    assert_eq!(
        [&item["get"]["x-acl"], &item["post"]["x-acl"]],
        [&need("view"), &need("publish")],
        "{document}"
    );
    assert_eq!(item["get"]["responses"]["403"]["description"], "Our own words");
    let mut names: Vec<_> = item["get"]["parameters"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["name"].as_str())
        .collect();
    names.sort();
    assert_eq!(names, [Some("id"), Some("lang")]);
    assert_eq!(document["paths"].as_object().unwrap().len(), 1, "{document}");
}

mod on_axum {
    use acl_axum::{Access, AclLayer, Refusal, Routes, annotated, on, public, require, routes};
    use axum::http::{Method, Request};
    use tower::ServiceExt;

    use super::*;

    #[utoipa::path(method(get, head), path = "/news/{id}", params(("id" = u32, Path)), responses((status = 403, description = "Our own words")))]
    async fn show(access: Access) -> Result<String, Refusal> {
        access.require("news", "view").map(|()| "ok".into())
    }

    mod inner {
        #[utoipa::path(post, path = "/news/{id}")]
        #[acl_axum::require("publish", on = "news")]
        pub async fn publish(body: String) -> String {
            body
        }
    }

    async fn statuses(router: axum::Router) -> [[u16; 2]; 2] {
        let mut statuses = [[0; 2]; 2];
        for (method, row) in ["GET", "POST"].into_iter().zip(&mut statuses) {
            for (roles, status) in [Some(Roles::new(["editor"])), None].into_iter().zip(row) {
                let mut request = Request::builder()
                    .method(method)
                    .uri("/v1/en/news/7")
                    .body(String::new())
                    .unwrap();
                roles.map(|roles| request.extensions_mut().insert(roles));
                *status = router.clone().oneshot(request).await.unwrap().status().as_u16();
            }
        }
        statuses
    }

    #[tokio::test]
    async fn utoipa_has_each_handler_in_the_router_and_in_the_document() {
        let news = routes!(show => on("news"), inner::publish => annotated());
        let routes = Routes::new().nest("/{lang}", news).get("/plain", "ok", public());
        let api = utoipa_axum::router::OpenApiRouter::new()
            .nest("/v1", routes.guard_utoipa(AclLayer::new(policy())));
        let (router, document) = api.split_for_parts();
        let document = serde_json::to_value(document).unwrap();
        check(&document, statuses(router).await);
        assert_eq!(
            document["paths"]["/v1/{lang}/news/{id}"]["head"]["x-acl"][0]["privilege"],
            "view"
        );
    }

    #[tokio::test]
    async fn aide_has_each_handler_in_the_router_and_in_the_document_unless_it_is_hidden() {
        let news = Routes::new()
            .api_route(Method::GET, "/news/{id}", show, on("news"), |it| {
                it.response_with::<403, (), _>(|it| it.description("Our own words"))
            })
            .api_route(Method::POST, "/news/{id}", inner::publish, annotated(), |it| it)
            .api_route(Method::GET, "/hidden", show, require("view").on("news"), |it| {
                it.hidden(true)
            });
        let guarded = Routes::new().nest("/{lang}", news).guard_aide(AclLayer::new(policy()));
        let mut document = aide::openapi::OpenApi::default();
        let router = aide::axum::ApiRouter::new().nest("/v1", guarded).finish_api(&mut document);
        let document = serde_json::to_value(document).unwrap();
        check(&document, statuses(router).await);
        assert!(
            document["paths"]["/v1/{lang}/news/{id}"]["post"]["requestBody"].is_object(),
            "{document}"
        );
    }
}

mod on_actix {
    use acl_actix::{
        Access, AclMiddleware, Refusal, Routes, annotated, guarded, on, public, require,
    };
    use actix_web::{App, HttpMessage, get, post, test, web};
    use utoipa_actix_web::{AppExt, scope};

    use super::*;

    #[guarded]
    #[utoipa::path(responses((status = 403, description = "Our own words")))]
    #[get(r"/news/{id:\d+}")]
    async fn show(
        access: Access,
        _path: web::Path<(String, u32)>,
    ) -> Result<&'static str, Refusal> {
        access.require("news", "view").map(|()| "ok")
    }

    #[guarded]
    #[utoipa::path]
    #[post("/news/{id}")]
    #[require("publish", on = "news")]
    async fn publish() -> &'static str {
        "ok"
    }

    #[actix_web::test]
    async fn each_route_of_a_handler_is_in_the_document_with_the_need_that_is_enforced() {
        #[guarded]
        #[utoipa::path]
        #[actix_web::routes]
        #[get("")]
        #[post("/two")]
        async fn both() -> &'static str {
            "ok"
        }
        let routes = Routes::new().api_service(both, public()).api_service(both, on("news"));
        let guarded = scope("/v1").configure(routes.guard_utoipa(AclMiddleware::new(policy())));
        let (_, document) = App::new().into_utoipa_app().service(guarded).split_for_parts();
        let paths = &serde_json::to_value(document).unwrap()["paths"];
        assert_eq!(
            [&paths["/v1"]["get"]["x-acl"], &paths["/v1/two"]["post"]["x-acl"]],
            ["public"; 2]
        );
    }

    #[actix_web::test]
    async fn utoipa_has_each_handler_in_the_app_and_in_the_document() {
        let news = Routes::new().api_service(show, on("news")).api_service(publish, annotated());
        let routes = Routes::new().nest("/{lang}", news).get("/plain", async || "ok", public());
        let guarded = scope("/v1").configure(routes.guard_utoipa(AclMiddleware::new(policy())));
        let (app, document) = App::new().into_utoipa_app().service(guarded).split_for_parts();
        let (app, mut statuses) = (test::init_service(app).await, [[0; 2]; 2]);
        for (method, row) in ["GET", "POST"].into_iter().zip(&mut statuses) {
            for (roles, status) in [Some(Roles::new(["editor"])), None].into_iter().zip(row) {
                let request = test::TestRequest::with_uri("/v1/en/news/7")
                    .method(method.parse().unwrap())
                    .to_request();
                roles.map(|roles| request.extensions_mut().insert(roles));
                *status = test::call_service(&app, request).await.status().as_u16();
            }
        }
        check(&serde_json::to_value(document).unwrap(), statuses);
    }
}
