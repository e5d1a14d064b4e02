use std::future::{Ready, ready};

use acl_core::Need;
use acl_core::internal::{adapter_methods, enforce};
use actix_web::body::EitherBody;
use actix_web::dev::{Service, ServiceRequest, ServiceResponse, Transform, forward_ready};

use crate::framework::Actix;
use crate::future::ResponseFuture;

/// The middleware that [`require`](fn@require) makes.
#[derive(Debug, Clone)]
#[must_use = "an annotation guards nothing until it is passed to `wrap`"]
pub struct Require(pub(crate) Need);

adapter_methods! {
    require:
    /// ```
    /// use acl_actix::require;
    /// use actix_web::{App, web};
    ///
    /// let publish = web::resource("/news/{id}/publish").post(|| async { "published" });
    /// let app = App::new().service(publish.wrap(require("publish")));
    /// ```
    Require
}

impl<S, B> Transform<S, ServiceRequest> for Require
where
    S: Service<ServiceRequest, Response = ServiceResponse<B>>,
{
    type Response = ServiceResponse<EitherBody<B>>;
    type Error = S::Error;
    type Transform = RequireService<S>;
    type InitError = ();
    type Future = Ready<Result<Self::Transform, ()>>;

    fn new_transform(&self, inner: S) -> Self::Future {
        ready(Ok(RequireService { inner, need: self.0.clone() }))
    }
}

/// The service that [`Require`] makes.
#[derive(Debug)]
pub struct RequireService<S> {
    inner: S,
    need: Need,
}

impl<S, B> Service<ServiceRequest> for RequireService<S>
where
    S: Service<ServiceRequest, Response = ServiceResponse<B>>,
{
    type Response = ServiceResponse<EitherBody<B>>;
    type Error = S::Error;
    type Future = ResponseFuture<S::Future>;

    forward_ready!(inner);

    fn call(&self, mut request: ServiceRequest) -> Self::Future {
        let admitted = enforce::<Actix>(request.parts_mut().0, &self.need).map(|()| None);
        ResponseFuture::new(admitted, request, |request| self.inner.call(request))
    }
}
