use std::future::{Ready, ready};

use acl_core::internal::{self, access_methods};
use actix_web::dev::Payload;
use actix_web::test::TestRequest;
use actix_web::{FromRequest, HttpRequest};

use crate::framework::Actix;
use crate::refusal::Refusal;

/// An extractor for checks inside a handler. It sees the caller and the version of the policy that
/// the middleware saw; with no middleware outside it, it answers 500.
///
/// It holds an `HttpRequest`, so a middleware that extracts it must drop it before going on.
///
/// ```
/// use acl_actix::{Access, Refusal};
///
/// async fn invoices(access: Access) -> Result<&'static str, Refusal> {
///     access.require("billing", "read")?;
///     Ok(if access.can("billing", "update") { "editable" } else { "read-only" })
/// }
/// ```
#[derive(Debug, Clone)]
pub struct Access(pub(crate) internal::Access<Actix>);

impl Access {
    access_methods!(Refusal, TestRequest::default().to_http_request());
}

impl FromRequest for Access {
    type Error = Refusal;
    type Future = Ready<Result<Self, Refusal>>;

    fn from_request(head: &HttpRequest, _: &mut Payload) -> Self::Future {
        let access = internal::Access::<Actix>::extract(&mut head.clone(), |head, _| head.clone());
        ready(access.map(Self).map_err(Refusal))
    }
}
