//! How the guard gets the object of a route with `on_object`.

pub(crate) mod key;
pub(crate) mod key_names;

use std::fmt::Display;

use serde_core::de::DeserializeOwned;

use crate::model::description::ObjectType;

/// A type of object that the guard can load, for a route with [`on_object`](crate::on_object).
///
/// It needs no web framework, so it can be implemented beside the type, in a crate of models.
///
/// ```
/// use std::convert::Infallible;
///
/// use acl_core::{Load, Resource};
///
/// #[derive(Clone, Resource)]
/// #[acl(resource = "documents")]
/// struct Doc {
///     id: u32,
///     org: String,
/// }
///
/// impl Load for Doc {
///     type Key = u32; // the path parameter `id`
///     type State = Vec<Doc>; // in a real service, a pool of connections
///     type Error = Infallible;
///
///     async fn load(id: u32, docs: &Vec<Doc>) -> Result<Option<Self>, Infallible> {
///         Ok(docs.iter().find(|doc| doc.id == id).cloned())
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "the guard cannot load a `{Self}`",
    note = "implement `Load` for it, or use `on(..).per_object()` where the handler builds the object itself"
)]
pub trait Load: ObjectType + Sized + Send + 'static {
    /// What the path says of the object. One value, such as a number or a UUID, is the parameter
    /// `id`. A struct that derives `Deserialize` takes a parameter for each field, by its name.
    type Key: DeserializeOwned + Send;

    /// What loading needs. It comes from axum's state through `FromRef`, or from actix-web's
    /// `Data<State>`.
    type State: Send + Sync + 'static;

    /// It is logged, and the caller gets a 500 that does not show it.
    type Error: Display;

    /// The object with this key, or `None` if there is none.
    ///
    /// Give it the tenant that is stored for it, and never the one in the path. The guard compares
    /// the two.
    fn load(
        key: Self::Key,
        state: &Self::State,
    ) -> impl Future<Output = Result<Option<Self>, Self::Error>> + Send;
}
