use acl_core::internal::{self, access_methods};
use axum::extract::FromRequestParts;
use axum::http::Request;
use axum::http::request::Parts;

use crate::framework::Axum;
use crate::refusal::Refusal;
use crate::routing::original_uri;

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
pub struct Access(pub(crate) internal::Access<Axum>);

impl Access {
    access_methods!(Refusal, Request::new(()).into_parts().0);
}

impl<S: Sync> FromRequestParts<S> for Access {
    type Rejection = Refusal;

    async fn from_request_parts(head: &mut Parts, _: &S) -> Result<Self, Refusal> {
        // Only a hook can see the headers and extensions, which are costly to copy.
        let copy = |head: &Parts, whole| {
            if whole {
                return head.clone();
            }
            let (mut line, ()) = Request::new(()).into_parts();
            (line.method, line.uri) = (head.method.clone(), original_uri(head).clone());
            line
        };
        internal::Access::extract(head, copy).map(Self).map_err(Refusal)
    }
}
