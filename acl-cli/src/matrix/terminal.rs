//! The matrix as a table of text.

use acl_core::IdKind;
use acl_core::internal::shown::{OrAll, Shown};

use super::sheet::{Access, Sheet};
use crate::output::table;

pub fn text(sheet: &Sheet<'_>) -> String {
    let roles = sheet.roles.iter().map(|role| match role.id {
        None => "(anonymous)".into(),
        Some(id) if role.limit => format!("{} (limit)", Shown(id)),
        Some(id) => Shown(id).to_string(),
    });
    let rows = sheet.resources.iter().enumerate().map(|(row, resource)| {
        let name =
            format!("{}{}", "  ".repeat(resource.depth), OrAll(IdKind::Resource, resource.id));
        [name].into_iter().chain((0..sheet.roles.len()).map(|at| cell(sheet, row, at))).collect()
    });
    let mut text = table([String::new()].into_iter().chain(roles), rows.collect());
    if sheet.decisions.iter().any(|decision| decision.answer == Access::Conditional) {
        text += "\n? depends on a condition; `acl check` says which.\n";
    }
    text
}

/// Lists the privileges held or, where they are held by default, those that are not.
fn cell(sheet: &Sheet<'_>, row: usize, column: usize) -> String {
    let all = sheet.allows_by_default(row, column);
    let answers = sheet.cell(row, column).map(|(id, decision)| (id, decision.answer));
    // "All" does not take in what a declared list leaves out.
    let answers = answers.filter(|(id, _)| id.is_some() || !all);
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
