//! Where a policy's parts stand in its text, and what in it loads but looks mistaken.

use foldhash::{HashMap, HashSet};

use super::draft::Draft;
use super::report::{At, Word};
use crate::error::IdKind;
use crate::http::paths::pattern::Pattern;
use crate::model::rule::{Effect, Rule};

/// A part of a policy.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Subject {
    /// The first mention of an id.
    Id(IdKind, String),
    /// A rule, by its slot; `None` is all.
    Rule(Effect, [Option<String>; 3]),
    /// A declared pattern, as it is printed.
    Pattern(String),
    /// The first mention of a method, in upper case.
    Method(String),
}

impl From<&Rule> for Subject {
    fn from(rule: &Rule) -> Self {
        let ids = [rule.role.as_deref(), rule.resource.as_deref(), rule.privilege.as_deref()];
        Self::Rule(rule.effect, ids.map(|id| id.map(str::to_owned)))
    }
}

/// The lines of a policy's parts, and its warnings.
#[derive(Debug, Default)]
pub struct Sources {
    /// Counted from 1.
    pub lines: HashMap<Subject, usize>,
    /// Each with what it is about.
    pub warnings: Vec<(Subject, String)>,
}

fn ids<'d, 'n>(draft: &'d Draft<'n>) -> impl Iterator<Item = (IdKind, Word<'n>)> + 'd {
    let declared = draft.privileges.iter().flat_map(|(_, words)| words);
    let in_rules = draft.rules.iter().flat_map(|rule| rule.ids[2].iter().flatten());
    let in_routes = draft.http.routes.iter().flat_map(|(.., privilege)| privilege);
    let privileges = declared.chain(in_rules).chain(in_routes).map(|&id| (IdKind::Privilege, id));
    let used = draft.rules.iter().flat_map(|rule| &rule.condition_names);
    let conditions = draft.conditions.iter().map(|(name, _)| name).chain(used);
    (draft.roles.iter().map(|&(id, _)| (IdKind::Role, id)))
        .chain(draft.resources.iter().map(|&(id, _)| (IdKind::Resource, id)))
        .chain(privileges)
        .chain(conditions.map(|&name| (IdKind::Condition, name)))
}

fn patterns<'d>(draft: &'d Draft<'_>) -> impl Iterator<Item = (Pattern, At)> + 'd {
    let http = &draft.http;
    let words =
        http.routes.iter().map(|(pattern, ..)| pattern).chain(&http.public).chain(&http.deferred);
    words.filter_map(|word| Some((Pattern::parse(word.text).ok()?, word.at)))
}

/// Files with these have always loaded, so they are no errors.
pub(super) fn warnings(draft: &Draft<'_>) -> Vec<(Subject, At, String)> {
    let mut seen = HashSet::default();
    let of_ids = ids(draft).filter_map(|(kind, Word { text, at })| {
        let message = match kind {
            _ if text.contains('*') => format!(
                "a star in the {kind} {text:?} is no wildcard, and stands only for a star: list the \
                 ids that are meant, or write \"*\" alone for all"
            ),
            IdKind::Resource if text.starts_with('/') => Pattern::parse(text).ok()?.doubt()?,
            _ => return None,
        };
        seen.insert((kind, text)).then(|| (Subject::Id(kind, text.to_owned()), at, message))
    });
    let of_patterns = patterns(draft).filter_map(|(pattern, at)| {
        pattern.doubt().map(|doubt| (Subject::Pattern(pattern.to_string()), at, doubt))
    });
    of_ids.chain(of_patterns).collect()
}

pub(super) fn places(draft: &Draft<'_>, mut take: impl FnMut(Subject, At)) {
    ids(draft).for_each(|(kind, id)| take(Subject::Id(kind, id.text.to_owned()), id.at));
    for (holder, name, _) in &draft.attributes {
        take(Subject::Id(IdKind::Attribute, format!("{holder}.{}", name.text)), name.at);
    }
    for (method, _) in &draft.http.methods {
        take(Subject::Method(method.text.to_ascii_uppercase()), method.at);
    }
    for (pattern, at) in patterns(draft) {
        pattern.method().iter().for_each(|method| take(Subject::Method(method.to_string()), at));
        take(Subject::Pattern(pattern.to_string()), at);
    }
    for rule in &draft.rules {
        let [roles, resources, privileges] = rule.ids.each_ref().map(|ids| match ids {
            Some(ids) => ids.iter().map(|id| Some(id.text)).collect(),
            None => vec![None],
        });
        for (role, on) in roles.iter().flat_map(|&role| resources.iter().map(move |&on| (role, on)))
        {
            for &to in &privileges {
                take(
                    Subject::Rule(rule.effect, [role, on, to].map(|id| id.map(str::to_owned))),
                    rule.at,
                );
            }
        }
    }
}
