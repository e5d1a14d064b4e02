//! Actions as HTTP methods. Each method is the privilege of its own name, so that none are merged.

use acl_core::internal::DEFAULT_PRIVILEGES;

use super::lines::Effect;
use super::matcher::Actions;
use super::parentheses::{split_outside_parentheses, without_parentheses};
use super::roles::Privilege;

const STANDARD: [&str; 9] =
    ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE", "CONNECT"];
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
const LONGEST: usize = 1024;

/// One alternative of a line's action.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Alternative {
    Any,
    /// Without its anchors, `LOCK` also matches UNLOCK.
    Method(&'static str, Anchors),
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Anchors {
    start: bool,
    end: bool,
}

/// The methods that a line's action matches.
pub struct Methods(Vec<Alternative>);

impl Methods {
    pub fn read(action: &str, actions: Actions) -> Result<Self, String> {
        let (alternatives, forms) = match actions {
            Actions::Equal => (
                method(action, Anchors { start: true, end: true }).map(|it| vec![it]),
                "an HTTP method in upper case",
            ),
            Actions::Regex => (
                Some(action)
                    .filter(|action| action.len() <= LONGEST)
                    .and_then(|it| alternatives(it, Anchors { start: false, end: false })),
                "an HTTP method in upper case, a choice such as (GET)|(POST), or .*",
            ),
        };
        alternatives.map(Self).ok_or_else(|| format!("the action {action:?} is not {forms}"))
    }

    fn is_any(&self) -> bool {
        self.0.contains(&Alternative::Any)
    }

    fn names(&self, method: &str) -> bool {
        self.0.iter().any(|it| matches!(it, Alternative::Method(name, _) if *name == method))
    }

    pub fn privileges(&self, listed: &[&'static str]) -> Vec<Privilege<'static>> {
        if self.is_any() {
            return vec![Privilege::All];
        }
        let matches = |method: &&str| {
            self.0.iter().any(|alternative| match *alternative {
                Alternative::Any => true,
                Alternative::Method(name, anchors) => method.match_indices(name).any(|(at, _)| {
                    (!anchors.start || at == 0) && (!anchors.end || at + name.len() == method.len())
                }),
            })
        };
        listed.iter().copied().filter(matches).map(Privilege::Named).collect()
    }
}

/// The methods that get a privilege. HEAD follows GET unless it is among them. Any other needs all
/// privileges at once, which a deny of a single method would refuse.
pub fn listed(lines: &[(Effect, &Methods)]) -> Vec<&'static str> {
    let allows_any = lines.iter().any(|(effect, it)| *effect == Effect::Allow && it.is_any());
    let has_exceptions = allows_any && lines.iter().any(|(effect, _)| *effect == Effect::Deny);
    let is_listed = |method: &&str| {
        DEFAULT_PRIVILEGES.iter().any(|(name, _)| name == method)
            || (has_exceptions && STANDARD.contains(method))
            || lines.iter().any(|(_, methods)| methods.names(method))
    };
    STANDARD.into_iter().chain(EXTENSIONS).filter(is_listed).collect()
}

fn method(text: &str, anchors: Anchors) -> Option<Alternative> {
    let name = STANDARD.into_iter().chain(EXTENSIONS).find(|&name| name == text)?;
    Some(Alternative::Method(name, anchors))
}

fn alternatives(regex: &str, outer: Anchors) -> Option<Vec<Alternative>> {
    let mut all = Vec::new();
    for part in split_outside_parentheses(regex, "|") {
        let (part, start) = part.strip_prefix('^').map_or((part, outer.start), |it| (it, true));
        let (part, end) = part.strip_suffix('$').map_or((part, outer.end), |it| (it, true));
        let anchors = Anchors { start, end };
        match without_parentheses(part) {
            Some(inner) => {
                all.extend(alternatives(inner.strip_prefix("?:").unwrap_or(inner), anchors)?);
            }
            None if matches!(part, ".*" | ".+") => all.push(Alternative::Any),
            None => all.push(method(part, anchors)?),
        }
    }
    Some(all)
}
