//! casbin's links as a hierarchy of roles or of resources.
//!
//! Links may form cycles and give a resource several parents. So a name inherits from a group only
//! where that gives it nothing more than casbin does, and the rules of its other groups are
//! repeated for it. It gets the allows of the groups that casbin is sure to reach, and the denies
//! of all that casbin might reach.

use std::collections::{HashMap, HashSet};

use indexmap::{IndexMap, IndexSet};

use super::findings::{Findings, Severity};
use super::lines::{Effect, Link};

/// casbin always follows so many links. Whether it follows more depends on their order.
const SURE_LINKS: usize = 9;

pub struct Graph<'g, 'a> {
    /// `g` or `g2`.
    pub key: &'static str,
    /// Those of every key, since the casbin crate keeps them all in one graph.
    pub links: &'g [&'g Link<'a>],
    /// The names that `p` lines give rules to, each with its first line.
    pub with_rules: IndexMap<&'a str, usize>,
    pub most_parents: usize,
    /// The names whose heirs must not get all that they have.
    pub uninheritable: &'g [String],
}

#[derive(Default)]
pub struct Hierarchy<'a> {
    /// Each name with its parents, which come before it.
    pub parents: IndexMap<&'a str, Vec<&'a str>>,
    holders: HashMap<(&'a str, Effect), Vec<&'a str>>,
}

impl<'a> Hierarchy<'a> {
    /// The names on which a rule for `name` is to be written.
    pub fn holders(&self, name: &'a str, effect: Effect) -> &[&'a str] {
        self.holders.get(&(name, effect)).map_or(&[], Vec::as_slice)
    }
}

/// The groups of one name, itself included.
struct Groups<'a> {
    sure: IndexSet<&'a str>,
    possible: IndexSet<&'a str>,
}

impl<'a> Groups<'a> {
    fn passing_on(&self, effect: Effect) -> &IndexSet<&'a str> {
        match effect {
            Effect::Allow => &self.sure,
            Effect::Deny => &self.possible,
        }
    }
}

type LinksByMember<'g, 'a> = IndexMap<&'a str, Vec<&'g Link<'a>>>;

impl<'g, 'a> Graph<'g, 'a> {
    /// `check` says why a name cannot be an id. Such a name is left out.
    pub fn arrange(
        &self,
        check: impl Fn(&str) -> Result<(), String>,
        findings: &mut Findings,
    ) -> Hierarchy<'a> {
        let mut by_member = LinksByMember::new();
        let mut names = self.with_rules.clone();
        for &link in self.links {
            by_member.entry(link.member).or_default().push(link);
            if link.key == self.key {
                names.entry(link.group).or_insert(link.line);
                names.entry(link.member).or_insert(link.line);
            }
        }
        let all: IndexSet<_> = names.keys().chain(by_member.keys()).copied().collect();
        let mut groups: IndexMap<_, _> =
            all.into_iter().map(|name| (name, self.groups(name, &by_member, findings))).collect();
        names.retain(|name, &mut line| {
            check(name).map_err(|reason| findings.add(line, Severity::Inexact, reason)).is_ok()
        });
        groups.retain(|name, _| names.contains_key(name));
        groups.sort_by_key(|_, groups| groups.possible.len());

        let mut hierarchy = Hierarchy::default();
        for (&name, own) in &groups {
            let mut parents = Vec::new();
            for link in by_member.get(name).into_iter().flatten().filter(|it| self.is_sure(it)) {
                if link.group == name || parents.contains(&link.group) {
                    continue;
                }
                match self.obstacle(link, &groups, parents.len()) {
                    None => parents.push(link.group),
                    Some(obstacle) => {
                        let message = format!(
                            "{name:?} gets a copy of the rules of {:?}, and does not inherit \
                             them, since {obstacle}",
                            link.group
                        );
                        findings.add(link.line, Severity::Warning, message);
                    }
                }
            }
            for effect in [Effect::Allow, Effect::Deny] {
                let inherited: HashSet<_> =
                    parents.iter().flat_map(|parent| groups[parent].passing_on(effect)).collect();
                for group in own.passing_on(effect).iter().filter(|it| !inherited.contains(it)) {
                    hierarchy.holders.entry((group, effect)).or_default().push(name);
                }
            }
            hierarchy.parents.insert(name, parents);
        }
        hierarchy
    }

    fn is_sure(&self, link: &Link<'_>) -> bool {
        link.key == self.key && !link.in_doubt
    }

    /// Why the link's member cannot have its group as one more parent.
    fn obstacle(
        &self,
        link: &Link<'a>,
        groups: &IndexMap<&'a str, Groups<'a>>,
        parents: usize,
    ) -> Option<&'static str> {
        let Some(above) = groups.get(link.group) else { return Some("that is not an id") };
        if above.possible.contains(link.member) {
            Some("the links form a cycle")
        } else if self.uninheritable.iter().any(|name| name == link.group) {
            Some("casbin does not make it a root user")
        } else if !above.sure.is_subset(&groups[link.member].sure) {
            Some("the chain of links is too long")
        } else if parents == self.most_parents {
            Some("a resource has one parent")
        } else {
            None
        }
    }

    /// Reports each link at which `name` may miss a rule that casbin gives it.
    fn groups(
        &self,
        name: &'a str,
        by_member: &LinksByMember<'g, 'a>,
        findings: &mut Findings,
    ) -> Groups<'a> {
        let sure = reach(name, by_member, |link, steps| self.is_sure(link) && steps <= SURE_LINKS);
        let possible = reach(name, by_member, |_, _| true);
        let missed = possible.keys().filter(|it| !sure.contains_key(*it));
        for group in missed.filter(|it| self.with_rules.contains_key(*it)) {
            let mut way = std::iter::successors(possible[group], |link| possible[link.member]);
            let Some(link) = way.find(|link| sure.contains_key(link.member)) else {
                continue;
            };
            let Link { line, key, member, group, .. } = link;
            let message = if *key != self.key {
                format!(
                    "the casbin crate keeps {key} and {0} in one graph, so {0} too finds \
                     {member:?} in {group:?}: give subjects and objects different names",
                    self.key
                )
            } else if link.in_doubt {
                continue;
            } else {
                format!(
                    "this is link {} of a chain from {name:?}, and casbin may not follow it: \
                     shorten the chain",
                    SURE_LINKS + 1
                )
            };
            findings.add(*line, Severity::Inexact, message);
        }
        Groups { sure: sure.into_keys().collect(), possible: possible.into_keys().collect() }
    }
}

/// The names that `start` leads to, each with the last link of a shortest way there. `follows` is
/// told each link's number along that way.
fn reach<'g, 'a>(
    start: &'a str,
    by_member: &LinksByMember<'g, 'a>,
    follows: impl Fn(&Link<'a>, usize) -> bool,
) -> IndexMap<&'a str, Option<&'g Link<'a>>> {
    let mut reached = IndexMap::from([(start, None)]);
    let (mut level, mut steps) = (0..1, 1);
    while !level.is_empty() {
        for at in level.clone() {
            let links = reached.get_index(at).and_then(|(name, _)| by_member.get(name));
            for &link in links.into_iter().flatten().filter(|link| follows(link, steps)) {
                reached.entry(link.group).or_insert(Some(link));
            }
        }
        (level, steps) = (level.end..reached.len(), steps + 1);
    }
    reached
}
