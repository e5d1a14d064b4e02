//! The actions that a line's action matches.

use indexmap::IndexSet;

use super::lines::Action;
use super::parentheses::{split_outside_parentheses, without_parentheses};
use super::regex::SPECIAL;
use super::roles::Privilege;

const LONGEST: usize = 1024;
/// The levels that casbin compiles. A group, a choice, a sequence and a repetition each take one.
const DEEPEST: usize = 250;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Alternative<'a> {
    Any,
    /// `^.*$`, which does not match across a line break.
    AnyLine,
    /// Without its anchors, `LOCK` also matches UNLOCK.
    Name(&'a str, Anchors),
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Anchors {
    start: bool,
    end: bool,
}

const BOTH: Anchors = Anchors { start: true, end: true };

pub struct Choice<'a>(Vec<Alternative<'a>>);

impl<'a> Choice<'a> {
    /// `None` for a regular expression that is more than a choice among names and `.*`.
    pub fn of(action: Action<'a>) -> Option<Self> {
        Some(Self(match action {
            Action::Any => vec![Alternative::Any],
            Action::Text(name) => vec![Alternative::Name(name, BOTH)],
            Action::Regex(regex) if regex.len() > LONGEST => return None,
            Action::Regex(regex) => alternatives(regex, Anchors { start: false, end: false }, 0)?,
        }))
    }

    pub fn is_any(&self) -> bool {
        self.0.contains(&Alternative::Any) || self.is_any_line()
    }

    pub fn is_any_line(&self) -> bool {
        self.0.contains(&Alternative::AnyLine)
    }

    /// Whether it also matches longer actions than those that it names.
    pub fn lacks_anchors(&self) -> bool {
        !self.is_any() && self.anchored_names().any(|(_, anchors)| anchors != BOTH)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.anchored_names().map(|(name, _)| name)
    }

    fn anchored_names(&self) -> impl Iterator<Item = (&'a str, Anchors)> {
        self.0.iter().filter_map(|alternative| match *alternative {
            Alternative::Name(name, anchors) => Some((name, anchors)),
            Alternative::Any | Alternative::AnyLine => None,
        })
    }

    /// What it matches of `listed`, which has its own names.
    pub fn privileges(&self, listed: &IndexSet<&'a str>) -> Vec<Privilege<'a>> {
        if self.is_any() {
            return vec![Privilege::All];
        }
        if !self.lacks_anchors() {
            return self.names().map(Privilege::Named).collect();
        }
        let matches = |action: &&str| {
            self.anchored_names().any(|(name, Anchors { start, end })| match (start, end) {
                (true, true) => *action == name,
                (true, false) => action.starts_with(name),
                (false, true) => action.ends_with(name),
                (false, false) => action.contains(name),
            })
        };
        listed.iter().copied().filter(matches).map(Privilege::Named).collect()
    }
}

fn alternatives(regex: &str, outer: Anchors, depth: usize) -> Option<Vec<Alternative<'_>>> {
    let mut all = Vec::new();
    let parts = split_outside_parentheses(regex, "|");
    let depth = depth + usize::from(parts.len() > 1);
    for whole in parts {
        let (part, start) = whole.strip_prefix('^').map_or((whole, outer.start), |it| (it, true));
        let (part, end) = part.strip_suffix('$').map_or((part, outer.end), |it| (it, true));
        let (anchors, inner) = (Anchors { start, end }, without_parentheses(part));
        let is_nested = inner.is_some() || matches!(part, ".*" | ".+");
        let items = whole.len() - part.len() + if is_nested { 1 } else { part.chars().count() };
        let depth = depth + usize::from(items > 1) + usize::from(is_nested);
        match (inner, part) {
            _ if depth > DEEPEST => return None,
            (Some(inner), _) => {
                all.extend(alternatives(
                    inner.strip_prefix("?:").unwrap_or(inner),
                    anchors,
                    depth,
                )?);
            }
            _ if is_nested && anchors == BOTH => all.push(Alternative::AnyLine),
            _ if is_nested => all.push(Alternative::Any),
            _ if part.contains('.') || part.contains(SPECIAL) => return None,
            _ => all.push(Alternative::Name(part, anchors)),
        }
    }
    Some(all)
}
