//! What can be told from the SQL that places a list in another table's rows.
//!
//! This is no parser. Wherever the text is not plainly of the form that is asked about, the answer is no.

use crate::column::Source;

/// A `link` that is one equality between the two tables, perhaps with tests of the list's own.
pub(crate) struct KeyedLink {
    /// The object's column.
    pub(crate) outer: &'static str,
    /// The column of the list's table that equals it.
    pub(crate) inner: &'static str,
    pub(crate) tests: Vec<&'static str>,
}

impl KeyedLink {
    pub(crate) fn read(from: &str, link: &'static str) -> Option<Self> {
        let is_outer = |name: &str| names_another_table(name, from);
        let reads_outer = |test: &&str| test.split(|c| !is_of_path(c)).any(is_outer);
        let (ties, tests): (Vec<_>, _) = conjuncts(link)?.into_iter().partition(reads_outer);
        let [tie] = ties[..] else { return None };
        let (left, right) = tie.split_once('=')?;
        let (left, right) = (left.trim(), right.trim());
        let (outer, inner) = if is_outer(left) { (left, right) } else { (right, left) };
        let is_keyed = is_outer(outer) && !is_outer(inner) && inner.chars().all(is_of_path);
        is_keyed.then_some(Self { outer, inner, tests })
    }
}

/// The parts between the outermost ANDs, unless one of those might belong to something else.
fn conjuncts(sql: &str) -> Option<Vec<&str>> {
    if ["--", "/*", "$", "\\"].iter().any(|it| sql.contains(it)) {
        return None;
    }
    let (mut parts, mut part_start, mut word_start) = (Vec::new(), 0, 0);
    let (mut depth, mut quote) = (0, None);
    for (at, c) in sql.char_indices().chain([(sql.len(), ' ')]).filter(|it| !is_of_name(it.1)) {
        if depth == 0 && quote.is_none() {
            match &*sql[word_start..at].to_ascii_lowercase() {
                "or" | "between" | "case" => return None,
                "and" => {
                    parts.push(&sql[part_start..word_start]);
                    part_start = at;
                }
                _ => {}
            }
        }
        match (c, quote) {
            _ if quote == Some(c) => quote = None,
            ('\'' | '"', None) => quote = Some(c),
            ('(' | '[', None) => depth += 1,
            (')' | ']', None) => depth -= 1,
            _ => {}
        }
        word_start = at + c.len_utf8();
    }
    parts.push(&sql[part_start..]);
    Some(parts)
}

/// Whether a column is written with a table that `from` does not name.
pub(crate) fn is_of_another_table(column: &Source, from: &str) -> bool {
    match column {
        Source::InTable(table, _) => is_another_table(table, from),
        Source::Written(sql) => names_another_table(sql, from),
        Source::Named(_) | Source::Computed(_) => false,
    }
}

fn names_another_table(column: &str, from: &str) -> bool {
    let parts = column.rsplit_once('.').filter(|(_, name)| name.chars().all(is_of_path));
    parts.is_some_and(|(table, _)| is_another_table(table, from))
}

fn is_another_table(table: &str, from: &str) -> bool {
    let name = table.split(|c| !is_of_name(c)).rfind(|word| !word.is_empty());
    let is_in_from = |name| from.split(|c| !is_of_name(c)).any(|it| it.eq_ignore_ascii_case(name));
    table.chars().all(is_of_path) && name.is_some_and(|name| !is_in_from(name))
}

fn is_of_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_of_path(c: char) -> bool {
    is_of_name(c) || ".\"`".contains(c)
}
