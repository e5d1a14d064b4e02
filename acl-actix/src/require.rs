use std::future::{Ready, ready};

use acl_core::internal::{enforce, require_methods};
use acl_core::{Need, PrivilegeArg};
use actix_web::body::EitherBody;
use actix_web::dev::{Service, ServiceRequest, ServiceResponse, Transform, forward_ready};

use crate::framework::Actix;
use crate::future::ResponseFuture;

/// The middleware that [`require`](fn@require) makes.
#[derive(Debug, Clone)]
#[must_use = "an annotation guards nothing until it is passed to `wrap`"]
pub struct Require(pub(crate) Need);

/// Requires a privilege. As a route's need in [`Routes`](crate::Routes), with `.on(..)`, it stands in
/// place of the method's privilege.
///
/// As a layer it is an annotation, checked on the route's resource before any extractor runs.
/// Several must all be met. **It adds to what the middleware requires, unless the route is
/// deferred**: the middleware runs before an annotation can be seen. With no middleware outside it,
/// it answers 500. It panics at start-up if an id is empty or `"*"`.
///
/// ```
/// use acl_actix::require;
/// use actix_web::{App, web};
///
/// let publish = web::resource("/news/{id}/publish").post(|| async { "published" });
/// let app = App::new().service(publish.wrap(require("publish")));
/// ```
#[track_caller]
pub fn require(privilege: impl PrivilegeArg) -> Require {
    Require(Need::of_privilege(privilege))
}

impl Require {
    require_methods!();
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
