//! The decision procedure as the manual words it, with no index and no shortcut: the judge of the
//! tuned engine.

use std::collections::{BTreeMap, BTreeSet};

use acl_core::Combine;

pub type Id = Option<String>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rule {
    pub allow: bool,
    /// What its condition answers; `None` is failure.
    pub holds: Option<bool>,
}

type Slot = (Id, Id, Id);

#[derive(Debug, Default)]
pub struct Naive {
    pub roles: BTreeMap<String, Vec<String>>,
    pub limit_roles: BTreeSet<String>,
    /// Those whose `held_in` does not allow `global`.
    pub only_in_scopes: BTreeSet<String>,
    pub resources: BTreeMap<String, Id>,
    pub rules: BTreeMap<Slot, Rule>,
    /// Each with what its condition answers.
    pub forbids: BTreeSet<(Slot, Option<Option<bool>>)>,
}

impl Naive {
    fn visit(&self, role: &str, order: &mut Vec<Id>) {
        if !order.contains(&Some(role.to_owned())) {
            order.push(Some(role.to_owned()));
            self.roles[role].iter().rev().for_each(|parent| self.visit(parent, order));
        }
    }

    fn chain(&self, resource: &Id) -> Vec<Id> {
        let mut chain = vec![resource.clone()];
        while let Some(Some(last)) = chain.last() {
            chain.push(self.resources[last].clone());
        }
        chain
    }

    fn is_limit(&self, role: &Id) -> bool {
        role.as_ref().is_some_and(|role| self.limit_roles.contains(role))
    }

    /// For a `Roles` that holds these roles everywhere, and these in each limit.
    pub fn allows_caller(
        &self,
        own: &[Id],
        limits: &[Vec<Id>],
        combine: Combine,
        on: &Id,
        to: &Id,
    ) -> bool {
        let is_placed = |role: &&Id| !role.iter().any(|it| self.only_in_scopes.contains(it));
        let placed = |roles: &[Id]| Vec::from_iter(roles.iter().filter(is_placed).cloned());
        let mut left = placed(own);
        left.extend(left.is_empty().then_some(None));
        let limits_left = Vec::from_iter(limits.iter().map(|it| placed(it)));
        self.allows(own, limits, combine, on, to)
            && self.allows(&left, &limits_left, combine, on, to)
    }

    /// For these roles by their names, and these in each limit.
    pub fn allows(
        &self,
        own: &[Id],
        limits: &[Vec<Id>],
        combine: Combine,
        on: &Id,
        to: &Id,
    ) -> bool {
        let allow = |roles: Vec<&Id>| {
            let found: Vec<_> = roles.iter().filter_map(|role| self.decide(role, on, to)).collect();
            let vetoed = combine == Combine::DenyWins && found.contains(&(false, true));
            let forbidden = roles.iter().any(|role| self.is_forbidden(role, on, to));
            !vetoed && !forbidden && found.iter().any(|&(allow, _)| allow)
        };
        !own.iter().any(|role| self.is_limit(role))
            && allow(own.iter().collect())
            && limits.iter().all(|all| allow(all.iter().filter(|it| self.is_limit(it)).collect()))
    }

    /// Whether the deciding rule allows, and whether it names a role.
    fn decide(&self, role: &Id, resource: &Id, privilege: &Id) -> Option<(bool, bool)> {
        let mut roles = Vec::new();
        role.iter().for_each(|role| self.visit(role, &mut roles));
        roles.extend((!self.is_limit(role)).then_some(None));
        let applies = |rule: &&Rule| rule.holds.unwrap_or(!rule.allow);
        for on in self.chain(resource) {
            for by in &roles {
                let slot = |to: &Id| self.rules.get(&(by.clone(), on.clone(), to.clone()));
                let single = match privilege {
                    Some(_) => slot(privilege).filter(applies),
                    None => (self.rules.iter())
                        .filter(|((a, b, to), rule)| {
                            (a, b) == (by, &on) && to.is_some() && !rule.allow
                        })
                        .map(|(_, rule)| rule)
                        .find(applies),
                };
                if let Some(rule) = single.or(slot(&None).filter(applies)) {
                    return Some((rule.allow, by.is_some()));
                }
            }
        }
        None
    }

    fn is_forbidden(&self, role: &Id, resource: &Id, privilege: &Id) -> bool {
        let mut roles = vec![None];
        role.iter().for_each(|role| self.visit(role, &mut roles));
        self.forbids.iter().any(|((by, on, to), when)| {
            roles.contains(by)
                && self.chain(resource).contains(on)
                && (to.is_none() || privilege.is_none() || to == privilege)
                && *when != Some(Some(false))
        })
    }

    pub fn remove_rule(&mut self, allow: bool, (role, resource, privilege): (Id, Id, Id)) {
        self.rules.retain(|(by, on, to), rule| {
            let named = *by == role && *to == privilege && (resource.is_none() || *on == resource);
            !(named && rule.allow == allow)
        });
    }

    pub fn remove_role(&mut self, role: &str) {
        self.roles.remove(role);
        self.roles.values_mut().for_each(|parents| parents.retain(|parent| parent != role));
        self.forbids.retain(|((by, ..), _)| by.as_deref() != Some(role));
        self.rules.retain(|(by, ..), _| by.as_deref() != Some(role));
    }

    pub fn remove_resource(&mut self, resource: &str) {
        let under =
            |id: &&String| self.chain(&Some((*id).clone())).contains(&Some(resource.into()));
        for id in self.resources.keys().filter(under).cloned().collect::<Vec<_>>() {
            self.resources.remove(&id);
            self.forbids.retain(|((_, on, _), _)| on.as_ref() != Some(&id));
            self.rules.retain(|(_, on, _), _| on.as_ref() != Some(&id));
        }
    }
}
