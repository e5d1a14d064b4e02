use acl_core::Load;
use acl_core::internal::take_loaded;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;

use crate::framework::Axum;
use crate::refusal::Refusal;

/// An extractor for the object that a route with [`on_object`](crate::on_object) or
/// [`on_change`](crate::on_change) has loaded and checked.
///
/// It loads and checks nothing itself: the route does that, with your type's [`Load`]. To check an
/// object that your own extractor loads, take [`Checked`](crate::Checked).
///
/// ```
/// use std::convert::Infallible;
///
/// use acl_axum::{Acl, AclLayer, Load, Loaded, Resource, Roles, Routes, on_object};
///
/// #[derive(Resource)]
/// #[acl(resource = "notes")]
/// struct Note {
///     #[acl(owner)]
///     author: u32,
/// }
///
/// impl Load for Note {
///     type Key = u32; // the path parameter `id`
///     type State = (); // in a real service, a pool of connections
///     type Error = Infallible;
///
///     async fn load(id: u32, _: &()) -> Result<Option<Self>, Infallible> {
///         Ok((id == 1).then_some(Note { author: 7 }))
///     }
/// }
///
/// async fn show(Loaded(note): Loaded<Note>) -> String {
///     format!("a note by user {}", note.author)
/// }
///
/// let mut acl = Acl::new();
/// acl.add_role("member")?.add_resource("notes")?.allow_if("member", "notes", "read", "owner")?;
///
/// let routes = Routes::new().get("/notes/{id}", show, on_object::<Note>());
/// let app: axum::Router = routes.guard(AclLayer::new(acl));
///
#[doc = include_str!("docs/status.txt")]
/// let member = |user: u32| Roles::new(["member"]).with_user(user);
/// assert_eq!(status("GET", "/notes/1", &member(7)), 200);
/// assert_eq!(status("GET", "/notes/1", &member(8)), 404); // as if it did not exist
/// # Ok::<(), acl_axum::Error>(())
/// ```
///
/// On any other route, extracting it answers 500 and logs why. In a unit test, build a
/// `Loaded(note)` yourself and pass it to the handler.
#[derive(Debug, Clone)]
pub struct Loaded<T>(pub T);

impl<T> std::ops::Deref for Loaded<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Load, S: Sync> FromRequestParts<S> for Loaded<T> {
    type Rejection = Refusal;

    async fn from_request_parts(head: &mut Parts, _: &S) -> Result<Self, Refusal> {
        take_loaded::<Axum, T>(head).map(Self).map_err(|refused| Refusal(refused.into()))
    }
}
