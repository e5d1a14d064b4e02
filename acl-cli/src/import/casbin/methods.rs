//! Actions as HTTP methods. Each method is the privilege of its own name, so that none are merged.

use acl_core::internal::DEFAULT_PRIVILEGES;
use indexmap::IndexSet;

use super::choice::Choice;
use super::lines::{Action, Effect};
use crate::analysis::requests::STANDARD_METHODS;

const EXTENSIONS: [&str; 14] = [
    "COPY",
    "LINK",
    "LOCK",
    "MKCALENDAR",
    "MKCOL",
    "MOVE",
    "PROPFIND",
    "PROPPATCH",
    "PURGE",
    "QUERY",
    "REPORT",
    "SEARCH",
    "UNLINK",
    "UNLOCK",
];

pub fn is_method(name: &str) -> bool {
    STANDARD_METHODS.contains(&name) || EXTENSIONS.contains(&name)
}

pub fn read(action: Action<'_>) -> Result<Choice<'_>, String> {
    let (text, other_forms) = match action {
        Action::Any => ("", ""),
        Action::Text(name) => (name, ""),
        Action::Regex(regex) => (regex, ", a choice such as (GET)|(POST), or .*"),
    };
    Choice::of(action).filter(|choice| choice.names().all(is_method)).ok_or_else(|| {
        format!("the action {text:?} is not an HTTP method in upper case{other_forms}")
    })
}

/// The methods that get a privilege. HEAD follows GET unless it is among them. Any other needs all
/// privileges at once, which a deny of a single method would refuse.
pub fn listed(lines: &[(Effect, &Choice<'_>)]) -> IndexSet<&'static str> {
    let allows_any = lines.iter().any(|(effect, it)| *effect == Effect::Allow && it.is_any());
    let has_exceptions = allows_any && lines.iter().any(|(effect, _)| *effect == Effect::Deny);
    let is_listed = |method: &&str| {
        DEFAULT_PRIVILEGES.iter().any(|(name, _)| name == method)
            || (has_exceptions && STANDARD_METHODS.contains(method))
            || lines.iter().any(|(_, choice)| choice.names().any(|name| name == *method))
    };
    STANDARD_METHODS.into_iter().chain(EXTENSIONS).filter(is_listed).collect()
}
