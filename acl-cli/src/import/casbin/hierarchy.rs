//! casbin's links as a hierarchy of roles or of resources.
//!
//! Links may form cycles and give a resource several parents. So a name inherits from a group only
//! where that gives it nothing more than casbin does, and the rules of its other groups are
//! repeated for it. It gets the allows of the groups that casbin is sure to reach, and the denies
//! of all that casbin might reach.

use foldhash::{HashMap, HashSet};
use indexmap::{IndexMap, IndexSet};

use super::findings::{Findings, Severity};
use super::lines::{Effect, Link};
use crate::failure::Failure;

/// casbin always follows so many links. Whether it follows more depends on their order.
const SURE_LINKS: usize = 9;
/// Pairs of a name and a group that it leads to.
const MOST_PAIRS: usize = 200_000_000;
/// Those whose group has a deny, which may have to be repeated for each.
const MOST_DENIED_PAIRS: usize = 20_000_000;

pub struct Graph<'g, 'a> {
    /// `g` or `g2`.
    pub key: &'static str,
    /// Those of every key, since the casbin crate keeps them all in one graph.
    pub links: &'g [&'g Link<'a>],
    /// The names that `p` lines give rules to, each with its first line.
    pub with_rules: IndexMap<&'a str, usize>,
    /// Those of them that have a deny.
    pub with_denies: HashSet<&'a str>,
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

/// The groups of one name, itself included. A name is its position among all.
struct Groups {
    /// In ascending order.
    sure: Vec<usize>,
    possible_with_denies: Vec<usize>,
    /// How many casbin might reach.
    possible: usize,
}

impl Groups {
    fn passing_on(&self, effect: Effect) -> &[usize] {
        match effect {
            Effect::Allow => &self.sure,
            Effect::Deny => &self.possible_with_denies,
        }
    }

    fn is_sure_of(&self, group: usize) -> bool {
        self.sure.binary_search(&group).is_ok()
    }
}

/// A link, with the positions of its names.
#[derive(Clone, Copy)]
struct Edge<'g, 'a> {
    link: &'g Link<'a>,
    member: usize,
    group: usize,
}

/// The links, ready for a walk from each name.
struct Walker<'g, 'a> {
    names: IndexSet<&'a str>,
    by_member: Vec<Vec<Edge<'g, 'a>>>,
    /// By name, the strongest effect of its own rules.
    effects: Vec<Option<Effect>>,
    /// All false between walks.
    is_reached: Vec<bool>,
}

impl<'g, 'a> Graph<'g, 'a> {
    /// `check` says why a name cannot be an id. Such a name is left out.
    pub fn arrange(
        &self,
        check: impl Fn(&str) -> Result<(), String>,
        findings: &mut Findings,
    ) -> Result<Hierarchy<'a>, Failure> {
        let mut lines = self.with_rules.clone();
        for link in self.links.iter().filter(|link| link.key == self.key) {
            lines.entry(link.group).or_insert(link.line);
            lines.entry(link.member).or_insert(link.line);
        }
        let mut walker = self.walker(lines.keys().copied());
        let (mut groups, mut in_cycles) = (IndexMap::new(), HashSet::default());
        let (mut pairs, mut denied) = (0, 0);
        for name in 0..walker.names.len() {
            let own = self.groups(name, &mut walker, &mut in_cycles, findings);
            pairs += own.possible;
            denied += own.possible_with_denies.len();
            if pairs > MOST_PAIRS || denied > MOST_DENIED_PAIRS {
                return Err(Failure::Input(format!(
                    "the links lead from names to groups in too many ways, {} of them from {:?}: \
                     shorten the chains, and break any cycle",
                    own.possible, walker.names[name]
                )));
            }
            match lines.get_index(name).map(|(name, line)| (check(name), *line)) {
                Some((Ok(()), _)) => _ = groups.insert(name, own),
                Some((Err(reason), line)) => findings.add(line, Severity::Inexact, reason),
                None => {}
            }
        }
        groups.sort_by_key(|_, groups| groups.possible);

        let (Walker { names, by_member, .. }, mut hierarchy) = (walker, Hierarchy::default());
        for (&name, own) in &groups {
            let mut parents = IndexSet::new();
            for edge in by_member[name].iter().filter(|edge| self.is_sure(edge.link)) {
                if edge.group == name || parents.contains(&edge.group) {
                    continue;
                }
                match self.obstacle(edge, &groups, &in_cycles, parents.len()) {
                    None => _ = parents.insert(edge.group),
                    Some(obstacle) => {
                        let Link { line, member, group, .. } = edge.link;
                        let message = format!(
                            "{member:?} gets a copy of the rules of {group:?}, and does not inherit \
                             them, since {obstacle}"
                        );
                        findings.add(*line, Severity::Warning, message);
                    }
                }
            }
            for effect in [Effect::Allow, Effect::Deny] {
                let inherited: HashSet<_> =
                    parents.iter().flat_map(|parent| groups[parent].passing_on(effect)).collect();
                for &group in own.passing_on(effect).iter().filter(|it| !inherited.contains(it)) {
                    hierarchy.holders.entry((names[group], effect)).or_default().push(names[name]);
                }
            }
            hierarchy.parents.insert(names[name], parents.iter().map(|&it| names[it]).collect());
        }
        Ok(hierarchy)
    }

    /// The names that this graph has as its own come first.
    fn walker(&self, own: impl Iterator<Item = &'a str>) -> Walker<'g, 'a> {
        let linked = self.links.iter().flat_map(|link| [link.member, link.group]);
        let names = IndexSet::from_iter(own.chain(linked));
        let mut by_member = vec![Vec::new(); names.len()];
        for &link in self.links {
            let [member, group] =
                [link.member, link.group].map(|it| names.get_index_of(it).unwrap_or(0));
            by_member[member].push(Edge { link, member, group });
        }
        let effect = |name| match self.with_denies.contains(name) {
            true => Some(Effect::Deny),
            false => self.with_rules.contains_key(name).then_some(Effect::Allow),
        };
        let effects = names.iter().map(effect).collect();
        Walker { is_reached: vec![false; names.len()], names, by_member, effects }
    }

    fn is_sure(&self, link: &Link<'_>) -> bool {
        link.key == self.key && !link.in_doubt
    }

    /// Why the link's member cannot have its group as one more parent.
    fn obstacle(
        &self,
        Edge { link, member, group }: &Edge<'_, '_>,
        groups: &IndexMap<usize, Groups>,
        in_cycles: &HashSet<[usize; 2]>,
        parents: usize,
    ) -> Option<&'static str> {
        let Some(above) = groups.get(group) else { return Some("that is not an id") };
        if in_cycles.contains(&[*member, *group]) {
            Some("the links form a cycle")
        } else if self.uninheritable.iter().any(|name| name == link.group) {
            Some("casbin does not make it a root user")
        } else if !above.sure.iter().all(|&it| groups[member].is_sure_of(it)) {
            Some("the chain of links is too long")
        } else if parents == self.most_parents {
            Some("a resource has one parent")
        } else {
            None
        }
    }

    /// Reports each link at which `name` may miss a rule that casbin gives it. Adds the member and
    /// the group of each link that leads back to it to `in_cycles`.
    fn groups(
        &self,
        name: usize,
        walker: &mut Walker<'g, 'a>,
        in_cycles: &mut HashSet<[usize; 2]>,
        findings: &mut Findings,
    ) -> Groups {
        let sure = walker.reach(name, |edge, steps| self.is_sure(edge.link) && steps <= SURE_LINKS);
        let possible = walker.reach(name, |edge, _| {
            if edge.group == name {
                in_cycles.insert([edge.member, name]);
            }
            true
        });
        let mut groups = Groups {
            sure: sure.iter().map(|it| it.name).collect(),
            possible_with_denies: Vec::new(),
            possible: possible.len(),
        };
        groups.sure.sort_unstable();

        // Going backwards, a missed rule is passed down its way until that meets a sure group.
        let mut misses = vec![false; possible.len()];
        for (at, &Reached { name: group, by }) in possible.iter().enumerate().rev() {
            if walker.effects[group] == Some(Effect::Deny) {
                groups.possible_with_denies.push(group);
            }
            if let Some((from, link)) = by
                && (misses[at] || walker.effects[group].is_some())
                && !groups.is_sure_of(group)
            {
                misses[from] = true;
                if groups.is_sure_of(possible[from].name) {
                    self.report_miss(walker.names[name], link, findings);
                }
            }
        }
        groups
    }

    fn report_miss(&self, name: &str, link: &Link<'_>, findings: &mut Findings) {
        let Link { line, key, member, group, .. } = link;
        let message = if *key != self.key {
            format!(
                "the casbin crate keeps {key} and {0} in one graph, so {0} too finds {member:?} in \
                 {group:?}: give subjects and objects different names",
                self.key
            )
        } else if link.in_doubt {
            return;
        } else {
            format!(
                "this is link {} of a chain from {name:?}, and casbin may not follow it: shorten \
                 the chain",
                SURE_LINKS + 1
            )
        };
        findings.add(*line, Severity::Inexact, message);
    }
}

struct Reached<'g, 'a> {
    name: usize,
    /// The last link of a shortest way here, and where its member stands among those reached.
    by: Option<(usize, &'g Link<'a>)>,
}

impl<'g, 'a> Walker<'g, 'a> {
    /// The names that `start` leads to. `follows` is told each link's number along its way.
    fn reach(
        &mut self,
        start: usize,
        mut follows: impl FnMut(&Edge<'g, 'a>, usize) -> bool,
    ) -> Vec<Reached<'g, 'a>> {
        let mut reached = vec![Reached { name: start, by: None }];
        self.is_reached[start] = true;
        let (mut level, mut steps) = (0..1, 1);
        while !level.is_empty() {
            for at in level.clone() {
                for edge in &self.by_member[reached[at].name] {
                    if follows(edge, steps) && !self.is_reached[edge.group] {
                        self.is_reached[edge.group] = true;
                        reached.push(Reached { name: edge.group, by: Some((at, edge.link)) });
                    }
                }
            }
            (level, steps) = (level.end..reached.len(), steps + 1);
        }
        reached.iter().for_each(|it| self.is_reached[it.name] = false);
        reached
    }
}
