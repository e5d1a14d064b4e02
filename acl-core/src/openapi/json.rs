//! Writes guarded routes into a finished OpenAPI document, whatever made it.

use std::fmt;

use serde_json::{Map, Value, json};

use super::notes::{Answering, Notes, RefusalBody};
use crate::http::needs::guarded::{GuardedRoute, Serves};

const METHODS: [&str; 9] =
    ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"];

/// The error of an adapter's `write_openapi`, when it cannot match every operation of a document
/// with a guarded route. An operation is one method on one path.
/// *Available with the feature `openapi`.*
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum OpenApiError {
    /// The document has no `paths` object, and nothing was written.
    NoPaths,
    /// Some operations have no guarded route. The needs of the others have been written.
    #[non_exhaustive]
    Unguarded {
        /// The operations, each written as `GET /news/{id}`.
        operations: Vec<String>,
    },
    /// Every operation has been given a need, but some match no route of their own, and got the
    /// need of a mount above their path.
    ///
    /// An unguarded route at such a path would look the same. So compare the list with the
    /// operations that you know the mounted service to serve, and ignore the error if they agree.
    /// This is returned only if no operation is [`Unguarded`](Self::Unguarded).
    #[non_exhaustive]
    BelowMounts {
        /// The operations, each written as `GET /news/{id}`.
        operations: Vec<String>,
    },
}

impl fmt::Display for OpenApiError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoPaths => f.write_str("this is no OpenAPI document, since it has no `paths`"),
            Self::Unguarded { operations } => write!(
                f,
                "these operations have no guarded route: {operations:?}; add them to `Routes`, with their paths as they stand under `paths`, since `servers` is not read"
            ),
            Self::BelowMounts { operations } => write!(
                f,
                "these operations are guarded only if the mount above them serves them: {operations:?}"
            ),
        }
    }
}

impl std::error::Error for OpenApiError {}

pub(crate) fn write(
    document: &mut Value,
    routes: &[GuardedRoute],
    mut answering: Answering,
) -> Result<(), OpenApiError> {
    if document.get("swagger").is_some() {
        answering.body = RefusalBody::Undescribed;
    }
    let paths =
        document.get_mut("paths").and_then(Value::as_object_mut).ok_or(OpenApiError::NoPaths)?;
    let shapes: Vec<_> = routes.iter().map(|route| without_names(&route.plain_path())).collect();
    let (mut operations, mut mounted) = (Vec::new(), Vec::new());
    for (path, item) in paths.iter_mut().filter(|(path, _)| !path.starts_with("x-")) {
        let Some(item) = item.as_object_mut() else { continue };
        // What a reference leads to is not looked at, so it must not pass for guarded.
        operations.extend(item.contains_key("$ref").then(|| format!("$ref {path}")));
        for (method, operation) in operations_of(item) {
            match find(routes, &shapes, &method, path).zip(operation.as_object_mut()) {
                Some((route, operation)) => {
                    mounted.extend(
                        (route.serves == Serves::Mount).then(|| format!("{method} {path}")),
                    );
                    add(Notes::new(route, &method, &answering), operation);
                }
                None => operations.push(format!("{method} {path}")),
            }
        }
    }
    match (operations.is_empty(), mounted.is_empty()) {
        (false, _) => Err(OpenApiError::Unguarded { operations }),
        (true, false) => Err(OpenApiError::BelowMounts { operations: mounted }),
        (true, true) => Ok(()),
    }
}

/// The operations on one path, each with its method.
pub(super) fn operations_of(item: &mut Map<String, Value>) -> Vec<(String, &mut Value)> {
    let mut operations = Vec::new();
    for (key, value) in item {
        match (key.as_str(), value) {
            ("additionalOperations", Value::Object(others)) => {
                operations.extend(others.iter_mut().map(|(method, it)| (method.clone(), it)));
            }
            (key, value) if METHODS.contains(&key) => operations.push((key.to_uppercase(), value)),
            _ => {}
        }
    }
    operations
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
    named: &str,
) -> Option<&'r GuardedRoute> {
    let path = &without_names(named);
    let serving =
        |serves| routes.iter().zip(shapes).filter(move |(route, _)| route.serves == serves);
    let on_path = |method| {
        let alike = serving(Serves::Path)
            .filter(|(route, shape)| route.method() == method && *shape == path);
        // Routes that differ only by a regex are told apart by their parameters' names.
        alike.min_by_key(|(route, _)| route.plain_path() != named)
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
    } else if operation.get("security") == Some(&json!([])) {
        operation.remove("security");
    }
    for (status, response) in notes.responses {
        if let Some(responses) = operation.entry("responses").or_insert(json!({})).as_object_mut()
            && !responses.contains_key(Notes::ANY_REFUSAL)
        {
            responses.entry(status.to_string()).or_insert(response);
        }
    }
}
