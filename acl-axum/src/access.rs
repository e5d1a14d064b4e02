use acl_core::internal::{self, access_methods};
use axum::extract::FromRequestParts;
use axum::http::Request;
use axum::http::request::Parts;

use crate::framework::Axum;
use crate::refusal::Refusal;
use crate::routing::original_uri;

/// An extractor with which a handler asks the policy about the request's caller.
///
/// ```
/// use acl_axum::{Access, Acl, Refusal, Roles};
///
/// async fn invoices(access: Access) -> Result<&'static str, Refusal> {
///     access.require("billing", "read")?;
///     Ok(if access.can("billing", "update") { "editable" } else { "read-only" })
/// }
///
/// let mut acl = Acl::new();
/// acl.add_role("clerk")?.add_resource("billing")?.allow("clerk", "billing", "read")?;
///
/// # futures_util::FutureExt::now_or_never(async {
/// let access = Access::for_test(acl, Roles::new(["clerk"]));
/// assert_eq!(invoices(access).await.unwrap(), "read-only");
/// # }).unwrap();
/// # Ok::<(), acl_axum::Error>(())
/// ```
///
/// It works under [`AclLayer`](crate::AclLayer) and in [`Routes`](crate::Routes), and uses the same
/// caller and the same version of the policy as they did for this request. On a route that has
/// neither, extracting it answers 500.
#[derive(Debug, Clone)]
pub struct Access(pub(crate) internal::Access<Axum>);

impl Access {
    access_methods!(Refusal, Request::new(()).into_parts().0.into());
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
