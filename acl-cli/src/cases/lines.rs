//! Reads cases with real values, one JSON object a line.

use acl_core::Roles;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::table::{Numbered, Row};
use crate::values::{Attributes, Now};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a case")]
struct Line {
    /// Required, so that a case that forgets its caller does not pass as a denial.
    #[serde(deserialize_with = "Option::deserialize")]
    caller: Option<Roles>,
    object: Option<Attributes>,
    context: Option<Attributes>,
    now: Option<Now>,
    resource: Option<String>,
    privilege: Option<String>,
    request: Option<String>,
    expect: Value,
    #[serde(rename = "note")]
    _note: Option<IgnoredAny>,
}

pub struct Values {
    pub caller: Option<Roles>,
    pub object: Option<Attributes>,
    pub context: Attributes,
    pub now: Option<Now>,
}

pub fn cases(text: &str) -> Vec<Numbered<(Row, Values)>> {
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    lines.map(|(number, line)| (number, case(line))).collect()
}

fn case(line: &str) -> Result<(Row, Values), String> {
    let Line { caller, object, context, now, resource, privilege, request, expect, .. } =
        serde_json::from_str(line)
            .map_err(|error| error.to_string().replace(" at line 1 column ", " at column "))?;
    let expect = expect.as_str().map_or_else(|| expect.to_string(), String::from);
    let cells = [
        ("resource", resource),
        ("privilege", privilege),
        ("request", request),
        ("expect", Some(expect)),
    ];
    let row = cells.into_iter().filter_map(|(name, cell)| Some((name, cell?))).collect();
    Ok((row, Values { caller, object, context: context.unwrap_or_default(), now }))
}
