//! The operations of an OpenAPI 3 or Swagger 2 document.

use std::path::Path;

use acl_core::internal::read_text;
use serde_json::Value;

use crate::failure::Failure;

const METHODS: [&str; 9] =
    ["GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE", "TRACE", "QUERY"];

pub struct Operation {
    pub method: &'static str,
    /// The base path and the template.
    pub path: String,
}

impl Operation {
    /// The path with `filler` for each segment that has a parameter.
    pub fn example(&self, filler: &str) -> String {
        let path = self.path.split(['?', '#']).next().unwrap_or_default();
        let segments = path.split('/').map(|part| if part.contains('{') { filler } else { part });
        segments.collect::<Vec<_>>().join("/")
    }
}

pub fn read(file: &Path, base_path: Option<&str>) -> Result<Vec<Operation>, Failure> {
    let bad = |cause: String| Failure::Input(format!("{}: {cause}", file.display()));
    let document = parse(&read_text(file)?).map_err(bad)?;
    let paths = document["paths"].as_object();
    let paths =
        paths.ok_or_else(|| bad("it has no `paths`, so it is not an OpenAPI document".into()))?;
    let mut operations = Vec::new();
    for (template, item) in paths.iter().filter(|(key, _)| !key.starts_with("x-")) {
        let referred = item["$ref"].as_str().map(|reference| {
            let target = reference.strip_prefix('#').and_then(|pointer| document.pointer(pointer));
            target.filter(|target| target.get("$ref").is_none()).ok_or_else(|| {
                bad(format!(
                    "{template:?} refers to {reference:?}: bundle the document into one file"
                ))
            })
        });
        let referred = referred.transpose()?.unwrap_or(item);
        for method in METHODS {
            let key = method.to_lowercase();
            let Some(operation) = item.get(&key).or(referred.get(&key)) else { continue };
            let declared = [operation, item, referred, &document].into_iter().find_map(base_of);
            let base = base_path.or(declared.as_deref()).unwrap_or_default().trim_matches('/');
            let slash = if base.is_empty() { "" } else { "/" };
            operations.push(Operation { method, path: format!("{slash}{base}{template}") });
        }
    }
    if operations.is_empty() { Err(bad("it has no operations".into())) } else { Ok(operations) }
}

fn parse(text: &str) -> Result<Value, String> {
    if text.trim_start().starts_with('{') {
        return serde_json::from_str(text).map_err(|error| error.to_string());
    }
    // The defaults suit settings files, and large APIs pass them.
    let budget = serde_saphyr::budget! { max_events: 20_000_000, max_nodes: 10_000_000 };
    let options = serde_saphyr::options! { budget: budget };
    serde_saphyr::from_str_with_options(text, options).map_err(|error| error.to_string())
}

/// The path of the first server that this part of the document names.
fn base_of(part: &Value) -> Option<String> {
    let server = &part["servers"][0];
    let mut url = server["url"].as_str().or(part["basePath"].as_str())?.to_owned();
    for (name, variable) in server["variables"].as_object().into_iter().flatten() {
        url = url.replace(&format!("{{{name}}}"), variable["default"].as_str().unwrap_or_default());
    }
    Some(match url.split_once("//") {
        Some((_, rest)) => rest.split_once('/').map_or("", |(_, path)| path).to_owned(),
        None => url,
    })
}
