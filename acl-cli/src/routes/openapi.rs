//! The operations of an OpenAPI 3 or Swagger 2 document.

use std::path::Path;

use acl_core::internal::{Node, read_text};
use percent_encoding::percent_decode_str;

use crate::failure::Failure;

const METHODS: [&str; 9] =
    ["GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE", "TRACE", "QUERY"];
const MOST_REFERENCES: usize = 64;

pub struct Operation {
    pub method: String,
    /// The base path and the template, with parameters that span segments spelled out.
    pub path: String,
}

pub fn read(file: &Path, base_path: Option<&str>) -> Result<Vec<Operation>, Failure> {
    let bad = |cause: String| Failure::Input(format!("{}: {cause}", file.display()));
    let document = Node::of_data(&read_text(file)?).map_err(|error| bad(error.to_string()))?;
    operations(&document, base_path).map_err(bad)
}

fn operations(document: &Node, base_path: Option<&str>) -> Result<Vec<Operation>, String> {
    let paths =
        document.get("paths").ok_or("it has no `paths`, so it is not an OpenAPI document")?;
    let mut operations = Vec::new();
    for (template, item) in paths.entries().filter(|(key, _)| !key.starts_with("x-")) {
        let items = followed(document, item).map_err(|why| format!("{template:?} {why}"))?;
        let first = |key: &str| items.iter().find_map(|item| item.get(key));
        let usual =
            METHODS.into_iter().filter_map(|name| Some((name, first(&name.to_lowercase())?)));
        for (method, operation) in
            usual.chain(first("additionalOperations").into_iter().flat_map(Node::entries))
        {
            let parts = || [operation].into_iter().chain(items.iter().copied());
            let base = match base_path {
                Some(base) => base.to_owned(),
                None => {
                    parts().chain([document]).find_map(base_of).transpose()?.unwrap_or_default()
                }
            };
            let parameters =
                parts().filter_map(|part| part.get("parameters")).flat_map(Node::items);
            let parameters = parameters.filter_map(|it| followed(document, it).ok()?.pop());
            let template = spell_out(document, template, &parameters.collect::<Vec<_>>());
            let base = base.split('/').filter(|part| !matches!(*part, "" | "." | ".."));
            let path = base.flat_map(|part| ["/", part]).chain([&*template]).collect();
            operations.push(Operation { method: method.to_ascii_uppercase(), path });
        }
    }
    if operations.is_empty() { Err("it has no operations".into()) } else { Ok(operations) }
}

/// A part of the document, and each that its `$ref` leads on to.
fn followed<'d>(document: &'d Node, mut part: &'d Node) -> Result<Vec<&'d Node>, String> {
    let mut parts = vec![part];
    while let Some(reference) = part.get("$ref").and_then(Node::text) {
        let pointer =
            reference.strip_prefix("#/").map(|it| percent_decode_str(it).decode_utf8_lossy());
        let pointer = pointer
            .ok_or_else(|| format!("refers to {reference:?}: bundle the document into one file"))?;
        let step = |from: &'d Node, key: &str| {
            let key = key.replace("~1", "/").replace("~0", "~");
            from.get(&key).or_else(|| from.items().get(key.parse::<usize>().ok()?))
        };
        let target = pointer.split('/').try_fold(document, step);
        part = target.ok_or_else(|| format!("refers to {reference:?}, which is not there"))?;
        parts.push(part);
        if parts.len() > MOST_REFERENCES {
            return Err(format!("refers to {reference:?} in a circle"));
        }
    }
    Ok(parts)
}

/// The path of the first server that this part of the document names.
fn base_of(part: &Node) -> Option<Result<String, String>> {
    let server = part.get("servers").and_then(|servers| servers.items().first());
    let url = server.and_then(|server| server.get("url")).or(part.get("basePath"));
    let mut url = url?.text()?.to_owned();
    for (name, variable) in
        server.and_then(|it| it.get("variables")).into_iter().flat_map(Node::entries)
    {
        let Some(default) = variable.get("default").and_then(Node::text) else {
            return Some(Err(format!(
                "the server's {name:?} needs a string as its default, or pass --base-path"
            )));
        };
        url = url.replace(&format!("{{{name}}}"), default);
    }
    Some(Ok(match url.split_once("//") {
        Some((_, rest)) => rest.split_once('/').map_or("", |(_, path)| path).to_owned(),
        None => url,
    }))
}

/// Writes out each parameter that spans segments, as its `pattern` or a `{name=a/*}` says.
fn spell_out(document: &Node, template: &str, parameters: &[&Node]) -> String {
    let pattern_of = |name: &str| {
        let has =
            |parameter: &Node, key, text| parameter.get(key).and_then(Node::text) == Some(text);
        let parameter =
            parameters.iter().find(|it| has(it, "name", name) && has(it, "in", "path"))?;
        let schema = parameter.get("schema").and_then(|it| followed(document, it).ok()?.pop());
        schema.unwrap_or(parameter).get("pattern")?.text()
    };
    let (mut path, mut rest) = (String::new(), template);
    while let Some((before, (inner, after))) =
        rest.split_once('{').and_then(|(a, b)| Some((a, b.split_once('}')?)))
    {
        let (name, form) =
            inner.split_once('=').map_or((inner, None), |(name, form)| (name, Some(form)));
        let spelled = form.or_else(|| pattern_of(name)).and_then(|form| segments_of(name, form));
        path.extend([before, &spelled.unwrap_or(format!("{{{name}}}"))]);
        rest = after;
    }
    path + rest
}

/// `shelves/[^/]+` is `shelves/{name}`. `None` unless it is such a list of several segments.
fn segments_of(name: &str, form: &str) -> Option<String> {
    let form =
        form.trim_start_matches('^').trim_end_matches('$').replace("\\/", "/").replace("[^/", "[^");
    let is_literal = |part: &str| part.chars().all(|c| c.is_alphanumeric() || "-_~".contains(c));
    let is_one = |part: &str| {
        part.matches('(').count() == part.matches(')').count()
            && part.matches('[').count() == part.matches(']').count()
    };
    let parts = form.split('/').map(|part| match part {
        "" => None,
        "**" | ".+" | ".*" => Some(format!("{{*{name}}}")),
        _ if is_literal(part) => Some(part.to_owned()),
        _ => is_one(part).then(|| format!("{{{name}}}")),
    });
    let parts = parts.collect::<Option<Vec<_>>>()?;
    (parts.len() > 1 || form == "**").then(|| parts.join("/"))
}
