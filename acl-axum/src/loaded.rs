use acl_core::Load;
use acl_core::internal::take_loaded;
use axum::extract::FromRequestParts;
use axum::http::request::Parts;

use crate::framework::Axum;
use crate::refusal::Refusal;

/// An extractor for the object that the guard has loaded and checked, on a route with
/// [`on_object`](crate::on_object). On any other route it is a logged 500.
///
/// A unit test makes one itself, and calls the handler with it.
///
/// ```
/// use std::convert::Infallible;
///
/// use acl_axum::{Load, Loaded, Resource, Routes, on_object};
///
/// #[derive(Resource)]
/// #[acl(resource = "documents")]
/// struct Doc {
///     title: String,
/// }
///
/// impl Load for Doc {
///     type Key = u32;
///     type State = ();
///     type Error = Infallible;
///
///     async fn load(id: u32, _: &()) -> Result<Option<Self>, Infallible> {
///         Ok((id == 1).then(|| Doc { title: "Plans".into() }))
///     }
/// }
///
/// async fn show(Loaded(doc): Loaded<Doc>) -> String {
///     doc.title
/// }
///
/// let routes: Routes = Routes::new().get("/documents/{id}", show, on_object::<Doc>());
/// ```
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
        take_loaded::<Axum, T>(head).map(Self).map_err(Refusal)
    }
}
