use std::future::{Ready, ready};

use acl_actix::*;
use actix_web::dev::{Payload, Service};
use actix_web::http::Method;
use actix_web::test::{TestRequest, init_service};
use actix_web::{App, FromRequest, HttpMessage, HttpRequest as Head, Scope, get, web};

type Layer = AclMiddleware;

crate::alike!();

impl FromRequest for Issue {
    type Error = actix_web::Error;
    type Future = Ready<actix_web::Result<Self>>;

    fn from_request(head: &Head, _: &mut Payload) -> Self::Future {
        ready(Ok(issue(head.match_info().query("id"))))
    }
}

fn mounted() -> Scope {
    web::scope("").default_service(web::to(ok))
}

#[guarded]
#[get("/about")]
async fn about() -> &'static str {
    "ok"
}

#[actix_web::main]
async fn send(routes: Routes, layer: Layer, method: &str, path: &str, by: Option<Roles>) -> u16 {
    let routes = routes.service(about, public()).route(Method::GET, "/file", web::to(ok), public());
    let request = TestRequest::with_uri(path).method(method.parse().unwrap()).to_request();
    by.map(|roles| request.extensions_mut().insert(roles));
    let app = init_service(App::new().configure(routes.guard(layer))).await;
    app.call(request).await.unwrap().status().as_u16()
}
