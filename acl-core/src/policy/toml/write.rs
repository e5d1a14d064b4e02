//! TOML.

use std::rc::Rc;

use indexmap::IndexMap;
use serde::Serialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue};
use toml::ser::{Error, ValueSerializer};
use toml_writer::ToTomlKey;

use super::document::Document;
use super::error::LoadError;
use super::report::{At, position};
use super::tree::{Node, Value, too_deep};
use crate::limits;

pub(super) fn parse(text: &str) -> Result<Node, LoadError> {
    let root = DeTable::parse(text).map_err(|error| {
        let found = error.span().and_then(|span| text.get(span)).unwrap_or_default();
        let message = match error.message() {
            "duplicate key" => format!("the key {found} is repeated"),
            cause if cause.contains("recurs") => too_deep(),
            cause if found.is_empty() || found.len() > 40 => format!("invalid TOML: {cause}"),
            cause => format!("invalid TOML at {found:?}: {cause}"),
        };
        LoadError::new(error.span().map(|span| position(text, span.start)), message)
    })?;
    let root = Spanned::new(root.span(), DeValue::Table(root.into_inner()));
    let node = convert(text, &root, 0);
    dismantle(root);
    node
}

fn convert(text: &str, source: &Spanned<DeValue<'_>>, depth: usize) -> Result<Node, LoadError> {
    let at = At(source.span().start);
    if depth > limits::NESTING {
        return Err(LoadError::new(Some(position(text, at.0)), too_deep()));
    }
    let value = match source.get_ref() {
        DeValue::String(text) => Value::Text(text.as_ref().into()),
        DeValue::Integer(_) => Value::Bare(text.get(source.span()).unwrap_or_default().into()),
        DeValue::Float(_) => Value::Other("a decimal number"),
        DeValue::Boolean(flag) => Value::Flag(*flag),
        DeValue::Datetime(_) => Value::Other("a date"),
        DeValue::Array(items) => {
            let items = items.iter().map(|item| convert(text, item, depth + 1));
            Value::List(Rc::new(items.collect::<Result<_, _>>()?))
        }
        DeValue::Table(table) => {
            let mut entries = Vec::with_capacity(table.len());
            for (key, value) in table {
                let name = Value::Text(key.get_ref().as_ref().into());
                let key = Node { at: At(key.span().start), value: name };
                entries.push((key, convert(text, value, depth + 1)?));
            }
            entries.sort_by_key(|(key, _)| key.at);
            Value::Table(Rc::new(entries))
        }
    };
    Ok(Node { at, value })
}

/// The parser bounds dotted keys and brackets separately, so together they can nest thousands
/// deep: too deep for the recursion of an ordinary drop.
fn dismantle(root: Spanned<DeValue<'_>>) {
    let mut pending = vec![root];
    while let Some(value) = pending.pop() {
        match value.into_inner() {
            DeValue::Array(items) => pending.extend(items),
            DeValue::Table(table) => pending.extend(table.into_iter().map(|(_, value)| value)),
            _ => {}
        }
    }
}

/// Lays the file out as people write it, one line for each role, resource and route.
pub(super) fn write(document: &Document<'_>) -> Result<String, String> {
    let mut out = Layout::default();
    out.document(document).map_err(|error| error.to_string())?;
    Ok(out.0)
}

#[derive(Default)]
struct Layout(String);

impl Layout {
    fn document(&mut self, document: &Document<'_>) -> Result<(), Error> {
        let Document {
            version,
            privileges,
            combine,
            scopes,
            roles,
            resources,
            attributes,
            conditions,
            allow,
            deny,
            forbid,
            http,
        } = document;
        self.pair("version", Some(version))?;
        self.pair("privileges", privileges.as_ref())?;
        self.pair("combine", combine.as_ref())?;
        self.pair("scopes", Some(scopes).filter(|list| !list.is_empty()))?;
        self.table("roles", roles)?;
        self.table("resources", resources)?;
        self.table("attributes.caller", &attributes.caller)?;
        self.table("attributes.resource", &attributes.resource)?;
        self.table("attributes.context", &attributes.context)?;
        self.table("conditions", conditions)?;
        for (name, rules) in [("allow", allow), ("deny", deny), ("forbid", forbid)] {
            for rule in rules {
                self.0.extend(["\n[[", name, "]]\n"]);
                self.pair("roles", Some(&rule.roles))?;
                self.pair("resources", Some(&rule.resources))?;
                self.pair("privileges", Some(&rule.privileges))?;
                self.pair("when", rule.when.as_ref())?;
            }
        }
        if http.has_values() {
            self.0.push_str("\n[http]\n");
            self.pair("strict", http.strict.then_some(true))?;
            self.pair("anonymous", http.anonymous)?;
            self.pair("signed_in", http.signed_in)?;
            self.pair("public", Some(&http.public).filter(|list| !list.is_empty()))?;
            self.pair("deferred", Some(&http.deferred).filter(|list| !list.is_empty()))?;
        }
        self.table("http.methods", &http.methods)?;
        self.table("http.routes", &http.routes)
    }

    fn table(
        &mut self,
        name: &str,
        entries: &IndexMap<impl AsRef<str>, impl Serialize>,
    ) -> Result<(), Error> {
        if !entries.is_empty() {
            self.0.extend(["\n[", name, "]\n"]);
        }
        entries.iter().try_for_each(|(key, value)| self.pair(key.as_ref(), Some(value)))
    }

    fn pair(&mut self, key: &str, value: Option<impl Serialize>) -> Result<(), Error> {
        if let Some(value) = value {
            self.0.extend([&key.to_toml_key(), " = "]);
            value.serialize(ValueSerializer::new(&mut self.0))?;
            self.0.push('\n');
        }
        Ok(())
    }
}
