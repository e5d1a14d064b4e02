use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use acl_core::internal::Deferral;
use actix_web::body::EitherBody;
use actix_web::dev::ServiceResponse;
use pin_project_lite::pin_project;

use crate::framework::Actix;

pin_project! {
    /// The future of [`AclService`](crate::AclService) and
    /// [`RequireService`](crate::RequireService).
    pub struct ResponseFuture<F> {
        #[pin]
        inner: Option<F>,
        deferral: Option<Deferral<Actix>>,
        refusal: Option<Box<ServiceResponse>>,
    }
}

impl<F> ResponseFuture<F> {
    pub(crate) fn admitted(inner: F, deferral: Option<Deferral<Actix>>) -> Self {
        Self { inner: Some(inner), deferral, refusal: None }
    }

    pub(crate) fn refused(response: ServiceResponse) -> Self {
        Self { inner: None, deferral: None, refusal: Some(Box::new(response)) }
    }
}

impl<F, B, E> Future for ResponseFuture<F>
where
    F: Future<Output = Result<ServiceResponse<B>, E>>,
{
    type Output = Result<ServiceResponse<EitherBody<B>>, E>;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.project();
        let Some(inner) = this.inner.as_pin_mut() else {
            let refusal = this.refusal.take().expect("polled after it finished");
            return Poll::Ready(Ok(refusal.map_into_right_body()));
        };
        let response = ready!(inner.poll(cx))?;
        if let Some(deferral) = this.deferral.take()
            && let Some(replacement) = deferral.replacement(response.status().as_u16())
        {
            return Poll::Ready(Ok(response.into_response(replacement).map_into_right_body()));
        }
        Poll::Ready(Ok(response.map_into_left_body()))
    }
}

impl<F> fmt::Debug for ResponseFuture<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}
