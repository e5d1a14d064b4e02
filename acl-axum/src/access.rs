use acl_core::internal::{self, access_methods};
use axum::extract::FromRequestParts;
use axum::http::Request;
use axum::http::request::Parts;

use crate::framework::{Axum, Visit, full_uri};
use crate::refusal::Refusal;

/// An extractor for checks inside a handler. It sees the caller and the version of the policy that
/// the layer saw; with no layer outside it, it answers 500.
///
/// ```
/// use acl_axum::{Access, Refusal};
///
/// async fn invoices(access: Access) -> Result<&'static str, Refusal> {
///     access.require("billing", "read")?;
///     Ok(if access.can("billing", "update") { "editable" } else { "read-only" })
/// }
/// ```
#[derive(Debug, Clone)]
pub struct Access(internal::Access<Axum>);

impl Access {
    access_methods!(Refusal);
}

impl<S: Sync> FromRequestParts<S> for Access {
    type Rejection = Refusal;

    async fn from_request_parts(head: &mut Parts, _: &S) -> Result<Self, Refusal> {
        let Some(visit) = head.extensions.get::<Visit>() else {
            return Err(Refusal(internal::Refusal::missing_layer(head)));
        };
        // Only a hook can see the headers and extensions, which are costly to copy.
        let copy = if visit.has_hook() {
            head.clone()
        } else {
            let (mut line, ()) = Request::new(()).into_parts();
            (line.method, line.uri) = (head.method.clone(), full_uri(head).clone());
            line
        };
        Ok(Self(internal::Access::new(visit.clone(), copy)))
    }
}
