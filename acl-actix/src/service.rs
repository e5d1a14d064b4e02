use acl_core::internal::Gate;
use actix_web::body::EitherBody;
use actix_web::dev::{Service, ServiceRequest, ServiceResponse, forward_ready};

use crate::framework::Actix;
use crate::future::ResponseFuture;

/// The service that [`AclMiddleware`](crate::AclMiddleware) makes.
#[derive(Debug)]
pub struct AclService<S> {
    pub(crate) inner: S,
    pub(crate) gate: Gate<Actix>,
}

impl<S, B> Service<ServiceRequest> for AclService<S>
where
    S: Service<ServiceRequest, Response = ServiceResponse<B>>,
{
    type Response = ServiceResponse<EitherBody<B>>;
    type Error = S::Error;
    type Future = ResponseFuture<S::Future>;

    forward_ready!(inner);

    #[inline]
    fn call(&self, mut request: ServiceRequest) -> Self::Future {
        let admitted = self.gate.admit(request.parts_mut().0);
        ResponseFuture::new(admitted, request, |request| self.inner.call(request))
    }
}
