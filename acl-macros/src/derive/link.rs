//! Whether a list's `link` reaches the object's row.
//!
//! In a subquery a bare name is first looked for in the subquery's own table. So
//! `s.document = id` may compare each share with itself, and give every object the same list.

use syn::{Error, LitStr, Result};

use super::field::Field;

/// Each link must name the struct's table, or a joined one that a field's `column` names.
pub(super) fn check_links(table: &LitStr, fields: &[Field]) -> Result<()> {
    let table = table.value();
    let columns = fields.iter().filter(|field| field.rows.is_none()).flat_map(|it| &it.column);
    let own_and_joined = columns.map(LitStr::value).chain([format!("{table}.id")]);
    let outer = Vec::from_iter(own_and_joined.flat_map(|sql| tables_named(&sql)));
    for (rows, link) in fields.iter().flat_map(|field| &field.rows) {
        // The name or alias that ends `rows` hides an outer table of that name.
        let inner = tables_named(&format!("{}.id", rows.value().trim_end())).pop();
        let is_outer = |name: &String| outer.contains(name) && Some(name) != inner.as_ref();
        if !tables_named(&link.value()).iter().any(is_outer) {
            let message = format!(
                "this `link` names no column of `{table}`, so every object may get the same list: write the object's column with its table, as in `{table}.id`, and give `rows` another alias than that"
            );
            return Err(Error::new(link.span(), message));
        }
    }
    Ok(())
}

/// The table of each name such as `d.id`, in lower case and without quotes or a schema.
fn tables_named(sql: &str) -> Vec<String> {
    let outside_texts = Vec::from_iter(sql.split('\'').step_by(2)).join(" ");
    let plain = outside_texts.replace(['"', '`'], "").to_lowercase();
    let names = plain.split(|c: char| !c.is_alphanumeric() && !"_$.".contains(c));
    let tables = names.filter_map(|name| name.rsplit('.').nth(1));
    tables.filter(|table| !table.chars().all(char::is_numeric)).map(String::from).collect()
}
