use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use acl_core::internal::Deferral;
use axum::response::{IntoResponse, Response};
use futures_util::future::{self, Either, Ready};
use pin_project_lite::pin_project;

use crate::framework::Axum;

pin_project! {
    /// The future of [`AclService`](crate::AclService) and
    /// [`RequireService`](crate::RequireService).
    pub struct ResponseFuture<F> {
        #[pin]
        answer: Either<F, Ready<Box<Response>>>,
        deferral: Option<Deferral<Axum>>,
    }
}

impl<F> ResponseFuture<F> {
    /// Calls the inner service only if the request was admitted.
    #[inline]
    pub(crate) fn new(
        admitted: Result<Option<Deferral<Axum>>, Box<Response>>,
        inner: impl FnOnce() -> F,
    ) -> Self {
        match admitted {
            Ok(deferral) => Self { answer: Either::Left(inner()), deferral },
            Err(response) => {
                Self { answer: Either::Right(future::ready(response)), deferral: None }
            }
        }
    }
}

impl<F: Future> ResponseFuture<F> {
    /// `respond` makes a response of what the inner future gives.
    #[inline]
    pub(crate) fn poll_with<E>(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        respond: impl FnOnce(F::Output) -> Result<Response, E>,
    ) -> Poll<Result<Response, E>> {
        let this = self.project();
        let response = match this.answer.as_pin_mut() {
            Either::Left(inner) => respond(ready!(inner.poll(cx)))?,
            Either::Right(refusal) => *ready!(refusal.poll(cx)),
        };
        Poll::Ready(Ok(or_replacement(response, this.deferral.take())))
    }
}

/// The response, unless it is a success and the handler has not made the check that was left to it.
#[inline]
pub(crate) fn or_replacement(response: Response, deferral: Option<Deferral<Axum>>) -> Response {
    let Some(deferral) = deferral else { return response };
    let replacement = deferral.replacement(response.status().as_u16(), response.extensions().get());
    replacement.unwrap_or(response)
}

impl<F, R, E> Future for ResponseFuture<F>
where
    F: Future<Output = Result<R, E>>,
    R: IntoResponse,
{
    type Output = Result<Response, E>;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        self.poll_with(cx, |answer| answer.map(R::into_response))
    }
}

impl<F> fmt::Debug for ResponseFuture<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}
