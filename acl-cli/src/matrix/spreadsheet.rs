//! The matrix as CSV.

use std::io::{self, Write};

use super::sheet::{Access, Line, Sheet};
use crate::output::printable;

/// A spreadsheet runs what starts like a formula, and recasts numbers, dates and truth values. A
/// leading apostrophe keeps each as text.
fn as_text(id: &str) -> String {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let lower = id.to_lowercase();
    let dated =
        MONTHS.iter().any(|month| lower.starts_with(month)) && id.ends_with(char::is_numeric);
    let safe = id.starts_with(char::is_alphabetic) && !dated && lower != "true" && lower != "false";
    format!("{}{}", if safe { "" } else { "'" }, printable(id))
}

pub fn write(sheet: &Sheet<'_>, out: &mut impl Write) -> io::Result<()> {
    // Excel takes a file without the mark for a legacy code page.
    let ids =
        sheet.roles.iter().map(|role| role.id).chain(sheet.resources.iter().map(|row| row.id));
    let all_are_plain = sheet.grid.policy.rules.iter().all(|rule| rule.to_string().is_ascii());
    let is_plain = ids.chain(sheet.privileges.iter().copied()).flatten().all(str::is_ascii)
        && (all_are_plain || sheet.lines().flat_map(|line| line.rules).all(|it| it.is_ascii()));
    if !is_plain {
        out.write_all("\u{FEFF}".as_bytes())?;
    }
    // Quoting every field also holds where the spreadsheet splits at semicolons.
    let mut csv = csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Always).from_writer(out);
    // A policy with no limit role has no column for them.
    let width = 5 + usize::from(sheet.roles.iter().any(|role| role.limit));
    csv.write_record(&["role", "resource", "privilege", "answer", "rules", "limit"][..width])?;
    for Line { role, limit, resource, privilege, answer, rules } in sheet.lines() {
        let [role, resource, privilege] =
            [role, resource, privilege].map(|id| id.map_or("*".to_owned(), as_text));
        let answer = match answer {
            Access::Allowed => "allowed",
            Access::Conditional => "conditional",
            Access::Denied => "denied",
        };
        let (rules, limit) = (rules.join(", else "), if limit { "yes" } else { "no" });
        csv.write_record(&[&role, &resource, &privilege, answer, &rules, limit][..width])?;
    }
    csv.flush()
}
