//! Guarded routes and their OpenAPI document, with utoipa on actix-web:
//! `cargo run -p example-utoipa-actix --example utoipa-actix -- [PORT] [POLICY]`.

use std::convert::Infallible;

use acl_actix::{
    AclMiddleware, Filtered, Load, Loaded, Resource, Routes, guarded, on, on_list, on_object,
    public, require,
};
use actix_web::dev::Service;
use actix_web::http::header::AUTHORIZATION;
use actix_web::web::{self, Json};
use actix_web::{App, HttpMessage, HttpServer, get, post};
use example_site::{Failure, Site, demo_caller, exit_code, print_openapi_tour};
use utoipa_actix_web::AppExt;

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

#[guarded]
#[utoipa::path(responses((status = OK, body = Vec<Note>)))]
#[get("/notes")]
async fn list(filtered: Filtered<Note>) -> Json<Vec<Note>> {
    let mut notes = notes();
    filtered.retain(&mut notes);
    Json(notes)
}

#[guarded]
#[utoipa::path(responses((status = OK, body = String)))]
#[post("/notes")]
async fn write() -> String {
    "written".into()
}

#[guarded]
#[utoipa::path(responses((status = OK, body = Note)))]
#[get("/notes/{id}")]
async fn show(Loaded(note): Loaded<Note>) -> Json<Note> {
    Json(note)
}

#[guarded]
#[utoipa::path(responses((status = OK, body = String)))]
#[post("/notes/{id}/share")]
async fn share(Loaded(note): Loaded<Note>) -> String {
    format!("note {} is shared", note.id)
}

#[guarded]
#[utoipa::path(responses((status = OK, body = String)))]
#[get("/health")]
async fn health() -> String {
    "ok".into()
}

async fn serve() -> Result<(), Failure> {
    let Site { listener, acl } = Site::with_stock_policy(POLICY)?;
    let app = move || {
        let routes = Routes::new()
            .api_service(list, on_list::<Note>())
            .api_service(write, on("notes"))
            .api_service(show, on_object::<Note>())
            .api_service(share, require("share").on_object::<Note>())
            .api_service(health, public());
        let guarded = routes.guard_utoipa(AclMiddleware::new(acl.clone()));
        let (app, document) = App::new().into_utoipa_app().configure(guarded).split_for_parts();
        let document = move || std::future::ready(Json(document.clone()));
        app.route("/openapi.json", web::get().to(document)).wrap_fn(|request, next| {
            let token = request.headers().get(AUTHORIZATION);
            let caller = token.and_then(|token| demo_caller(token.as_bytes()));
            caller.map(|roles| request.extensions_mut().insert(roles));
            next.call(request)
        })
    };
    print_openapi_tour(listener.local_addr()?);
    Ok(HttpServer::new(app).listen(listener)?.run().await?)
}

#[actix_web::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await)
}
