//! utoipa's operations, for both adapters and for any version of utoipa.
//!
//! Its values keep their own types, since a trip through JSON and back would lose parts of their schemas.
//! So what must name those types is a macro, which expands where that version is.

pub use serde_core::Serialize;

/// What utoipa says of a handler for one method.
#[allow(missing_debug_implementations, reason = "utoipa's types have none by default")]
#[derive(Clone)]
pub struct Described<Paths, Schemas> {
    /// The method, in upper case.
    pub method: String,
    /// The path, as the handler's attribute gives it.
    pub path: String,
    /// All the handler's operations.
    pub paths: Paths,
    /// The schemas that they refer to, each with its name.
    pub schemas: Schemas,
}

/// One for each of a handler's operations.
pub fn operations<P: Serialize + Clone, S: Clone>(paths: &P, schemas: &S) -> Vec<Described<P, S>> {
    let mut json = serde_json::to_value(paths).unwrap_or_default();
    let mut described = Vec::new();
    for (path, item) in json.as_object_mut().into_iter().flatten() {
        for (method, _) in item.as_object_mut().into_iter().flat_map(super::json::operations_of) {
            let (path, paths, schemas) = (path.clone(), paths.clone(), schemas.clone());
            described.push(Described { method, path, paths, schemas });
        }
    }
    described
}

/// The paths and the schemas of some guarded operations, in the types of the crate `$utoipa`.
#[doc(hidden)]
#[macro_export]
macro_rules! __utoipa_document {
    ($utoipa:path, $operations:expr) => {{
        use $crate::internal::{Notes, serde_json, utoipa::Described};
        use $utoipa as generator;
        use generator::openapi::{HttpMethod, Paths, RefOr, Response, Schema};

        type Schemas = ::std::vec::Vec<(::std::string::String, RefOr<Schema>)>;
        let operations: ::std::vec::Vec<(Notes, Described<Paths, Schemas>)> = $operations;
        let (mut paths, mut schemas) = (Paths::new(), Schemas::new());
        for (notes, described) in operations {
            let kind = |method: &str| serde_json::from_value::<HttpMethod>(method.to_lowercase().into()).ok();
            let own = kind(&described.method).and_then(|it| described.paths.get_path_operation(&described.path, it));
            let ::std::option::Option::Some((mut operation, kind)) = own.cloned().zip(kind(&notes.method)) else {
                continue;
            };
            // Of two routes for one method and path, actix-web serves the first.
            if paths.get_path_operation(&notes.path, kind.clone()).is_some() {
                continue;
            }
            operation.extensions.get_or_insert_default().insert(Notes::EXTENSION.into(), notes.needs.clone());
            if notes.is_public {
                operation.security = ::std::option::Option::Some(::std::vec::Vec::new());
            }
            let responses = &mut operation.responses.responses;
            for (status, response) in &notes.responses {
                let response = serde_json::from_value::<Response>(response.clone()).ok();
                if let (false, ::std::option::Option::Some(response)) = (responses.contains_key(Notes::ANY_REFUSAL), response) {
                    responses.entry(status.to_string()).or_insert(response.into());
                }
            }
            // A handler that takes `Loaded` has no `Path` for utoipa to read, and a document must list them.
            for name in notes.unlisted(&serde_json::json!(operation.parameters)) {
                let parameters = operation.parameters.get_or_insert_default();
                parameters.append(&mut serde_json::from_value(serde_json::json!([Notes::text_parameter(name)])).unwrap_or_default());
            }
            paths.add_path_operation(notes.path, ::std::vec![kind], operation);
            schemas.extend(described.schemas);
        }
        (paths, schemas)
    }};
}

#[cfg(feature = "utoipa")]
pub use ::utoipa::{self as generator, openapi::Paths};

/// Schemas, each with its name.
#[cfg(feature = "utoipa")]
pub type Schemas = Vec<(String, ::utoipa::openapi::RefOr<::utoipa::openapi::Schema>)>;
