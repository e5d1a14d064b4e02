use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use acl_core::internal::Deferral;
use axum::response::{IntoResponse, Response};
use pin_project_lite::pin_project;

use crate::framework::Axum;

pin_project! {
    /// The future of [`AclService`](crate::AclService) and
    /// [`RequireService`](crate::RequireService).
    pub struct ResponseFuture<F> {
        #[pin]
        inner: Option<F>,
        deferral: Option<Deferral<Axum>>,
        refusal: Option<Box<Response>>,
    }
}

impl<F> ResponseFuture<F> {
    pub(crate) fn admitted(inner: F, deferral: Option<Deferral<Axum>>) -> Self {
        Self { inner: Some(inner), deferral, refusal: None }
    }

    pub(crate) fn refused(response: Box<Response>) -> Self {
        Self { inner: None, deferral: None, refusal: Some(response) }
    }
}

impl<F, R, E> Future for ResponseFuture<F>
where
    F: Future<Output = Result<R, E>>,
    R: IntoResponse,
{
    type Output = Result<Response, E>;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let Some(inner) = this.inner.as_pin_mut() else {
            return Poll::Ready(Ok(*this.refusal.take().expect("polled after it finished")));
        };
        let response = ready!(inner.poll(cx))?.into_response();
        Poll::Ready(Ok(match this.deferral.take() {
            None => response,
            Some(deferral) => deferral.replacement(response.status().as_u16()).unwrap_or(response),
        }))
    }
}

impl<F> fmt::Debug for ResponseFuture<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}
