//! Whether casbin can compile a regular expression that the import cannot carry over.
//!
//! casbin panics on a broken one, and so allows nothing by the lines after it. Leaving such a line
//! out would allow more.

use super::findings::{Findings, Severity};
use super::lines::Rule;

/// Levels of parentheses, well within what casbin compiles.
const DEEPEST: usize = 32;

/// What does not stand for itself, besides a dot.
pub const SPECIAL: [char; 13] = ['\\', '+', '*', '?', '(', ')', '|', '[', ']', '{', '}', '^', '$'];

/// Reports a line that is not carried over, with the regular expression that is the cause.
pub fn leave_out(rule: &Rule<'_>, message: String, regex: Option<&str>, findings: &mut Findings) {
    if regex.is_none_or(surely_compiles) {
        findings.add(rule.line, rule.loss(), message);
    } else {
        findings.add(rule.line, Severity::Fatal, message + "; casbin itself may fail on it");
    }
}

/// Knows only the common forms, and says no to the others.
pub fn surely_compiles(regex: &str) -> bool {
    let (mut chars, mut depth, mut can_repeat) = (regex.chars(), 0_usize, false);
    while let Some(c) = chars.next() {
        let is_valid = match c {
            '*' | '+' | '?' => can_repeat,
            '(' => {
                chars = chars.as_str().strip_prefix("?:").unwrap_or(chars.as_str()).chars();
                depth += 1;
                depth <= DEEPEST
            }
            ')' => depth.checked_sub(1).map(|outer| depth = outer).is_some(),
            '\\' => chars.next().is_some_and(|it| "dws./-\\+*?()[]{}|^$".contains(it)),
            '[' => chars.as_str().split_once(']').is_some_and(|(class, rest)| {
                chars = rest.chars();
                is_simple_class(class)
            }),
            '{' | '}' | ']' => false,
            _ => true,
        };
        if !is_valid {
            return false;
        }
        can_repeat = !"*+?(|^$".contains(c);
    }
    depth == 0
}

fn is_simple_class(class: &str) -> bool {
    let class = class.strip_prefix('^').unwrap_or(class);
    let singles = ["a-z", "A-Z", "a-f", "A-F", "0-9", "1-9"]
        .iter()
        .fold(class.to_owned(), |class, range| class.replace(range, "a"));
    let singles = singles.strip_suffix('-').unwrap_or(&singles);
    !singles.is_empty() && singles.chars().all(|c| c.is_ascii_alphanumeric() || "_./".contains(c))
}
