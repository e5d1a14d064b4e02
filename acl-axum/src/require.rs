use std::task::{Context, Poll};

use acl_core::Need;
use acl_core::internal::{adapter_methods, enforce};
use axum::http::Request;
use axum::response::{IntoResponse, Response};
use tower_layer::Layer;
use tower_service::Service;

use crate::framework::Axum;
use crate::future::ResponseFuture;

/// The route layer that [`require`](fn@require) makes.
#[derive(Debug, Clone)]
#[must_use = "an annotation guards nothing until it is added to a route"]
pub struct Require(pub(crate) Need);

adapter_methods! {
    require:
    /// ```
    /// use acl_axum::require;
    /// use axum::{Router, routing::post};
    ///
    /// let publish = post(|| async { "published" }).route_layer(require("publish"));
    /// let router: Router = Router::new().route("/news/{id}/publish", publish);
    /// ```
    Require
}

impl<S> Layer<S> for Require {
    type Service = RequireService<S>;

    fn layer(&self, inner: S) -> Self::Service {
        RequireService { inner, need: self.0.clone() }
    }
}

/// The service that [`Require`] makes.
#[derive(Debug, Clone)]
pub struct RequireService<S> {
    inner: S,
    need: Need,
}

impl<S, B> Service<Request<B>> for RequireService<S>
where
    S: Service<Request<B>, Response: IntoResponse>,
{
    type Response = Response;
    type Error = S::Error;
    type Future = ResponseFuture<S::Future>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        let (mut head, body) = request.into_parts();
        let admitted = enforce::<Axum>(&mut head, &self.need).map(|()| None);
        ResponseFuture::new(admitted, || self.inner.call(Request::from_parts(head, body)))
    }
}
