//! A guarded route's handler, behind its gate.

use std::convert::Infallible;

use acl_core::internal::Gate;
use axum::extract::Request;
use axum::handler::Handler;
use axum::response::Response;
use futures_util::future::{FutureExt, NeverError, TryFutureExt, UnwrapOrElse};

use crate::framework::Axum;
use crate::future::ResponseFuture;

#[derive(Clone)]
pub(crate) struct BehindGate<H> {
    pub(crate) handler: H,
    pub(crate) gate: Gate<Axum>,
}

impl<H: Handler<T, S>, T, S> Handler<T, S> for BehindGate<H> {
    type Future = UnwrapOrElse<ResponseFuture<NeverError<H::Future>>, fn(Infallible) -> Response>;

    #[inline]
    fn call(self, request: Request, state: S) -> Self::Future {
        let (mut head, body) = request.into_parts();
        let admitted = self.gate.admit(&mut head);
        let inner = || self.handler.call(Request::from_parts(head, body), state).never_error();
        ResponseFuture::new(admitted, inner).unwrap_or_else(|never| match never {})
    }
}
