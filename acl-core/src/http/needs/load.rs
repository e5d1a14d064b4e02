//! How the guard gets the object of a route with `on_object`.

use std::fmt::Display;

use serde_core::de::DeserializeOwned;

use crate::model::description::ObjectType;

/// A type of object that a route with [`on_object`](crate::on_object) can load from the parameters
/// in its path.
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
///
/// # let test = std::pin::pin!(async {
/// let docs = vec![Doc { id: 1, org: "acme".into() }];
/// assert_eq!(Doc::load(1, &docs).await.unwrap().unwrap().org, "acme");
/// assert!(Doc::load(2, &docs).await.unwrap().is_none()); // the route answers 404
/// # });
/// # assert!(test.poll(&mut std::task::Context::from_waker(std::task::Waker::noop())).is_ready());
/// ```
///
/// The trait needs no web framework, so a crate that holds your models can implement it with
/// `acl-core` alone.
#[diagnostic::on_unimplemented(
    message = "the guard cannot load a `{Self}`",
    note = "implement `Load` for it, or use `on(..).per_object()` where the handler builds the object itself"
)]
pub trait Load: ObjectType + Sized + Send + 'static {
    /// The value that identifies an object, which is read from the path.
    ///
    /// A single value, such as a number or a UUID, comes from the parameter `id`. For a struct that
    /// derives `Deserialize`, each field comes from the parameter of the same name.
    type Key: DeserializeOwned + Send;

    /// Where to look for the object, such as a pool of connections. It comes from axum's state
    /// through `FromRef`, or from actix-web's `Data<State>`.
    type State: Send + Sync + 'static;

    /// The error of a failed load. It is logged, and the caller gets a 500 that does not show it.
    type Error: Display;

    /// Loads the object with this key, or returns `None` if there is none.
    ///
    /// Fill the object's tenant from what is stored, and never from the path. The route compares
    /// the two, to refuse an object of another tenant.
    fn load(
        key: Self::Key,
        state: &Self::State,
    ) -> impl Future<Output = Result<Option<Self>, Self::Error>> + Send;
}
