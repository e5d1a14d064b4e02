use acl_axum::*;
use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use axum::http::request::Parts as Head;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post, put};
use tower::{Layer as _, Service};

type Layer = AclLayer;

crate::alike!();

fn respond(refusal: Refusal) -> Response {
    refusal.into_response()
}

fn crosses_threads<T: Send + Sync + Clone + std::fmt::Debug + 'static>() {}

#[tokio::main(flavor = "current_thread")]
async fn send(layer: Layer, method: &str, path: &str, role: Option<&'static str>) -> u16 {
    crosses_threads::<(Layer, Access, Require, AclService<Router>, RequireService<Router>)>();
    let annotation: Require = require(Publish).on("news");
    let router: Router = Router::new()
        .route("/news/{id}", put(edit))
        .route("/news/{id}/publish", post(publish))
        .route("/news/{id}/draft", get(ok).route_layer(annotation))
        .fallback(ok);
    let mut service: AclService<Router> = layer.layer(router);
    let mut request = Request::builder().method(method).uri(path).body(Body::empty()).unwrap();
    role.map(|role| request.extensions_mut().insert(Claims(role)));
    let response: ResponseFuture<_> = service.call(request);
    response.await.unwrap().status().as_u16()
}
