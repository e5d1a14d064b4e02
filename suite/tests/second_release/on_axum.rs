use std::convert::Infallible;

use acl_axum::*;
use axum::Router;
use axum::body::Body;
use axum::extract::{FromRequestParts, Request};
use axum::http::Method;
use axum::http::request::Parts as Head;
use tower::ServiceExt;

type Layer = AclLayer;

crate::alike!();

impl<S: Sync> FromRequestParts<S> for Issue {
    type Rejection = Infallible;

    async fn from_request_parts(head: &mut Head, _: &S) -> Result<Self, Infallible> {
        Ok(issue(head.uri.path().split('/').nth(2).unwrap()))
    }
}

fn mounted() -> Router {
    Router::new().fallback(ok)
}

#[tokio::main(flavor = "current_thread")]
async fn send(routes: Routes, layer: Layer, method: &str, path: &str, by: Option<Roles>) -> u16 {
    let stateful = Routes::<u8>::new().service("/file", mounted(), public()).with_state(1);
    let mut request = Request::builder().method(method).uri(path).body(Body::empty()).unwrap();
    by.map(|roles| request.extensions_mut().insert(roles));
    routes.merge(stateful).guard(layer).oneshot(request).await.unwrap().status().as_u16()
}
