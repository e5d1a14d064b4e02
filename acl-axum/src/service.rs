use std::task::{Context, Poll};

use acl_core::internal::Gate;
use axum::http::Request;
use axum::response::{IntoResponse, Response};
use tower_service::Service;

use crate::framework::Axum;
use crate::future::ResponseFuture;

/// The service that [`AclLayer`](crate::AclLayer) makes.
#[derive(Debug, Clone)]
pub struct AclService<S> {
    pub(crate) inner: S,
    pub(crate) gate: Gate<Axum>,
}

impl<S, B> Service<Request<B>> for AclService<S>
where
    S: Service<Request<B>, Response: IntoResponse>,
{
    type Response = Response;
    type Error = S::Error;
    type Future = ResponseFuture<S::Future>;

    #[inline]
    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(cx)
    }

    #[inline]
    fn call(&mut self, request: Request<B>) -> Self::Future {
        let (mut head, body) = request.into_parts();
        let admitted = self.gate.admit(&mut head);
        ResponseFuture::new(admitted, || self.inner.call(Request::from_parts(head, body)))
    }
}
