//! A policy as TOML.

use indexmap::IndexMap;
use serde::Serialize;
use toml::ser::{Error, ValueSerializer};
use toml_writer::ToTomlKey;

use crate::policy::document::Document;

/// Lays the file out as people write it, one line for each role, resource and route.
pub(in crate::policy) fn write(document: &Document<'_>) -> Result<String, String> {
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
                self.pair("reason", rule.reason)?;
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
