//! Writes guarded routes into a finished OpenAPI document, whatever made it.

use std::fmt;

use serde_json::{Map, Value, json};

use super::notes::Notes;
use crate::routes::guarded::{GuardedRoute, Serves};
use crate::routes::method::Methods;

const METHODS: [&str; 9] =
    ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"];

/// Why a document does not say what guards each of its operations.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum OpenApiError {
    /// It has no object `paths`.
    NoPaths,
    /// These operations have no guarded route. The others have been written.
    #[non_exhaustive]
    Unguarded {
        /// Each as `GET /news/{id}`.
        operations: Vec<String>,
    },
}

impl fmt::Display for OpenApiError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoPaths => f.write_str("this is no OpenAPI document, since it has no `paths`"),
            Self::Unguarded { operations } => write!(
                f,
                "these operations have no guarded route: {operations:?}; add them to `Routes`, or nest the routes under the document's prefix"
            ),
        }
    }
}

impl std::error::Error for OpenApiError {}

pub(crate) fn write(
    document: &mut Value,
    routes: &[GuardedRoute],
    methods: &Methods,
) -> Result<(), OpenApiError> {
    let paths =
        document.get_mut("paths").and_then(Value::as_object_mut).ok_or(OpenApiError::NoPaths)?;
    let shapes: Vec<_> = routes.iter().map(|route| without_names(&route.plain_path())).collect();
    let mut operations = Vec::new();
    for (path, item) in paths.iter_mut().filter(|(path, _)| !path.starts_with("x-")) {
        let Some(item) = item.as_object_mut() else { continue };
        // What a reference leads to is not looked at, so it must not pass for guarded.
        operations.extend(item.contains_key("$ref").then(|| format!("$ref {path}")));
        for (method, operation) in
            item.iter_mut().filter(|(key, _)| METHODS.contains(&key.as_str()))
        {
            let method = method.to_uppercase();
            match find(routes, &shapes, &method, &without_names(path))
                .zip(operation.as_object_mut())
            {
                Some((route, operation)) => add(Notes::new(route, &method, methods), operation),
                None => operations.push(format!("{method} {path}")),
            }
        }
    }
    if operations.is_empty() { Ok(()) } else { Err(OpenApiError::Unguarded { operations }) }
}

/// A document may name a parameter otherwise than the router does.
fn without_names(path: &str) -> String {
    let mut parts = path.split('{');
    let start = parts.next().unwrap_or_default().to_owned();
    parts
        .fold(start, |path, part| path + "{}" + part.split_once('}').map_or("", |(_, after)| after))
}

/// The route for this very method, or else for GET in place of HEAD, for any method, or the deepest
/// mount. What takes every path says nothing of one operation, which may well be a plain route.
fn find<'r>(
    routes: &'r [GuardedRoute],
    shapes: &[String],
    method: &str,
    path: &str,
) -> Option<&'r GuardedRoute> {
    let serving =
        |serves| routes.iter().zip(shapes).filter(move |(route, _)| route.serves == serves);
    let on_path = |method| {
        serving(Serves::Path).find(|(route, shape)| route.method() == method && *shape == path)
    };
    let is_above = |shape: &str| {
        let prefix = shape.trim_end_matches("/*");
        !prefix.is_empty()
            && path
                .strip_prefix(prefix)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    };
    let mount = || {
        serving(Serves::Mount)
            .filter(|(_, shape)| is_above(shape))
            .max_by_key(|(_, shape)| shape.len())
    };
    let as_get = || on_path(Some("GET")).filter(|_| method == "HEAD");
    on_path(Some(method))
        .or_else(as_get)
        .or_else(|| on_path(None))
        .or_else(mount)
        .map(|(route, _)| route)
}

fn add(notes: Notes, operation: &mut Map<String, Value>) {
    operation.insert(Notes::EXTENSION.into(), notes.needs);
    if notes.is_public {
        operation.insert("security".into(), json!([]));
    }
    for (status, description) in notes.responses {
        if let Some(responses) = operation.entry("responses").or_insert(json!({})).as_object_mut() {
            responses.entry(status.to_string()).or_insert(json!({ "description": description }));
        }
    }
}
