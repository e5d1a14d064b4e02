//! Guarded routes and their OpenAPI document, with utoipa on axum:
//! `cargo run -p example-utoipa-axum --example utoipa-axum -- [PORT] [POLICY]`.

use std::convert::Infallible;

use acl_axum::{
    AclLayer, Filtered, Load, Loaded, Resource, on, on_list, on_object, public, require, routes,
};
use axum::extract::Request;
use axum::http::header::AUTHORIZATION;
use axum::middleware::map_request;
use axum::{Json, routing::get};
use example_site::{Failure, Site, demo_caller, exit_code, print_openapi_tour};
use utoipa_axum::router::OpenApiRouter;

const POLICY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../notes.toml");

#[derive(Resource, serde::Serialize, utoipa::ToSchema)]
#[acl(resource = "notes")]
struct Note {
    id: u32,
    #[acl(owner)]
    author: &'static str,
    private: bool,
}

fn notes() -> Vec<Note> {
    let note = |id, author, private| Note { id, author, private };
    vec![note(1, "writer-1", false), note(2, "writer-1", true), note(3, "writer-2", false)]
}

impl Load for Note {
    type Key = u32;
    type State = ();
    type Error = Infallible;

    async fn load(id: u32, _: &()) -> Result<Option<Self>, Infallible> {
        Ok(notes().into_iter().find(|note| note.id == id))
    }
}

#[utoipa::path(get, path = "/notes", responses((status = OK, body = Vec<Note>)))]
async fn list(filtered: Filtered<Note>) -> Json<Vec<Note>> {
    let mut notes = notes();
    filtered.retain(&mut notes);
    Json(notes)
}

#[utoipa::path(post, path = "/notes", responses((status = OK, body = String)))]
async fn write() -> String {
    "written".into()
}

#[utoipa::path(get, path = "/notes/{id}", responses((status = OK, body = Note)))]
async fn show(Loaded(note): Loaded<Note>) -> Json<Note> {
    Json(note)
}

#[utoipa::path(post, path = "/notes/{id}/share", responses((status = OK, body = String)))]
async fn share(Loaded(note): Loaded<Note>) -> String {
    format!("note {} is shared", note.id)
}

#[utoipa::path(get, path = "/health", responses((status = OK, body = String)))]
async fn health() -> String {
    "ok".into()
}

async fn authenticate(mut request: Request) -> Request {
    let caller =
        request.headers().get(AUTHORIZATION).and_then(|token| demo_caller(token.as_bytes()));
    caller.map(|roles| request.extensions_mut().insert(roles));
    request
}

async fn serve() -> Result<(), Failure> {
    let Site { listener, acl } = Site::with_stock_policy(POLICY)?;
    let routes = routes!(
        list => on_list::<Note>(),
        write => on("notes"),
        show => on_object::<Note>(),
        share => require("share").on_object::<Note>(),
        health => public(),
    );
    let (router, document) =
        OpenApiRouter::new().merge(routes.guard_utoipa(AclLayer::new(acl))).split_for_parts();
    let app = router.route("/openapi.json", get(Json(document))).layer(map_request(authenticate));
    print_openapi_tour(listener.local_addr()?);
    Ok(axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await?)
}

#[tokio::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await)
}
