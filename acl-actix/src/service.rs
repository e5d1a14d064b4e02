use std::sync::Arc;

use acl_core::internal::Gate;
use actix_web::HttpMessage;
use actix_web::body::EitherBody;
use actix_web::dev::{Service, ServiceRequest, ServiceResponse, forward_ready};

use crate::framework::Actix;
use crate::future::ResponseFuture;

/// The service that [`AclMiddleware`](crate::AclMiddleware) makes.
#[derive(Debug)]
pub struct AclService<S> {
    pub(crate) inner: S,
    pub(crate) gate: Arc<Gate<Actix>>,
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
    fn call(&self, request: ServiceRequest) -> Self::Future {
        match self.gate.admit(request.request()) {
            Ok(visit) => {
                let deferral = visit.deferral();
                request.extensions_mut().insert(visit);
                ResponseFuture::admitted(self.inner.call(request), deferral)
            }
            Err(response) => ResponseFuture::refused(request.into_response(*response)),
        }
    }
}
