use std::future::{Ready, ready};

use acl_core::internal::{self, access_methods};
use actix_web::dev::Payload;
use actix_web::test::TestRequest;
use actix_web::{FromRequest, HttpRequest};

use crate::framework::Actix;
use crate::refusal::Refusal;
use crate::send::SendAccess;

/// An extractor with which a handler asks the policy about the request's caller.
///
/// ```
/// use acl_actix::{Access, Acl, Refusal, Roles};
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
/// # Ok::<(), acl_actix::Error>(())
/// ```
///
/// It works under [`AclMiddleware`](crate::AclMiddleware) and in [`Routes`](crate::Routes), and
/// uses the same caller and the same version of the policy as they did for this request. On a route
/// that has neither, extracting it answers 500.
///
/// It holds an `HttpRequest`, so a middleware that extracts it must drop it before it calls the
/// next service.
#[derive(Debug, Clone)]
pub struct Access(pub(crate) internal::Access<Actix>);

impl Access {
    access_methods!(Refusal, TestRequest::default().to_http_request().into());

    /// Returns a copy that can go to another thread, as into `web::block`. Its checks count for the
    /// request as this one's do.
    pub fn to_send(&self) -> SendAccess {
        SendAccess(self.0.detached())
    }
}

impl FromRequest for Access {
    type Error = Refusal;
    type Future = Ready<Result<Self, Refusal>>;

    fn from_request(head: &HttpRequest, _: &mut Payload) -> Self::Future {
        let access = internal::Access::<Actix>::extract(&mut head.clone(), |head, _| head.clone());
        ready(access.map(Self).map_err(Refusal))
    }
}
