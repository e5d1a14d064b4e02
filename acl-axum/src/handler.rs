//! A guarded route's handler, behind its gate.

use std::convert::Infallible;
use std::pin::Pin;
use std::task::{Context, Poll};

use acl_core::internal::Gate;
use axum::extract::Request;
use axum::handler::Handler;
use axum::response::Response;
use pin_project_lite::pin_project;

use crate::framework::Axum;
use crate::future::ResponseFuture;

#[derive(Clone)]
pub(crate) struct BehindGate<H> {
    pub(crate) handler: H,
    pub(crate) gate: Gate<Axum>,
}

impl<H: Handler<T, S>, T, S> Handler<T, S> for BehindGate<H> {
    type Future = HandlerFuture<H::Future>;

    #[inline]
    fn call(self, request: Request, state: S) -> Self::Future {
        let (mut head, body) = request.into_parts();
        let admitted = self.gate.admit(&mut head);
        let inner = || self.handler.call(Request::from_parts(head, body), state);
        HandlerFuture { inner: ResponseFuture::new(admitted, inner) }
    }
}

pin_project! {
    pub(crate) struct HandlerFuture<F> {
        #[pin]
        inner: ResponseFuture<F>,
    }
}

impl<F: Future<Output = Response>> Future for HandlerFuture<F> {
    type Output = Response;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Response> {
        self.project().inner.poll_with(cx, Ok::<_, Infallible>).map(|Ok(response)| response)
    }
}
