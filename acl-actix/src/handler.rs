//! A guarded route's handler, behind its gate, and what `#[guarded]` makes of one.

use std::future::{Ready, ready};

use acl_core::Need;
use acl_core::internal::Gate;
use actix_web::body::EitherBody;
use actix_web::dev::{Service, ServiceRequest, ServiceResponse, Transform};
use actix_web::{FromRequest, Handler, Route};

use crate::framework::Actix;
use crate::need::HasAnnotations;
use crate::service::AclService;

pub(crate) struct BehindGate(pub(crate) Gate<Actix>);

impl<S, B> Transform<S, ServiceRequest> for BehindGate
where
    S: Service<ServiceRequest, Response = ServiceResponse<B>>,
{
    type Response = ServiceResponse<EitherBody<B>>;
    type Error = S::Error;
    type Transform = AclService<S>;
    type InitError = ();
    type Future = Ready<Result<Self::Transform, ()>>;

    fn new_transform(&self, inner: S) -> Self::Future {
        ready(Ok(AclService { inner, gate: self.0.clone() }))
    }
}

/// A handler with its route attributes.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not tell its method and path",
    note = "put `#[acl_actix::guarded]` above its `#[get(..)]`, or give the whole service one need with `mount`"
)]
pub trait Attributed {
    /// One for each method of each attribute: the method, the path, the resource's name, and the
    /// route with the attribute's other options.
    fn routes() -> Vec<(&'static str, &'static str, &'static str, Route)>;
}

/// What a handler's `#[require]` attributes say.
pub fn annotations<T: FromRequest + HasAnnotations>(_: impl Handler<T>) -> Vec<Need> {
    T::annotations()
}
