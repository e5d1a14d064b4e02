use acl_core::ObjectType;
use acl_core::internal::{filter_list, filtered_methods, filtered_traits};
use axum::extract::FromRequestParts;
use axum::http::request::Parts;

use crate::framework::Axum;
use crate::refusal::Refusal;

/// An extractor for the caller's filter on a route with [`on_list`](crate::on_list). The filter is
/// the test that an object must pass to be listed for this caller.
///
/// It is not a list that has been filtered. The handler must apply it to its query or its objects.
///
/// ```
/// use acl_axum::{Acl, AclLayer, Filtered, Resource, Roles, Routes, on_list};
///
/// #[derive(Resource)]
/// #[acl(resource = "notes")]
/// struct Note {
///     #[acl(owner)]
///     author: u32,
/// }
///
/// async fn count(filtered: Filtered<Note>) -> String {
///     let mut notes = vec![Note { author: 7 }, Note { author: 8 }];
///     filtered.retain(&mut notes);
///     assert_eq!(notes.len(), 1);
///     notes.len().to_string()
/// }
///
/// let mut acl = Acl::new();
/// acl.add_role("member")?.add_resource("notes")?.allow_if("member", "notes", "read", "owner")?;
///
/// let routes = Routes::new()
///     .get("/notes", count, on_list::<Note>())
///     .get("/careless", "every note", on_list::<Note>());
/// let app: axum::Router = routes.guard(AclLayer::new(acl));
///
#[doc = include_str!("docs/status.txt")]
/// let member = Roles::new(["member"]).with_user(7);
/// assert_eq!(status("GET", "/notes", &member), 200);
/// assert_eq!(status("GET", "/careless", &member), 500); // it did not use its filter
/// # Ok::<(), acl_axum::Error>(())
/// ```
///
/// It dereferences to [`acl_core::Filtered`], so you can pass it to `push_filtered` of `acl-sql`,
/// or to code that depends on no web framework. On a route without `on_list`, extracting it answers
/// 500 and logs why.
#[must_use = "a filter hides nothing until it is applied"]
pub struct Filtered<T>(acl_core::Filtered<T>);

impl<T: ObjectType> Filtered<T> {
    filtered_methods!(Refusal);
}

filtered_traits!(Filtered);

impl<T: ObjectType, S: Sync> FromRequestParts<S> for Filtered<T> {
    type Rejection = Refusal;

    async fn from_request_parts(head: &mut Parts, _: &S) -> Result<Self, Refusal> {
        filter_list::<Axum, T>(head).map(Self).map_err(Refusal)
    }
}
