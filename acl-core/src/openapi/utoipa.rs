//! utoipa's operations, for both adapters.

pub use ::utoipa::openapi::Paths;
use ::utoipa::openapi::path::{HttpMethod, Operation, ParameterBuilder, ParameterIn};
use ::utoipa::openapi::{ObjectBuilder, RefOr, Required, Response, Schema, Type};

use super::notes::Notes;

/// Schemas, each with its name.
pub type Schemas = Vec<(String, RefOr<Schema>)>;

const METHODS: [(&str, HttpMethod); 8] = [
    ("GET", HttpMethod::Get),
    ("HEAD", HttpMethod::Head),
    ("POST", HttpMethod::Post),
    ("PUT", HttpMethod::Put),
    ("PATCH", HttpMethod::Patch),
    ("DELETE", HttpMethod::Delete),
    ("OPTIONS", HttpMethod::Options),
    ("TRACE", HttpMethod::Trace),
];

/// What utoipa says of a handler for one method.
#[allow(missing_debug_implementations, reason = "utoipa's types have none by default")]
#[derive(Clone)]
pub struct Described {
    /// The method, in upper case.
    pub method: &'static str,
    /// The path, as the handler's attribute gives it.
    pub path: String,
    operation: Operation,
    schemas: Schemas,
}

/// One for each of a handler's operations.
pub fn operations(paths: &Paths, schemas: &Schemas) -> Vec<Described> {
    let each = paths.paths.keys().flat_map(|path| METHODS.map(|method| (path, method)));
    let described = each.filter_map(|(path, (method, kind))| {
        let operation = paths.get_path_operation(path, kind)?.clone();
        Some(Described { method, path: path.clone(), operation, schemas: schemas.clone() })
    });
    described.collect()
}

/// The paths and the schemas of these guarded operations.
pub fn document(operations: Vec<(Notes, Described)>) -> (Paths, Schemas) {
    let (mut paths, mut all_schemas) = (Paths::new(), Schemas::new());
    for (notes, Described { mut operation, schemas, .. }) in operations {
        let kind = METHODS.into_iter().find(|(name, _)| *name == notes.method).map(|(_, it)| it);
        // Of two routes for one method and path, actix-web serves the first.
        let is_new =
            |kind: &HttpMethod| paths.get_path_operation(&notes.path, kind.clone()).is_none();
        let Some(kind) = kind.filter(is_new) else { continue };
        add(&notes, &mut operation);
        paths.add_path_operation(notes.path, vec![kind], operation);
        all_schemas.extend(schemas);
    }
    (paths, all_schemas)
}

fn add(notes: &Notes, operation: &mut Operation) {
    operation
        .extensions
        .get_or_insert_default()
        .insert(Notes::EXTENSION.into(), notes.needs.clone());
    if notes.is_public {
        operation.security = Some(Vec::new());
    }
    for &(status, description) in &notes.responses {
        operation
            .responses
            .responses
            .entry(status.to_string())
            .or_insert_with(|| Response::new(description).into());
    }
    // A handler that takes `Loaded` has no `Path` for utoipa to read, and a document must list them.
    for name in &notes.parameters {
        let parameters = operation.parameters.get_or_insert_default();
        let is_listed = parameters.iter().any(|parameter| match parameter {
            RefOr::T(parameter) => {
                parameter.name == *name && parameter.parameter_in == ParameterIn::Path
            }
            RefOr::Ref(_) => true,
        });
        if !is_listed {
            let parameter = ParameterBuilder::new()
                .name(name)
                .parameter_in(ParameterIn::Path)
                .required(Required::True);
            parameters.push(RefOr::T(
                parameter.schema(Some(ObjectBuilder::new().schema_type(Type::String))).build(),
            ));
        }
    }
}
