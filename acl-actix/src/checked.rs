use acl_core::Resource;
use actix_web::dev::Payload;
use actix_web::{Error, FromRequest, HttpRequest};

use crate::access::Access;
use crate::refusal::Refusal;

/// An extractor that runs the application's own, checks the route's privilege on the object that it
/// gives, and only then lets the handler run.
///
/// ```
/// use std::future::{Ready, ready};
///
/// use acl_actix::{Checked, Resource, Routes, on};
/// use actix_web::{Error, FromRequest, HttpRequest, dev::Payload};
///
/// #[derive(Resource)]
/// #[acl(resource = "issues")]
/// struct Issue { org: String }
///
/// impl FromRequest for Issue {
///     type Error = Error;
///     type Future = Ready<Result<Self, Error>>;
///
///     fn from_request(_: &HttpRequest, _: &mut Payload) -> Self::Future {
///         ready(Ok(Issue { org: "acme".into() })) // loaded by the id in the path
///     }
/// }
///
/// async fn show(Checked(issue): Checked<Issue>) -> String {
///     issue.org
/// }
///
/// let routes = Routes::new().get("/issues/{id}", show, on("issues").per_object());
/// ```
#[derive(Debug, Clone)]
pub struct Checked<T>(pub T);

impl<T> std::ops::Deref for Checked<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: FromRequest + Resource + 'static> FromRequest for Checked<T> {
    type Error = Error;
    type Future = std::pin::Pin<Box<dyn Future<Output = Result<Self, Error>>>>;

    fn from_request(head: &HttpRequest, payload: &mut Payload) -> Self::Future {
        let access = Access::from_request(head, payload).into_inner();
        let started = access.map(|access| (access, T::from_request(head, payload)));
        Box::pin(async move {
            let (access, loading) = started?;
            let object = loading.await.map_err(Into::into)?;
            access.0.require_object(&object).map_err(Refusal)?;
            Ok(Self(object))
        })
    }
}
