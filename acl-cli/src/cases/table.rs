//! Reads a table of cases, as people and spreadsheets write one.

use std::collections::BTreeMap;
use std::iter;

use acl_core::internal::did_you_mean;

const COLUMNS: [&str; 9] =
    ["roles", "resource", "privilege", "request", "method", "target", "assume", "expect", "note"];
const DELIMITERS: [char; 4] = ['\t', ';', ',', '|'];

/// The filled cells, by column.
pub type Row = BTreeMap<&'static str, String>;

/// A line's number, and what it holds or what is wrong with it.
pub type Numbered<T> = (usize, Result<T, String>);

/// Items that are read as they are asked for.
pub type Reading<'t, T> = Box<dyn Iterator<Item = Numbered<T>> + 't>;

pub fn rows(text: &str) -> Reading<'_, Row> {
    let declared = text.lines().next().and_then(|line| {
        let line = line.trim_start_matches('"');
        line.get(..4).filter(|start| start.eq_ignore_ascii_case("sep="))?;
        line[4..].chars().next()
    });
    let lines = || (1..).zip(text.lines()).skip(usize::from(declared.is_some()));
    let is_filled = |line: &str| line.contains(|c: char| !c.is_whitespace() && !",;\"".contains(c));
    let mut candidates = lines().filter(|(_, line)| is_filled(line) && !is_comment(line));
    let known = |line: &str| {
        let titles = line.split(|c| DELIMITERS.contains(&c) || Some(c) == declared);
        titles.filter(|title| column(title.trim().trim_matches('"')).is_some()).count()
    };
    // Whatever stands above the header is a title.
    let header = candidates.clone().find(|(_, line)| known(line) > 1).or(candidates.next());
    let Some((number, header)) = header else { return Box::new(iter::empty()) };
    let delimiter = declared.or(header.chars().find(|c| DELIMITERS.contains(c))).unwrap_or(',');

    let mut records = records(lines().skip_while(move |&(at, _)| at < number), delimiter);
    let columns = match records.next().map(|(_, header)| columns(&header?)) {
        Some(Ok(columns)) => columns,
        Some(Err(why)) => return Box::new(iter::once((number, Err(why)))),
        None => return Box::new(iter::empty()),
    };
    Box::new(records.map(move |(line, cells)| (line, cells.and_then(|cells| row(&columns, cells)))))
}

fn is_comment(line: &str) -> bool {
    line.trim_start_matches('"').starts_with('#')
}

fn column(title: &str) -> Option<&'static str> {
    COLUMNS.into_iter().find(|name| name.eq_ignore_ascii_case(title))
}

/// A quoted cell may span lines. Its closing quote must end the cell, so that a quote left open
/// is an error and cannot swallow the cases after it.
fn records<'t>(
    mut lines: impl Iterator<Item = (usize, &'t str)>,
    delimiter: char,
) -> impl Iterator<Item = Numbered<Vec<String>>> {
    let blank = move |c: char| c.is_whitespace() && c != delimiter;
    let records = iter::from_fn(move || {
        let (number, mut rest) = lines.find(|(_, line)| !line.starts_with('#'))?;
        let mut cells = Vec::new();
        let read = loop {
            let Some(mut open) = rest.trim_start_matches(blank).strip_prefix('"') else {
                let (cell, after) =
                    rest.split_once(delimiter).map_or((rest, None), |(a, b)| (a, Some(b)));
                cells.push(cell.trim().to_owned());
                let Some(after) = after else { break Ok(()) };
                rest = after;
                continue;
            };
            let mut cell = String::new();
            let after = loop {
                let (text, after) =
                    open.split_once('"').map_or((open, None), |(a, b)| (a, Some(b)));
                cell += text;
                (open, _) = match after.map(|after| (after, after.strip_prefix('"'))) {
                    Some((_, Some(more))) => (more, cell.push('"')),
                    Some((after, None)) => break Some(after.trim_start_matches(blank)),
                    None => match lines.next() {
                        Some((_, line)) => (line, cell.push('\n')),
                        None => break None,
                    },
                };
            };
            cells.push(cell.trim().to_owned());
            match after.map(|after| (after, after.strip_prefix(delimiter))) {
                Some(("", _)) => break Ok(()),
                Some((_, Some(after))) => rest = after,
                _ => break Err("a quote is not closed at the end of its cell".to_owned()),
            }
        };
        Some((number, read.map(|()| cells)))
    });
    let is_skipped =
        |cells: &[String]| cells.iter().all(String::is_empty) || cells[0].starts_with('#');
    records.filter(move |(_, cells)| !cells.as_deref().is_ok_and(is_skipped))
}

/// Each column's name; `None` for one with no title, as spreadsheets leave at the end.
fn columns(header: &[String]) -> Result<Vec<Option<&'static str>>, String> {
    let mut columns = Vec::new();
    for title in header {
        let name = column(title);
        if name.is_none() && !title.is_empty() {
            let hint = did_you_mean(title, COLUMNS);
            return Err(format!("unknown column {title:?}{hint} (see `acl test --help`)"));
        }
        if name.is_some() && columns.contains(&name) {
            return Err(format!("the column {title:?} stands twice"));
        }
        columns.push(name);
    }
    Ok(columns)
}

fn row(columns: &[Option<&'static str>], cells: Vec<String>) -> Result<Row, String> {
    let filled = cells.into_iter().enumerate().filter(|(_, cell)| !cell.is_empty());
    let named = filled.map(|(at, cell)| match columns.get(at) {
        Some(&Some(name)) => Ok((name, cell)),
        _ => Err(format!("{cell:?} is in no column: put quotes around a list")),
    });
    named.collect()
}

/// The roles of a cell: a JSON list, or names between commas or line breaks. A role whose id has
/// commas is taken whole.
pub fn roles(cell: &str, is_role: impl Fn(&str) -> bool) -> Result<Vec<String>, String> {
    if let Ok(roles) = serde_json::from_str(cell) {
        return Ok(roles);
    }
    let mut roles = Vec::new();
    for mut rest in cell.lines() {
        while !rest.trim().is_empty() {
            let mut ends: Vec<_> =
                rest.match_indices(',').map(|(at, _)| at).chain([rest.len()]).collect();
            let first = ends[0];
            ends.retain(|&end| is_role(rest[..end].trim()));
            let end = ends.last().copied().unwrap_or(first);
            if end > first && rest[..end].split(',').all(|part| is_role(part.trim())) {
                let id = rest[..end].trim();
                return Err(format!(
                    "{id:?} is one role and also several: write a JSON list, as in [{id:?}]"
                ));
            }
            roles.push(rest[..end].trim().to_owned());
            rest = rest.get(end + 1..).unwrap_or_default();
        }
    }
    Ok(roles)
}
