//! Guarded routes through utoipa-axum.

use acl_core::internal::utoipa::{document, operations};
use axum::handler::Handler;
use axum::http::Method;
use utoipa_axum::router::{OpenApiRouter, UtoipaMethodRouter};

use crate::layer::AclLayer;
use crate::need::HandlerNeed;
use crate::routes::Routes;

/// Makes [`Routes`](crate::Routes) from handlers that have `#[utoipa::path]`, as in
/// `routes!(list => on("news"), health => public())`. Use it in place of utoipa-axum's macro of the
/// same name, and finish with [`guard_utoipa`](crate::Routes::guard_utoipa).
///
/// The manual's page on OpenAPI has an example.
#[macro_export]
macro_rules! routes {
    ($($handler:path => $need:expr),+ $(,)?) => {
        $crate::Routes::new()
            $(.utoipa_handler($crate::__private::utoipa_axum::routes!($handler), $handler, $need))+
    };
    ($($other:tt)*) => {
        ::std::compile_error!("give each handler its need, as in `routes!(list => on(\"news\"), health => public())`")
    };
}

impl<S: Clone + Send + Sync + 'static> Routes<S> {
    /// For [`routes!`]. Of what utoipa-axum has made, only the description is kept.
    #[doc(hidden)]
    #[track_caller]
    pub fn utoipa_handler<T: 'static>(
        mut self,
        (schemas, paths, _): UtoipaMethodRouter<S>,
        handler: impl Handler<T, S>,
        need: impl HandlerNeed<T, S> + Clone,
    ) -> Self {
        for operation in operations(&paths, &schemas) {
            let Ok(method) = operation.method.parse::<Method>() else { continue };
            let path = if operation.path.is_empty() { "/" } else { &operation.path };
            self = self.method(method, path, handler.clone(), need.clone());
            self.list.describe_last(operation);
        }
        self
    }

    /// Finishes the routes as [`guard`](Self::guard) does, and returns utoipa-axum's router. Its
    /// document has an operation for each handler that was added with [`routes!`], with the route's
    /// need in the extension `x-acl`.
    ///
    /// Merge the result into an `OpenApiRouter` that has the document's title.
    #[track_caller]
    pub fn guard_utoipa(self, layer: AclLayer) -> OpenApiRouter<S> {
        let (paths, schemas) = document(self.list.operations(&layer.0));
        let mut router = OpenApiRouter::from(self.guard(layer));
        router.get_openapi_mut().paths = paths;
        router.get_openapi_mut().components.get_or_insert_default().schemas.extend(schemas);
        router
    }
}
