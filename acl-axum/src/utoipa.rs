//! Guarded routes through utoipa-axum: the application's own version, or that of the feature `utoipa`.

use std::any::Any;
use std::sync::Arc;

use acl_core::internal::Notes;
use acl_core::internal::utoipa::{Serialize, operations};
use axum::handler::Handler;
use axum::http::Method;
use axum::routing::MethodRouter;

use crate::layer::AclLayer;
use crate::need::HandlerNeed;
use crate::routes::Routes;

/// Makes [`Routes`](crate::Routes) from handlers that have `#[utoipa::path]`, as in
/// `utoipa_routes!(list => on("news"), health => public())`. Use it in place of utoipa-axum's
/// `routes!`, and finish with [`guard_utoipa!`](crate::guard_utoipa).
/// *Available with the feature `openapi`.*
///
/// Both macros use your crate's own `utoipa` and `utoipa_axum`, so they are tied to no one version.
/// The manual's page on OpenAPI has an example.
#[macro_export]
macro_rules! utoipa_routes {
    ($($handler:path => $need:expr),+ $(,)?) => {
        $crate::Routes::new()$(.utoipa_handler(utoipa_axum::routes!($handler), $handler, $need))+
    };
    ($($other:tt)*) => {
        ::std::compile_error!("give each handler its need, as in `list => on(\"news\"), health => public()`")
    };
}

/// Finishes routes as [`Routes::guard`](crate::Routes::guard) does, as in
/// `guard_utoipa!(routes, layer)`, and gives utoipa-axum's `OpenApiRouter`.
/// *Available with the feature `openapi`.*
///
/// Its document has an operation for each handler that was added with [`utoipa_routes!`], with the
/// route's need in the extension `x-acl`. Merge it into a router that has the document's title.
#[macro_export]
macro_rules! guard_utoipa {
    ($routes:expr, $layer:expr $(,)?) => {{
        let (routes, layer) = ($routes, $layer);
        let (paths, schemas) = $crate::__private::utoipa_document!(
            utoipa,
            $crate::Routes::utoipa_operations(&routes, &layer)
        );
        let mut router = utoipa_axum::router::OpenApiRouter::from(routes.guard(layer));
        router.get_openapi_mut().paths = paths;
        router.get_openapi_mut().components.get_or_insert_default().schemas.extend(schemas);
        router
    }};
}

/// [`utoipa_routes!`] for utoipa 6, whatever your crate depends on. Finish with the method
/// [`guard_utoipa`](crate::Routes::guard_utoipa).
/// *Available with the feature `utoipa`.*
#[cfg(feature = "utoipa")]
#[macro_export]
macro_rules! routes {
    ($($handlers:tt)*) => {{
        use $crate::__private::utoipa_axum;
        $crate::utoipa_routes!($($handlers)*)
    }};
}

/// An operation in the types of some version.
#[derive(Clone)]
struct OfUtoipa(Arc<dyn Any + Send + Sync>);

impl<S: Clone + Send + Sync + 'static> Routes<S> {
    /// Of what utoipa-axum has made, only the description is kept.
    #[doc(hidden)]
    #[track_caller]
    pub fn utoipa_handler<T: 'static>(
        mut self,
        (schemas, paths, _): (
            impl Any + Clone + Send + Sync,
            impl Any + Clone + Send + Sync + Serialize,
            MethodRouter<S>,
        ),
        handler: impl Handler<T, S>,
        need: impl HandlerNeed<T, S> + Clone,
    ) -> Self {
        for operation in operations(&paths, &schemas) {
            let Ok(method) = operation.method.parse::<Method>() else { continue };
            let path = if operation.path.is_empty() { "/" } else { &operation.path };
            self = self.method(method, path, handler.clone(), need.clone());
            self.list.describe_last(OfUtoipa(Arc::new(operation)));
        }
        self
    }

    #[doc(hidden)]
    #[track_caller]
    pub fn utoipa_operations<T: Any + Clone>(&self, layer: &AclLayer) -> Vec<(Notes, T)> {
        let operations = self.list.operations(&layer.0).into_iter();
        let typed =
            operations.map(|(notes, OfUtoipa(it))| Some((notes, it.downcast_ref::<T>()?.clone())));
        typed.collect::<Option<_>>().expect(
            "these routes were made with another version of utoipa: `utoipa_routes!` goes with `guard_utoipa!`, and `routes!` with the method `guard_utoipa`",
        )
    }

    /// [`guard_utoipa!`] for utoipa 6, and for handlers that were added with [`routes!`].
    /// *Available with the feature `utoipa`.*
    #[cfg(feature = "utoipa")]
    #[track_caller]
    pub fn guard_utoipa(self, layer: AclLayer) -> utoipa_axum::router::OpenApiRouter<S> {
        use acl_core::internal::utoipa::generator as utoipa;
        guard_utoipa!(self, layer)
    }
}
