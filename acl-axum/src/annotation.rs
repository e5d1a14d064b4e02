use std::marker::PhantomData;

use acl_core::internal::{Annotation, enforce};
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};

use crate::framework::Axum;

/// The extractor `T`, run only once the annotation `A` is met.
#[derive(Debug)]
pub struct AfterAnnotation<A, T>(pub T, pub PhantomData<fn() -> A>);

impl<A: Annotation, T: FromRequestParts<S>, S: Send + Sync> FromRequestParts<S>
    for AfterAnnotation<A, T>
{
    type Rejection = Response;

    async fn from_request_parts(head: &mut Parts, state: &S) -> Result<Self, Response> {
        enforce::<Axum>(head, A::need()).map_err(|response| *response)?;
        let inner = T::from_request_parts(head, state).await;
        Ok(Self(inner.map_err(IntoResponse::into_response)?, PhantomData))
    }
}

impl<A: Annotation, T: FromRequest<S>, S: Send + Sync> FromRequest<S> for AfterAnnotation<A, T> {
    type Rejection = Response;

    async fn from_request(request: Request, state: &S) -> Result<Self, Response> {
        let (mut head, body) = request.into_parts();
        enforce::<Axum>(&mut head, A::need()).map_err(|response| *response)?;
        let inner = T::from_request(Request::from_parts(head, body), state).await;
        Ok(Self(inner.map_err(IntoResponse::into_response)?, PhantomData))
    }
}
