use std::marker::PhantomData;

use acl_core::internal::{Annotation, enforce};
use actix_web::dev::Payload;
use actix_web::error::InternalError;
use actix_web::{Error, FromRequest, HttpRequest};
use futures_util::future::{self, Either, ErrInto, MapOk, Ready, TryFutureExt};

use crate::framework::Actix;

/// The extractors `T`, started only once the annotation `A` is met.
#[derive(Debug)]
pub struct AfterAnnotation<A, T>(pub T, pub PhantomData<fn() -> A>);

impl<A: Annotation, T: FromRequest> FromRequest for AfterAnnotation<A, T> {
    type Error = Error;
    type Future =
        Either<MapOk<ErrInto<T::Future, Error>, fn(T) -> Self>, Ready<Result<Self, Error>>>;

    fn from_request(head: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let wrap: fn(T) -> Self = |inner| Self(inner, PhantomData);
        match enforce::<Actix>(&mut head.clone(), A::need()) {
            Ok(()) => Either::Left(T::from_request(head, payload).err_into().map_ok(wrap)),
            Err(response) => Either::Right(future::err(
                InternalError::from_response("refused", *response).into(),
            )),
        }
    }
}
