//! Guarded routes and their OpenAPI document, with aide on axum:
//! `cargo run -p example-aide-axum --example aide-axum -- [PORT] [POLICY]`.

use std::convert::Infallible;

use acl_axum::{
    AclLayer, Filtered, Load, Loaded, Resource, Routes, on, on_list, on_object, public, require,
};
use aide::openapi::OpenApi;
use axum::extract::Request;
use axum::http::{Method, header::AUTHORIZATION};
use axum::middleware::map_request;
use axum::{Json, routing::get};
use example_site::{Failure, Site, demo_caller, exit_code, print_openapi_tour};

const POLICY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../notes.toml");

#[derive(Resource, serde::Serialize, schemars::JsonSchema)]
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

async fn list(filtered: Filtered<Note>) -> Json<Vec<Note>> {
    let mut notes = notes();
    filtered.retain(&mut notes);
    Json(notes)
}

async fn write() -> String {
    "written".into()
}

async fn show(Loaded(note): Loaded<Note>) -> Json<Note> {
    Json(note)
}

async fn share(Loaded(note): Loaded<Note>) -> String {
    format!("note {} is shared", note.id)
}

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
    let sharing = require("share").on_object::<Note>();
    let routes = Routes::new()
        .api_route(Method::GET, "/notes", list, on_list::<Note>(), |it| it.id("list"))
        .api_route(Method::POST, "/notes", write, on("notes"), |it| it.id("write"))
        .api_route(Method::GET, "/notes/{id}", show, on_object::<Note>(), |it| it.id("show"))
        .api_route(Method::POST, "/notes/{id}/share", share, sharing, |it| it.id("share"))
        .api_route(Method::GET, "/health", health, public(), |it| it.id("health"));
    let mut document = OpenApi::default();
    let router = routes
        .guard_aide(AclLayer::new(acl))
        .finish_api_with(&mut document, |api| api.title("Notes").version("1"));
    let app = router.route("/openapi.json", get(Json(document))).layer(map_request(authenticate));
    print_openapi_tour(listener.local_addr()?);
    Ok(axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await?)
}

#[tokio::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await)
}
