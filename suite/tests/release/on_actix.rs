use acl_actix::*;
use actix_web::dev::{Service, Transform};
use actix_web::test::{TestRequest, init_service, ok_service};
use actix_web::{
    App, HttpMessage, HttpRequest as Head, HttpResponse, Responder, ResponseError, web,
};

type Layer = AclMiddleware;

crate::alike!();

fn respond(refusal: Refusal) -> HttpResponse {
    fn is_a_response(_: &(impl Responder + ResponseError)) {}
    is_a_response(&refusal);
    refusal.into_response()
}

fn crosses_threads<T: Send + Sync + Clone + std::fmt::Debug + 'static>() {}

#[actix_web::main]
async fn send(layer: Layer, method: &str, path: &str, role: Option<&'static str>) -> u16 {
    crosses_threads::<(Layer, Require)>();
    let app = App::new()
        .route("/news/{id}", web::put().to(edit))
        .route("/news/{id}/publish", web::post().to(publish))
        .service(web::resource("/news/{id}/draft").get(ok).wrap(require(Publish).on("news")))
        .default_service(web::to(ok))
        .wrap(layer);
    let request = TestRequest::with_uri(path).method(method.parse().unwrap()).to_request();
    role.map(|role| request.extensions_mut().insert(Claims(role)));
    init_service(app).await.call(request).await.unwrap().status().as_u16()
}

#[actix_web::test]
async fn the_services_and_their_future_have_names() {
    let inner: RequireService<_> = require("read").new_transform(ok_service()).await.unwrap();
    let layer = Layer::new(policy()).anonymous("guest");
    let service: AclService<_> = layer.new_transform(inner).await.unwrap();
    let response: ResponseFuture<_> = service.call(TestRequest::with_uri("/news").to_srv_request());
    assert!(response.await.unwrap().status().is_success());
}
