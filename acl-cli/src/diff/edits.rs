//! What was edited between two policies, and so whose answers need comparing.
//!
//! A search reads only the role's ancestors, the resource's ancestors and the rules that they
//! share. Where none of those was edited, both policies give one answer.

use acl_core::Rule;
use acl_core::internal::rules::RoleKey;
use foldhash::{HashMap, HashSet};

use super::callers::Caller;
use crate::analysis::grid::{Grid, Wanted};

pub struct Edits<'e, 'a> {
    grids: &'e [Grid<'a>; 2],
    /// The new policy's roles whose parents differ, or all roles if a setting does.
    roles: Vec<RoleKey>,
    /// By resource, the rules that one policy lacks, and those whose condition is redefined.
    rules: HashMap<Option<&'a str>, Vec<&'a Rule>>,
}

impl<'e, 'a> Edits<'e, 'a> {
    pub fn new(grids: &'e [Grid<'a>; 2]) -> Self {
        let [old, new] = grids.each_ref().map(|grid| grid.policy.acl());
        let parents = |id| [old, new].map(|acl| acl.role_parents(id).ok().map(Vec::from_iter));
        let moved = new.roles().filter(|&id| matches!(parents(id), [old, new] if old != new));
        let mut roles = Vec::from_iter(moved.filter_map(|id| grids[1].searcher.role(id)));
        if old.combine() != new.combine() || old.signed_in() != new.signed_in() {
            roles.push(RoleKey::ALL);
        }

        let [old, new] = grids.each_ref().map(|grid| HashSet::from_iter(&grid.policy.rules));
        let redefined = new.iter().filter(|rule| {
            let mut names = rule.condition().into_iter().flat_map(|when| when.names());
            names.any(|name| grids[1].redefined.contains(name))
        });
        let mut rules = HashMap::<_, Vec<_>>::default();
        for &rule in old.symmetric_difference(&new).chain(redefined) {
            rules.entry(rule.resource().map(|id| id.as_str())).or_default().push(rule);
        }
        Self { grids, roles, rules }
    }

    /// Tells whether a caller's answer here may have changed.
    pub fn reach(
        &self,
        resource: Option<&'a str>,
        wanted: Wanted<'_>,
    ) -> impl Fn(&Caller<'_>) -> bool + use<> {
        let [old, new] = self.grids;
        let moved = !old.upwards(resource).eq(new.upwards(resource));
        let rules = new.upwards(resource).filter_map(|at| self.rules.get(&at)).flatten().copied();
        let roles = new.roles_of(rules, wanted).chain(self.roles.iter().copied());
        let reached = new.inheritance.with_heirs(roles.chain(moved.then_some(RoleKey::ALL)));
        move |caller| {
            !caller.is_one_role_in_both()
                || caller.keys[1].into_iter().flatten().any(|role| reached.contains(role))
        }
    }
}
