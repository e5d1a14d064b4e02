use std::task::{Context, Poll};

use acl_core::internal::{enforce, require_methods};
use acl_core::{Need, PrivilegeArg};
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

/// Requires a privilege. As a route's need in [`Routes`](crate::Routes), with `.on(..)`, it stands in
/// place of the method's privilege.
///
/// As a layer it is an annotation, checked on the route's resource before any extractor runs.
/// Several must all be met. **It adds to what the middleware requires, unless the route is
/// deferred**: the middleware runs before an annotation can be seen. With no middleware outside it,
/// it answers 500. It panics at start-up if an id is empty or `"*"`.
///
/// ```
/// use acl_axum::require;
/// use axum::{Router, routing::post};
///
/// let publish = post(|| async { "published" }).route_layer(require("publish"));
/// let router: Router = Router::new().route("/news/{id}/publish", publish);
/// ```
#[track_caller]
pub fn require(privilege: impl PrivilegeArg) -> Require {
    Require(Need::of_privilege(privilege))
}

impl Require {
    require_methods!();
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
