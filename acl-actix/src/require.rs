use std::future::{Ready, ready};

use acl_core::internal::{Requirement, require_items};
use actix_web::body::EitherBody;
use actix_web::dev::{Service, ServiceRequest, ServiceResponse, Transform, forward_ready};
use actix_web::{HttpRequest, HttpResponse};

use crate::framework::{Visit, map_extension};
use crate::future::ResponseFuture;

/// The middleware that [`require`](fn@require) makes.
#[derive(Debug, Clone)]
#[must_use = "an annotation guards nothing until it is passed to `wrap`"]
pub struct Require(Requirement);

require_items! {
    /// ```
    /// use acl_actix::require;
    /// use actix_web::{App, web};
    ///
    /// let publish = web::resource("/news/{id}/publish").post(|| async { "published" });
    /// let app = App::new().service(publish.wrap(require("publish")));
    /// ```
    Require
}

pub(crate) fn enforce(
    head: &HttpRequest,
    requirement: &Requirement,
) -> Result<(), Box<HttpResponse>> {
    Visit::enforce(map_extension(head, Visit::clone).as_ref(), head, requirement)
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
        ready(Ok(RequireService { inner, requirement: self.0.clone() }))
    }
}

/// The service that [`Require`] makes.
#[derive(Debug)]
pub struct RequireService<S> {
    inner: S,
    requirement: Requirement,
}

impl<S, B> Service<ServiceRequest> for RequireService<S>
where
    S: Service<ServiceRequest, Response = ServiceResponse<B>>,
{
    type Response = ServiceResponse<EitherBody<B>>;
    type Error = S::Error;
    type Future = ResponseFuture<S::Future>;

    forward_ready!(inner);

    fn call(&self, request: ServiceRequest) -> Self::Future {
        match enforce(request.request(), &self.requirement) {
            Ok(()) => ResponseFuture::admitted(self.inner.call(request), None),
            Err(response) => ResponseFuture::refused(request.into_response(*response)),
        }
    }
}
