//! A guarded route's handler or service, behind its gate.

use std::convert::Infallible;
use std::pin::Pin;
use std::task::{Context, Poll};

use acl_core::internal::Gate;
use axum::body::Body;
use axum::extract::Request;
use axum::handler::Handler;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use futures_util::future::{BoxFuture, Either};
use pin_project_lite::pin_project;
use tower_service::Service;

use crate::authenticate::authenticate;
use crate::framework::Axum;
use crate::future::ResponseFuture;
use crate::service::AclService;

#[derive(Clone)]
pub(crate) struct BehindGate<H> {
    pub(crate) handler: H,
    pub(crate) gate: Gate<Axum>,
}

impl<H: Handler<T, S>, T, S: Send + Sync + 'static> Handler<T, S> for BehindGate<H> {
    type Future = Either<HandlerFuture<H::Future>, BoxFuture<'static, Response>>;

    #[inline]
    fn call(self, request: Request, state: S) -> Self::Future {
        let (mut head, body) = request.into_parts();
        if self.gate.authentication().is_none() {
            return Either::Left(self.admit(head, body, state));
        }
        Either::Right(Box::pin(async move {
            match authenticate(&self.gate, &mut head, Some(&state)).await {
                Ok(()) => self.admit(head, body, state).await,
                Err(response) => *response,
            }
        }))
    }
}

impl<H> BehindGate<H> {
    #[inline(always)]
    fn admit<T, S>(self, mut head: Parts, body: Body, state: S) -> HandlerFuture<H::Future>
    where
        H: Handler<T, S>,
    {
        let admitted = self.gate.admit(&mut head);
        let inner = || self.handler.call(Request::from_parts(head, body), state);
        HandlerFuture { inner: ResponseFuture::new(admitted, inner) }
    }
}

#[derive(Clone)]
pub(crate) struct ServiceBehindGate<T>(pub(crate) AclService<T>);

impl<T> Service<Request> for ServiceBehindGate<T>
where
    T: Service<Request, Error = Infallible, Response: IntoResponse, Future: Send>,
    T: Clone + Send + 'static,
{
    type Response = Response;
    type Error = Infallible;
    type Future =
        Either<ResponseFuture<T::Future>, BoxFuture<'static, Result<Response, Infallible>>>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        self.0.inner.poll_ready(cx)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        if self.0.gate.authentication().is_none() {
            return Either::Left(self.0.call(request));
        }
        // The one that was found ready takes the request.
        let (spare, (mut head, body)) = (self.0.clone(), request.into_parts());
        let mut ready = std::mem::replace(&mut self.0, spare);
        Either::Right(Box::pin(async move {
            match authenticate(&ready.gate, &mut head, None).await {
                Ok(()) => ready.call(Request::from_parts(head, body)).await,
                Err(response) => Ok(*response),
            }
        }))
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
