//! Reads cases with real values, one JSON object a line or all in one array.

use acl_core::Roles;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::table::{Numbered, Reading, Row};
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

/// The text with each comment's line left empty.
pub fn without_comments(text: &str) -> String {
    let is_comment = |line: &str| ["#", "//"].iter().any(|it| line.trim_start().starts_with(it));
    let mut kept = String::with_capacity(text.len() + 1);
    kept.extend(text.lines().flat_map(|line| [if is_comment(line) { "" } else { line }, "\n"]));
    kept.pop();
    kept
}

/// The text is [`without_comments`].
pub fn cases(text: &str) -> Reading<'_, (Row, Values)> {
    if text.trim_start().starts_with('[') {
        return array(text);
    }
    let filled = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    Box::new(filled.map(|(line, text)| Start { line, column: 0 }.read(text)))
}

/// Each item is read alone, so that it has its own line and its own mistake.
fn array(text: &str) -> Reading<'_, (Row, Values)> {
    let mut start = Start { line: 1, column: 0 };
    let items = match serde_json::from_str::<Vec<IgnoredAny>>(text) {
        Ok(items) => items,
        Err(error) => return Box::new(std::iter::once(start.mistake(&error))),
    };
    let mut rest = text;
    let next = move |_| {
        // The array is well formed, so one `[` or `,` stands before each item.
        let item = rest.trim_start()[1..].trim_start();
        start.pass(&rest[..rest.len() - item.len()]);
        let mut values = serde_json::Deserializer::from_str(item).into_iter::<IgnoredAny>();
        values.next();
        let (item, after) = item.split_at(values.byte_offset());
        let case = start.read(item);
        start.pass(item);
        rest = after;
        case
    };
    Box::new(items.into_iter().map(next))
}

/// Where a piece of JSON starts in the file.
struct Start {
    line: usize,
    /// The bytes before it on its line.
    column: usize,
}

impl Start {
    fn pass(&mut self, text: &str) {
        self.line += text.matches('\n').count();
        self.column = text.rsplit_once('\n').map_or(self.column + text.len(), |(_, it)| it.len());
    }

    fn read(&self, text: &str) -> Numbered<(Row, Values)> {
        serde_json::from_str(text)
            .map_or_else(|it| self.mistake(&it), |it| (self.line, Ok(case(it))))
    }

    fn mistake<T>(&self, error: &serde_json::Error) -> Numbered<T> {
        let (line, column) = (error.line(), error.column());
        let in_file = column + if line == 1 { self.column } else { 0 };
        let place = format!(" at line {line} column {column}");
        let message = error.to_string().replace(&place, &format!(" at column {in_file}"));
        (self.line + line.saturating_sub(1), Err(message))
    }
}

fn case(line: Line) -> (Row, Values) {
    let Line { caller, object, context, now, resource, privilege, request, expect, .. } = line;
    let expect = expect.as_str().map_or_else(|| expect.to_string(), String::from);
    let cells = [
        ("resource", resource),
        ("privilege", privilege),
        ("request", request),
        ("expect", Some(expect)),
    ];
    let row = cells.into_iter().filter_map(|(name, cell)| Some((name, cell?))).collect();
    (row, Values { caller, object, context: context.unwrap_or_default(), now })
}
