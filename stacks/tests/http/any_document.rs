//! `write_openapi`, on a document from utoipa 5 and on documents written by hand.

use acl_axum::{Acl, AclLayer, All, OpenApiError, Routes, by_path, on, public, require};
use serde_json::{Value, json};

mod older {
    use utoipa::OpenApi;
    use utoipa5 as utoipa;

    #[utoipa::path(get, path = "/news/{number}", responses((status = 403, description = "Our own words")))]
    pub async fn show() {}

    #[utoipa::path(delete, path = "/news/{number}")]
    pub async fn forgotten() {}

    #[utoipa::path(get, path = "/health", security(("token" = [])))]
    pub async fn health() {}

    #[derive(OpenApi)]
    #[openapi(paths(show, forgotten, health))]
    struct Api;

    pub fn document() -> serde_json::Value {
        serde_json::to_value(Api::openapi()).unwrap()
    }
}

fn unguarded(result: Result<(), OpenApiError>) -> Vec<String> {
    let Err(OpenApiError::Unguarded { operations, .. }) = result else { panic!("{result:?}") };
    operations
}

#[test]
fn a_document_from_utoipa_5_gains_the_needs_and_its_unguarded_operations_are_reported() {
    let routes: Routes = Routes::new().get("/news/{id}", older::show, on("news")).get(
        "/health",
        older::health,
        public(),
    );
    let (layer, mut document) =
        (AclLayer::new(Acl::new()).method("GET", "view"), older::document());
    assert_eq!(
        unguarded(layer.write_openapi(&mut document, routes.list())),
        ["DELETE /news/{number}"]
    );

    let show = &document["paths"]["/news/{number}"]["get"];
    assert_eq!(
        show["x-acl"],
        json!([{ "resource": "news", "privilege": "view", "object": false }])
    );
    assert!(
        show["responses"]["401"].is_object()
            && show["responses"]["403"]["description"] == "Our own words"
    );
    assert_eq!(document["paths"]["/health"]["get"]["security"], json!([]));

    let routes = routes.delete("/news/{id}", older::forgotten, on("news"));
    assert_eq!(layer.write_openapi(&mut document, routes.list()), Ok(()));
}

#[test]
fn an_operation_gets_the_route_that_would_take_it() {
    let ok = async || "ok";
    let routes = acl_actix::Routes::new()
        .get(r"/a/{id:\d{2}}.json", ok, on("a"))
        .any("/a/{id}.json", ok, require(All).on("a"))
        .get("/files/{rest}*", ok, on("files").per_object())
        .mount("/old", actix_web::web::scope(""), by_path())
        .mount("/old/admin", actix_web::web::scope(""), on("admin"))
        .mount("/", actix_web::web::scope(""), public())
        .fallback(ok, public());
    let mut document = json!({ "paths": {
        "/a/{n}.json": { "head": {}, "put": {}, "parameters": [] },
        "/a/{n}": { "get": {} },
        "/files/{path}": { "get": {} },
        "/files/{path}/": { "get": {} },
        "/old/x": { "get": {} },
        "/old/admin/x": { "post": {} },
        "/older": { "get": {} },
        "/shared": { "$ref": "#/components/pathItems/shared" },
        "x-note": { "get": {} },
    }});
    let mut reported = unguarded(
        acl_actix::AclMiddleware::new(Acl::new()).write_openapi(&mut document, routes.list()),
    );
    reported.sort();
    assert_eq!(reported, ["$ref /shared", "GET /a/{n}", "GET /files/{path}/", "GET /older"]);
    let need = |on, to, object| json!([{ "resource": on, "privilege": to, "object": object }]);
    for (path, method, expected) in [
        ("/a/{n}.json", "head", need("a", "read", false)),
        ("/a/{n}.json", "put", need("a", "*", false)),
        ("/files/{path}", "get", need("files", "read", true)),
        ("/old/x", "get", json!("by-path")),
        ("/old/admin/x", "post", need("admin", "create", false)),
        ("/older", "get", Value::Null),
    ] {
        assert_eq!(document["paths"][path][method]["x-acl"], expected, "{method} {path}");
    }
}

#[test]
fn what_is_no_document_is_an_error() {
    for mut document in [json!(null), json!([]), json!({ "paths": 7 })] {
        assert_eq!(
            AclLayer::new(Acl::new()).write_openapi(&mut document, &[]),
            Err(OpenApiError::NoPaths)
        );
    }
}

#[test]
fn what_only_a_mount_or_nothing_stands_for_does_not_pass_for_guarded() {
    let ok = async || "ok";
    let routes = acl_actix::Routes::new()
        .get(r"/n/{id:\d+}", ok, on("n"))
        .get("/n/{slug}", ok, public())
        .mount("/files", actix_web::web::scope(""), on("files"));
    let write = |document: &mut Value| {
        acl_actix::AclMiddleware::new(Acl::new()).write_openapi(document, routes.list())
    };
    let mut document = json!({ "paths": {
        "/n/{id}": { "get": { "security": [] } },
        "/n/{slug}": { "get": {} },
        "/files/export": { "get": {} },
    }});
    let Err(OpenApiError::BelowMounts { operations, .. }) = write(&mut document) else { panic!() };
    assert_eq!(operations, ["GET /files/export"]);
    assert_eq!(document["paths"]["/n/{slug}"]["get"]["x-acl"], "public");
    assert_eq!(document["paths"]["/n/{id}"]["get"].get("security"), None);

    document["paths"]["/n/{id}"]["additionalOperations"] = json!({ "PURGE": {} });
    assert_eq!(unguarded(write(&mut document)), ["PURGE /n/{id}"]);
}

#[test]
fn an_additional_operation_is_given_its_need() {
    let routes = acl_axum::Routes::<()>::new().any("/n", async || "ok", public());
    let mut document = json!({ "paths": { "/n": { "additionalOperations": { "PURGE": {} } } } });
    AclLayer::new(Acl::new()).write_openapi(&mut document, routes.list()).unwrap();
    assert_eq!(document["paths"]["/n"]["additionalOperations"]["PURGE"]["x-acl"], "public");
}

#[test]
fn a_refusal_has_its_content_unless_the_format_has_none_or_the_document_describes_them_all() {
    let routes: Routes = Routes::new().get("/news", "ok", on("news"));
    let responses = |version: &str, own: serde_json::Value| {
        let mut document =
            json!({ version: "", "paths": { "/news": { "get": { "responses": own } } } });
        AclLayer::new(Acl::new()).write_openapi(&mut document, routes.list()).unwrap();
        document["paths"]["/news"]["get"]["responses"].take()
    };
    assert!(
        responses("openapi", json!({}))["403"]["content"]["application/problem+json"].is_object()
    );
    assert_eq!(
        responses("swagger", json!({}))["403"],
        json!({ "description": "The caller is not allowed" })
    );
    assert_eq!(responses("openapi", json!({ "4XX": {} })), json!({ "4XX": {} }));
}
