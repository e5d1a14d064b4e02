//! Where the middleware can stand in actix-web, and the attribute beside actix-web's own.

use acl_actix::{AclMiddleware, require};
use actix_web::web::{self, Json, Path};
use actix_web::{App, Responder, post};

use super::app::{serve, surprising};
use crate::exchange::{call, ok, ran};
use crate::site::{Normaliser, SECRET, files, guarded_site, newsroom};

#[test]
fn on_a_scope_it_sees_the_full_path() {
    let scope = web::scope("/billing").route("/news", web::get().to(ok));
    let app = serve(App::new().service(scope.wrap(AclMiddleware::new(newsroom()))));
    assert_eq!(app.status(call("GET /billing/news").by("writer")), 403);
    assert_eq!(app.status(call("GET /billing/news").by("accountant")), 200);
    assert_eq!(app.status(call("GET /nowhere")), 404);
}

#[test]
fn on_a_resource_it_guards_that_resource_and_its_annotation() {
    let news = web::resource("/news").get(ok).wrap(require("publish"));
    let app = App::new().service(news.wrap(AclMiddleware::new(newsroom())));
    let app = serve(app.route("/open", web::get().to(ok)));
    assert_eq!(app.status(call("GET /news").by("publisher")), 200);
    assert_eq!(app.status(call("GET /news").by("writer")), 403);
    assert_eq!(app.status(call("GET /open")), 200);
}

#[test]
fn the_spellings_that_surprise_in_actix_do_reach_the_handler_when_allowed() {
    let files = files();
    let app = surprising(AclMiddleware::new(guarded_site()), files.path(), Normaliser::Inside);
    for line in
        ["GET /%61dmin", "POST /posts/import", "GET //admin", "GET /files/%70rivate/pay.txt"]
    {
        assert_eq!(app.send(call(line).by("administrator")).body, SECRET, "{line}");
    }
}

#[test]
fn the_attribute_works_above_and_below_a_route_attribute() {
    #[require("publish")]
    #[post("/news/{id}/above")]
    async fn above(id: Path<u8>, Json(n): Json<u8>) -> impl Responder {
        ran(format!("{id} {n}"))
    }

    #[post("/news/{id}/below")]
    #[require("publish")]
    async fn below(id: Path<u8>, Json(n): Json<u8>) -> actix_web::Result<String> {
        Ok(ran(format!("{id} {n}")))
    }

    let app = serve(App::new().service((above, below)).wrap(AclMiddleware::new(newsroom())));
    for line in ["POST /news/1/above", "POST /news/1/below"] {
        assert_eq!(app.send(call(line).by("editor").json("2")).body, "1 2");
        assert_eq!(app.status(call(line).by("writer").json("{")), 403);
    }
}
