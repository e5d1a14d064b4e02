//! The matrix as a table of text.

use std::io::{self, Write};
use std::iter;

use acl_core::IdKind;
use acl_core::internal::shown::{OrAll, Shown};

use super::sheet::{Access, Sheet};
use crate::output::table_lines;

pub fn write(sheet: &Sheet<'_>, out: &mut impl Write) -> io::Result<()> {
    let roles = sheet.roles.iter().map(|role| match role.id {
        None => "(anonymous)".into(),
        Some(id) if role.limit => format!("{} (limit)", Shown(id)),
        Some(id) => Shown(id).to_string(),
    });
    let depends = std::cell::Cell::new(false);
    let rows = sheet.resources.iter().map(|row| {
        let name = format!("{}{}", "  ".repeat(row.depth), OrAll(IdKind::Resource, row.id));
        let cells = sheet.roles.iter().map(|column| {
            let answers =
                Vec::from_iter(sheet.cells(row, column).map(|it| (it.privilege, it.answer())));
            depends.set(depends.get() || answers.iter().any(|it| it.1 == Access::Conditional));
            cell(answers, sheet.allows_by_default(row, column))
        });
        iter::once(name).chain(cells).collect()
    });
    let header = Vec::from_iter(iter::once(String::new()).chain(roles));
    table_lines(iter::once(header).chain(rows)).try_for_each(|it| out.write_all(it.as_bytes()))?;
    if depends.get() {
        writeln!(out, "\n? depends on a condition; `acl check` says which.")?;
    }
    Ok(())
}

/// Lists the privileges held or, where they are held by default, those that are not.
fn cell(answers: Vec<(Option<&str>, Access)>, all: bool) -> String {
    // "All" does not take in what a declared list leaves out.
    let answers = answers.into_iter().filter(|(id, _)| id.is_some() || !all);
    let usual = if all { Access::Allowed } else { Access::Denied };
    let listed = answers.filter(|&(_, answer)| answer != usual).map(|(id, answer)| {
        let name = id.map_or("(any other)".to_owned(), |id| Shown(id).to_string());
        name + if answer == Access::Conditional { "?" } else { "" }
    });
    match (all, listed.collect::<Vec<_>>().join(" ")) {
        (true, listed) if listed.is_empty() => "(all)".to_owned(),
        (true, listed) => format!("(all but {listed})"),
        (false, listed) if listed.is_empty() => "-".to_owned(),
        (false, listed) => listed,
    }
}
