//! The matrix as one HTML page. The policy enters it only as JSON, and the script puts each id into
//! the page as text.

use std::io::{self, Write};

use foldhash::HashMap;
use serde_json::{Value, json};

use super::sheet::Sheet;
use crate::output::Streamed;

pub fn write(sheet: &Sheet<'_>, title: &str, out: &mut impl Write) -> io::Result<()> {
    let page = include_str!("page.html")
        .replace("/*STYLE*/", include_str!("page.css"))
        .replace("/*SCRIPT*/", include_str!("page.js"));
    let (start, end) = page.split_once("/*DATA*/").unwrap_or_default();
    // With no `<`, the data cannot end its element.
    let escaped = |data: Value| data.to_string().replace('<', "\\u003c");
    let Sheet { roles, resources, privileges, .. } = sheet;
    let axes = json!({ "roles": roles, "resources": resources, "privileges": privileges });
    let (title, axes) = (escaped(title.into()), escaped(axes));
    write!(out, r#"{start}{{"title":{title},"axes":{axes},"cells":"#)?;

    // Positions in `decisions`: by resource, then role, then privilege.
    let (mut known, mut decisions) = (HashMap::default(), Vec::new());
    let pairs = resources.iter().flat_map(|row| roles.iter().map(move |column| (row, column)));
    let cells = pairs.flat_map(|(row, column)| sheet.cells(row, column)).map(|cell| {
        *known.entry(cell.rule_ids()).or_insert_with(|| {
            decisions.push(escaped(json!(cell.decision())));
            decisions.len() - 1
        })
    });
    serde_json::to_writer(&mut *out, &Streamed::new(cells))?;
    write!(out, r#","decisions":[{}]}}{end}"#, decisions.join(","))
}
