use acl_core::Resource;
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};

use crate::access::Access;

/// An extractor that runs your own extractor for `T`, and checks the resulting object before the
/// handler runs.
///
/// Here the object comes from the query string, and members may read only their own inbox:
///
/// ```
/// use acl_axum::{Acl, AclLayer, Checked, Resource, Roles, Routes, on};
/// use axum::extract::FromRequestParts;
/// use axum::http::{StatusCode, request::Parts};
///
/// #[derive(Resource)]
/// #[acl(resource = "inboxes")]
/// struct Inbox {
///     #[acl(owner)]
///     user: String,
/// }
///
/// impl<S: Sync> FromRequestParts<S> for Inbox {
///     type Rejection = StatusCode;
///
///     async fn from_request_parts(head: &mut Parts, _: &S) -> Result<Self, StatusCode> {
///         Ok(Inbox { user: head.uri.query().unwrap_or_default().into() })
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
/// let app: axum::Router = routes.guard(AclLayer::new(acl));
///
#[doc = include_str!("docs/status.txt")]
/// let ann = Roles::new(["member"]).with_user("ann");
/// assert_eq!(status("GET", "/inbox?ann", &ann), 200);
/// assert_eq!(status("GET", "/inbox?bob", &ann), 403);
/// # Ok::<(), acl_axum::Error>(())
/// ```
///
/// It checks the route's privilege, and counts as the check that a
/// [`per_object`](crate::Need::per_object) or [deferred](crate::AclLayer::defer) route must make.
/// If the path names the object, prefer [`on_object`](crate::on_object), which checks it whatever
/// the handler takes.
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
