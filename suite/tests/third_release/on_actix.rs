use acl_actix::*;
use actix_web::dev::Service;
use actix_web::http::Method;
use actix_web::test::{TestRequest, init_service};
use actix_web::{App, HttpMessage, web};

type Layer = AclMiddleware;

crate::alike!();

fn with_need(routes: Routes, need: impl HandlerNeed<()>) -> Routes {
    routes.route(Method::DELETE, "/notes/{id}", web::to(show), need)
}

#[actix_web::main]
async fn send(routes: Routes, layer: Layer, method: &str, path: &str, by: Option<Roles>) -> u16 {
    let request = TestRequest::with_uri(path).method(method.parse().unwrap()).to_request();
    by.map(|roles| request.extensions_mut().insert(roles));
    let routes = with_need(routes, on_object::<Note>());
    let app = init_service(App::new().configure(routes.guard(layer))).await;
    app.call(request).await.unwrap().status().as_u16()
}
