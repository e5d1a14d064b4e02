use acl_core::Resource;
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};

use crate::access::Access;

/// An extractor that runs the application's own, checks the route's privilege on the object that it
/// gives, and only then lets the handler run.
///
/// ```
/// use acl_axum::{Checked, Resource, Routes, on};
/// use axum::extract::FromRequestParts;
/// use axum::http::{StatusCode, request::Parts};
///
/// #[derive(Resource)]
/// #[acl(resource = "issues")]
/// struct Issue { org: String }
///
/// impl<S: Sync> FromRequestParts<S> for Issue {
///     type Rejection = StatusCode;
///
///     async fn from_request_parts(_: &mut Parts, _: &S) -> Result<Self, StatusCode> {
///         Ok(Issue { org: "acme".into() }) // loaded by the id in the path
///     }
/// }
///
/// async fn show(Checked(issue): Checked<Issue>) -> String {
///     issue.org
/// }
///
/// let routes: Routes = Routes::new().get("/issues/{id}", show, on("issues").per_object());
/// ```
#[derive(Debug, Clone)]
pub struct Checked<T>(pub T);

impl<T> std::ops::Deref for Checked<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Resource> Checked<T> {
    fn new(access: &Access, object: Result<T, impl IntoResponse>) -> Result<Self, Box<Response>> {
        let object = object.map_err(IntoResponse::into_response)?;
        access.0.require_object(&object).map_err(|refusal| refusal.response())?;
        Ok(Self(object))
    }
}

impl<T: FromRequestParts<S> + Resource, S: Send + Sync> FromRequestParts<S> for Checked<T> {
    type Rejection = Response;

    async fn from_request_parts(head: &mut Parts, state: &S) -> Result<Self, Response> {
        let access =
            Access::from_request_parts(head, state).await.map_err(IntoResponse::into_response)?;
        Self::new(&access, T::from_request_parts(head, state).await).map_err(|response| *response)
    }
}

impl<T: FromRequest<S> + Resource, S: Send + Sync> FromRequest<S> for Checked<T> {
    type Rejection = Response;

    async fn from_request(request: Request, state: &S) -> Result<Self, Response> {
        let (mut head, body) = request.into_parts();
        let access = Access::from_request_parts(&mut head, state)
            .await
            .map_err(IntoResponse::into_response)?;
        Self::new(&access, T::from_request(Request::from_parts(head, body), state).await)
            .map_err(|response| *response)
    }
}
