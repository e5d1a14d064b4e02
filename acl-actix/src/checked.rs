use acl_core::Resource;
use actix_web::dev::Payload;
use actix_web::{Error, FromRequest, HttpRequest};

use crate::access::Access;
use crate::refusal::Refusal;

/// An extractor that runs your own extractor for `T`, and checks the resulting object before the
/// handler runs.
///
/// Here the object comes from the query string, and members may read only their own inbox:
///
/// ```
/// use std::future::{Ready, ready};
///
/// use acl_actix::{Acl, AclMiddleware, Checked, Resource, Roles, Routes, on};
/// use actix_web::{Error, FromRequest, HttpRequest, dev::Payload};
///
/// #[derive(Resource)]
/// #[acl(resource = "inboxes")]
/// struct Inbox {
///     #[acl(owner)]
///     user: String,
/// }
///
/// impl FromRequest for Inbox {
///     type Error = Error;
///     type Future = Ready<Result<Self, Error>>;
///
///     fn from_request(head: &HttpRequest, _: &mut Payload) -> Self::Future {
///         ready(Ok(Inbox { user: head.query_string().into() }))
///     }
/// }
///
/// async fn show(Checked(inbox): Checked<Inbox>) -> String {
///     inbox.user
/// }
///
/// let mut acl = Acl::new();
/// acl.add_role("member")?.add_resource("inboxes")?;
/// acl.allow_if("member", "inboxes", "read", "owner")?;
///
/// let routes = Routes::new().get("/inbox", show, on("inboxes").per_object());
/// let app = actix_web::App::new().configure(routes.guard(AclMiddleware::new(acl)));
///
#[doc = include_str!("docs/status.txt")]
/// let ann = Roles::new(["member"]).with_user("ann");
/// assert_eq!(status("GET", "/inbox?ann", &ann), 200);
/// assert_eq!(status("GET", "/inbox?bob", &ann), 403);
/// # Ok::<(), acl_actix::Error>(())
/// ```
///
/// It checks the route's privilege, and counts as the check that a
/// [`per_object`](crate::Need::per_object) or [deferred](crate::AclMiddleware::defer) route must
/// make. If the path names the object, prefer [`on_object`](crate::on_object), which checks it
/// whatever the handler takes.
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
