use std::marker::PhantomData;
use std::pin::Pin;

use acl_core::internal::Annotation;
use actix_web::dev::Payload;
use actix_web::error::InternalError;
use actix_web::{Error, FromRequest, HttpRequest};

use crate::require::enforce;

/// The extractors `T`, started only once the annotation `A` is met.
#[derive(Debug)]
pub struct Guarded<A, T>(pub T, pub PhantomData<fn() -> A>);

impl<A: Annotation, T: FromRequest + 'static> FromRequest for Guarded<A, T> {
    type Error = Error;
    type Future = Pin<Box<dyn Future<Output = Result<Self, Error>>>>;

    fn from_request(head: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let started = enforce(head, A::requirement()).map(|()| T::from_request(head, payload));
        Box::pin(async move {
            let inner =
                started.map_err(|response| InternalError::from_response("refused", *response))?;
            Ok(Self(inner.await.map_err(Into::into)?, PhantomData))
        })
    }
}
