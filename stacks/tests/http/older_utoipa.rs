//! A service on utoipa 5 and utoipa-axum 0.2, of which one module has moved to guarded routes.

use std::convert::Infallible;
use std::panic::catch_unwind;

use acl_axum::{Acl, AclLayer, Load, Loaded, Resource, Roles, Routes};
use acl_axum::{guard_utoipa, on, on_object, utoipa_routes};
use axum::extract::State;
use axum::http::{Request, StatusCode};
use serde_json::json;
use tower::ServiceExt;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum2 as utoipa_axum;
use utoipa5 as utoipa;

#[derive(Resource, utoipa::ToSchema)]
#[acl(resource = "notes")]
struct Note {
    org: u32,
}

impl Load for Note {
    type Key = u32;
    type State = u32;
    type Error = Infallible;

    async fn load(id: u32, count: &u32) -> Result<Option<Self>, Infallible> {
        Ok((id <= *count).then_some(Self { org: id }))
    }
}

#[utoipa::path(get, path = "/notes/{id}", responses((status = 200, body = Note)))]
async fn show(Loaded(note): Loaded<Note>) -> String {
    note.org.to_string()
}

#[utoipa::path(get, path = "/notes", responses((status = "4XX", description = "Our own words")))]
async fn count(State(count): State<u32>) -> String {
    count.to_string()
}

#[utoipa::path(delete, path = "/v1/notes/{id}")]
async fn not_moved_yet() {}

fn layer() -> AclLayer {
    let mut acl = Acl::new();
    acl.declare_scope("org").unwrap().add_role("member").unwrap();
    acl.add_resource("notes").unwrap().allow("member", "notes", "read").unwrap();
    AclLayer::new(acl)
}

fn api(layer: AclLayer) -> OpenApiRouter<u32> {
    let notes = utoipa_routes!(show => on_object::<Note>(), count => on("notes"));
    let moved = guard_utoipa!(Routes::new().nest("/v1", notes), layer);
    OpenApiRouter::new().routes(utoipa_axum::routes!(not_moved_yet)).merge(moved)
}

#[tokio::test]
async fn typed_needs_are_enforced_beside_the_routes_that_have_not_moved() {
    let router = api(layer()).split_for_parts().0.with_state(2);
    for (method, path, status) in [
        ("GET", "/v1/notes/1", 200),
        ("GET", "/v1/notes/2", 404),
        ("GET", "/v1/notes", 403),
        ("DELETE", "/v1/notes/2", 200),
    ] {
        let member = Roles::default().with_roles_in("org", 1, ["member"]);
        let request = Request::builder().method(method).uri(path).extension(member);
        let response = router.clone().oneshot(request.body(String::new()).unwrap()).await.unwrap();
        assert_eq!(response.status(), status, "{method} {path}");
    }
}

#[test]
fn start_up_checks_them() {
    assert!(catch_unwind(|| api(AclLayer::new(Acl::new()))).is_err());
}

#[test]
fn the_document_has_their_needs_schemas_and_refusals() {
    let document = json!(api(layer()).into_openapi());
    let item = &document["paths"]["/v1/notes/{id}"];
    assert_eq!(
        item["get"]["x-acl"],
        json!([{ "resource": "notes", "privilege": "read", "object": true }])
    );
    assert_eq!(item["get"]["parameters"][0]["name"], "id");
    assert!(item["delete"].is_object() && document["components"]["schemas"]["Note"].is_object());
    let problem = &item["get"]["responses"]["404"]["content"]["application/problem+json"];
    assert_eq!(problem["schema"]["properties"]["status"]["type"], "integer");
    let own = &document["paths"]["/v1/notes"]["get"]["responses"];
    assert_eq!(own, &json!({ "4XX": { "description": "Our own words" } }));
}

#[test]
fn it_says_nothing_of_the_body_that_a_hook_makes() {
    let document = json!(api(layer().on_refusal(|_, _| StatusCode::FORBIDDEN)).into_openapi());
    let refusal = &document["paths"]["/v1/notes/{id}"]["get"]["responses"]["403"];
    assert_eq!(refusal, &json!({ "description": "The caller is not allowed" }));
}

#[test]
#[should_panic = "another version of utoipa"]
fn the_method_for_utoipa_6_does_not_drop_their_operations_in_silence() {
    let _ = utoipa_routes!(count => on("notes")).guard_utoipa(layer());
}
