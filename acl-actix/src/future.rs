use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use acl_core::internal::Deferral;
use actix_web::HttpResponse;
use actix_web::body::EitherBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use futures_util::future::{self, Either, Ready};
use pin_project_lite::pin_project;

use crate::framework::Actix;
use crate::send::hooked;

pin_project! {
    /// The future of [`AclService`](crate::AclService) and
    /// [`RequireService`](crate::RequireService).
    pub struct ResponseFuture<F> {
        #[pin]
        answer: Either<F, Ready<Box<ServiceResponse>>>,
        deferral: Option<Deferral<Actix>>,
    }
}

impl<F> ResponseFuture<F> {
    /// Calls the inner service only if the request was admitted.
    #[inline]
    pub(crate) fn new(
        admitted: Result<Option<Deferral<Actix>>, Box<HttpResponse>>,
        request: ServiceRequest,
        inner: impl FnOnce(ServiceRequest) -> F,
    ) -> Self {
        match admitted {
            Ok(deferral) => Self { answer: Either::Left(inner(request)), deferral },
            Err(response) => {
                let refusal = future::ready(Box::new(request.into_response(*response)));
                Self { answer: Either::Right(refusal), deferral: None }
            }
        }
    }
}

impl<F, B, E> ResponseFuture<F>
where
    F: Future<Output = Result<ServiceResponse<B>, E>>,
{
    /// `of_inner` and `of_guard` give one type of body to the inner service's response and to ours.
    #[inline]
    pub(crate) fn poll_with<C>(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        of_inner: impl FnOnce(ServiceResponse<B>) -> ServiceResponse<C>,
        of_guard: impl FnOnce(ServiceResponse) -> ServiceResponse<C>,
    ) -> Poll<Result<ServiceResponse<C>, E>> {
        let this = self.project();
        let mut response = match this.answer.as_pin_mut() {
            Either::Left(inner) => ready!(inner.poll(cx))?,
            Either::Right(refusal) => return refusal.poll(cx).map(|it| Ok(of_guard(*it))),
        };
        let replacement = hooked(&mut response).or_else(|| {
            let deferral = this.deferral.take()?;
            let mark = response.response().extensions().get().copied();
            deferral.replacement(response.status().as_u16(), mark.as_ref())
        });
        Poll::Ready(Ok(match replacement {
            Some(replacement) => of_guard(response.into_response(replacement)),
            None => of_inner(response),
        }))
    }
}

impl<F, B, E> Future for ResponseFuture<F>
where
    F: Future<Output = Result<ServiceResponse<B>, E>>,
{
    type Output = Result<ServiceResponse<EitherBody<B>>, E>;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        self.poll_with(cx, ServiceResponse::map_into_left_body, |it| it.map_into_right_body())
    }
}

impl<F> fmt::Debug for ResponseFuture<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}
