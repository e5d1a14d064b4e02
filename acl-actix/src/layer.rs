use std::future::{Ready, ready};

use acl_core::internal::{Builder, middleware_methods};
use actix_web::body::EitherBody;
use actix_web::dev::{Service, ServiceRequest, ServiceResponse, Transform};
use actix_web::{HttpRequest, Responder};

use crate::framework::{Actix, map_extension};
use crate::refusal::Refusal;
use crate::service::AclService;

/// Refuses the requests that a policy does not allow, on an `App`, a scope or a resource.
///
/// Authentication, and CORS outside that, go outside it, which with `wrap` means after it. A
/// refusal is a response and not an `Err`, so they see it as they do any other.
#[derive(Debug, Clone)]
#[must_use = "a middleware guards nothing until it is passed to `wrap`"]
pub struct AclMiddleware(pub(crate) Builder<Actix>);

impl AclMiddleware {
    middleware_methods!(HttpRequest, map_extension, 'static);

    /// Makes the response to every 400, 401, 403, 404 and 503, those of annotations and `Access`
    /// included. Return the refusal itself for the default one.
    ///
    /// ```
    /// use acl_actix::{Acl, AclMiddleware, RefusalKind};
    /// use actix_web::HttpResponse;
    ///
    /// let layer = AclMiddleware::new(Acl::new()).on_refusal(|refusal, _request| match refusal.kind() {
    ///     RefusalKind::Forbidden => HttpResponse::NotFound().finish(),
    ///     _ => refusal.into_response(),
    /// });
    /// ```
    pub fn on_refusal<R: Responder>(
        self,
        respond: impl Fn(Refusal, &HttpRequest) -> R + Send + Sync + 'static,
    ) -> Self {
        Self(self.0.on_refusal(move |refusal, head| {
            respond(Refusal(refusal), head).respond_to(head).map_into_boxed_body()
        }))
    }
}

impl<S, B> Transform<S, ServiceRequest> for AclMiddleware
where
    S: Service<ServiceRequest, Response = ServiceResponse<B>>,
{
    type Response = ServiceResponse<EitherBody<B>>;
    type Error = S::Error;
    type Transform = AclService<S>;
    type InitError = ();
    type Future = Ready<Result<Self::Transform, ()>>;

    fn new_transform(&self, inner: S) -> Self::Future {
        ready(Ok(AclService { inner, gate: self.0.gate() }))
    }
}
