//! Guarded routes through aide.

use acl_core::internal::serde_json::{from_value, json};
use acl_core::internal::{Json, Notes};
use aide::axum::ApiRouter;
use aide::axum::routing::{ApiMethodDocs, get_with};
use aide::generate::GenContext;
use aide::openapi::{Operation, ReferenceOr, Response, StatusCode};
use aide::operation::{OperationHandler, OperationInput, OperationOutput};
use aide::transform::TransformOperation;
use axum::handler::Handler;
use axum::http::Method;

use crate::annotation::AfterAnnotation;
use crate::{Access, AclLayer, Checked, Filtered, HandlerNeed, Loaded, Refusal, Routes};

/// The methods that aide's documents have.
const METHODS: [&str; 8] = ["get", "head", "post", "put", "patch", "delete", "options", "trace"];

impl<S: Clone + Send + Sync + 'static> Routes<S> {
    /// Adds a handler as [`method`](Self::method) does, and has aide describe it for the OpenAPI
    /// document. `describe` is the function that aide's `get_with` takes, and may be
    /// `|operation| operation`.
    /// *Available with the feature `aide`.*
    ///
    /// The manual's page on OpenAPI has an example.
    #[track_caller]
    pub fn api_route<T: 'static, I: OperationInput, O: OperationOutput>(
        self,
        method: Method,
        path: &str,
        handler: impl Handler<T, S> + OperationHandler<I, O>,
        need: impl HandlerNeed<T, S>,
        describe: impl FnOnce(TransformOperation<'_>) -> TransformOperation<'_>,
    ) -> Self {
        // aide gives an operation out only in a router's path, and leaves out one that is hidden.
        let mut operation = None;
        let _ = ApiRouter::new().api_route_with(
            "/",
            get_with(handler.clone(), describe),
            |mut item| {
                operation = item.inner_mut().get.take();
                item
            },
        );
        let mut routes = self.method(method, path, handler, need);
        operation.into_iter().for_each(|operation| routes.list.describe_last(operation));
        routes
    }

    /// Finishes the routes as [`guard`](Self::guard) does, and returns aide's router. Its document
    /// has an operation for each handler that was added with [`api_route`](Self::api_route), with
    /// the route's need in the extension `x-acl`.
    /// *Available with the feature `aide`.*
    #[track_caller]
    pub fn guard_aide(self, layer: AclLayer) -> ApiRouter<S> {
        let operations = self.list.operations::<Operation>(&layer.0);
        let mut router = ApiRouter::from(self.guard(layer));
        for (notes, mut operation) in operations {
            if let Some(method) =
                METHODS.into_iter().find(|it| it.eq_ignore_ascii_case(&notes.method))
            {
                add(&notes, &mut operation);
                router = router.api_route_docs(&notes.path, ApiMethodDocs::new(method, operation));
            }
        }
        router
    }
}

fn add(notes: &Notes, operation: &mut Operation) {
    operation.extensions.insert(Notes::EXTENSION.into(), notes.needs.clone());
    if notes.is_public {
        // aide leaves an empty `security` out, and the document's own would then apply.
        operation.security.clear();
        operation.extensions.insert("security".into(), Json::Array(Vec::new()));
    }
    for (status, response) in &notes.responses {
        let responses = &mut operation.responses.get_or_insert_default().responses;
        if !responses.contains_key(&StatusCode::Range(4))
            && let Ok(response) = from_value(response.clone())
        {
            responses.entry(StatusCode::Code(*status)).or_insert(ReferenceOr::Item(response));
        }
    }
    // A handler that takes `Loaded` has no `Path` for aide to read, and a document must list them.
    for name in notes.unlisted(&json!(operation.parameters)) {
        operation.parameters.extend(from_value(Notes::text_parameter(name)).map(ReferenceOr::Item));
    }
}

/// *Available with the feature `aide`.*
impl OperationInput for Access {}
/// *Available with the feature `aide`.*
impl<T> OperationInput for Loaded<T> {}
/// *Available with the feature `aide`.*
impl<T> OperationInput for Filtered<T> {}

/// An extractor around another takes what that one takes.
macro_rules! wrappers {
    ($([$($generics:tt)*] $wrapper:ty),*) => {$(
        /// *Available with the feature `aide`.*
        impl<$($generics)* T: OperationInput> OperationInput for $wrapper {
            fn operation_input(context: &mut GenContext, operation: &mut Operation) {
                T::operation_input(context, operation);
            }

            fn inferred_early_responses(context: &mut GenContext, operation: &mut Operation) -> Vec<(Option<u16>, Response)> {
                T::inferred_early_responses(context, operation)
            }
        }
    )*};
}
wrappers!([] Checked<T>, [A,] AfterAnnotation<A, T>);

/// The route's need gives the operation its refusals.
/// *Available with the feature `aide`.*
impl OperationOutput for Refusal {
    type Inner = Self;
}
