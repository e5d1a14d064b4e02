//! A guarded route's handler, behind its gate, and what `#[guarded]` makes of one.

use std::convert::identity;
use std::future::{Ready, ready};
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use acl_core::Need;
use acl_core::internal::Gate;
use actix_web::dev::{Service, ServiceRequest, ServiceResponse, Transform};
use actix_web::{FromRequest, Handler, Route};
use futures_util::future::{Either, LocalBoxFuture};
use pin_project_lite::pin_project;

use crate::authenticate::authenticate;
use crate::framework::Actix;
use crate::future::ResponseFuture;
use crate::need::HasAnnotations;
use crate::service::AclService;

pub(crate) struct BehindGate(pub(crate) Gate<Actix>);

impl<S: Service<ServiceRequest, Response = ServiceResponse> + 'static> Transform<S, ServiceRequest>
    for BehindGate
{
    type Response = ServiceResponse;
    type Error = S::Error;
    type Transform = HandlerService<S>;
    type InitError = ();
    type Future = Ready<Result<Self::Transform, ()>>;

    fn new_transform(&self, inner: S) -> Self::Future {
        ready(Ok(HandlerService(Rc::new(AclService { inner, gate: self.0.clone() }))))
    }
}

/// A route's body is boxed already, as a refusal's is, so neither needs an `EitherBody` around it.
pub(crate) struct HandlerService<S>(Rc<AclService<S>>);

impl<S: Service<ServiceRequest, Response = ServiceResponse> + 'static> Service<ServiceRequest>
    for HandlerService<S>
{
    type Response = ServiceResponse;
    type Error = S::Error;
    type Future = Either<
        HandlerFuture<S::Future>,
        LocalBoxFuture<'static, Result<ServiceResponse, S::Error>>,
    >;

    fn poll_ready(&self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.0.poll_ready(cx)
    }

    #[inline]
    fn call(&self, mut request: ServiceRequest) -> Self::Future {
        if self.0.gate.authentication().is_none() {
            return Either::Left(HandlerFuture::new(self.0.call(request)));
        }
        let service = self.0.clone();
        Either::Right(Box::pin(async move {
            match authenticate(&service.gate, request.parts_mut().0).await {
                Ok(()) => HandlerFuture::new(service.call(request)).await,
                Err(response) => Ok(request.into_response(*response)),
            }
        }))
    }
}

pin_project! {
    pub(crate) struct HandlerFuture<F> {
        #[pin]
        inner: ResponseFuture<F>,
    }
}

impl<F> HandlerFuture<F> {
    pub(crate) fn new(inner: ResponseFuture<F>) -> Self {
        Self { inner }
    }
}

impl<F: Future<Output = Result<ServiceResponse, E>>, E> Future for HandlerFuture<F> {
    type Output = F::Output;

    #[inline]
    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        self.project().inner.poll_with(cx, identity, identity)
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
