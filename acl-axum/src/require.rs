use std::task::{Context, Poll};

use acl_core::internal::{Requirement, require_items};
use axum::http::Request;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use tower_layer::Layer;
use tower_service::Service;

use crate::framework::Visit;
use crate::future::ResponseFuture;

/// The route layer that [`require`](fn@require) makes.
#[derive(Debug, Clone)]
#[must_use = "an annotation guards nothing until it is added to a route"]
pub struct Require(Requirement);

require_items! {
    /// ```
    /// use acl_axum::require;
    /// use axum::{Router, routing::post};
    ///
    /// let publish = post(|| async { "published" }).route_layer(require("publish"));
    /// let router: Router = Router::new().route("/news/{id}/publish", publish);
    /// ```
    Require
}

pub(crate) fn enforce(head: &Parts, requirement: &Requirement) -> Result<(), Box<Response>> {
    Visit::enforce(head.extensions.get(), head, requirement)
}

impl<S> Layer<S> for Require {
    type Service = RequireService<S>;

    fn layer(&self, inner: S) -> Self::Service {
        RequireService { inner, requirement: self.0.clone() }
    }
}

/// The service that [`Require`] makes.
#[derive(Debug, Clone)]
pub struct RequireService<S> {
    inner: S,
    requirement: Requirement,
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
        let (head, body) = request.into_parts();
        match enforce(&head, &self.requirement) {
            Ok(()) => {
                ResponseFuture::admitted(self.inner.call(Request::from_parts(head, body)), None)
            }
            Err(response) => ResponseFuture::refused(response),
        }
    }
}
