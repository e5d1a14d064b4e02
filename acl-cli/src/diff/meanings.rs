//! What has changed beneath the rules: conditions' meanings, scopes, which roles are limit roles, and
//! where roles may be held.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use acl_core::RoleId;
use acl_core::internal::rules::Searcher;
use acl_core::internal::shown::Shown;
use serde::Serialize;

use super::parameters;
use crate::analysis::requests::Requests;
use crate::policy::Policy;

pub struct Changes {
    /// The conditions that both policies use, and that may answer differently under each.
    pub redefined: BTreeSet<String>,
    /// The scopes in which roles may be held elsewhere than before, each with what happened to it.
    pub scopes: Vec<String>,
    /// The roles that have become limit roles or ceased to be, each with which it is.
    pub roles: Vec<String>,
    pub held_in: Vec<HeldIn>,
}

/// Where a role is misplaced it grants nothing, and still bans. So a new place is a gain, to a caller
/// with no other misplaced role. Those who have several are not compared.
#[derive(Serialize)]
pub struct HeldIn {
    pub role: String,
    pub gained: Vec<String>,
    pub lost: Vec<String>,
}

pub fn changes(policies: [&Policy; 2], requests: &Requests) -> Changes {
    let [old, new] = policies.map(|policy| Searcher(policy.acl()));
    let conditions = &policies[0].conditions() & &policies[1].conditions();
    let scopes = policies.map(|policy| policy.acl().scopes().collect::<BTreeSet<_>>());
    let moved = parameters::moved(policies, requests, |parameter| {
        scopes.iter().all(|all| all.contains(parameter))
            || conditions.iter().any(|name| new.may_read_parameter(name, parameter))
    });

    let handed_on = [false, true]
        .map(|of_limits| LazyCell::new(move || handed_on_differs([old, new], of_limits)));
    let differs = |name: &&str| {
        old.meaning(name) != new.meaning(name)
            || new.hands_on(name).into_iter().zip(&handed_on).any(|(asks, it)| asks && **it)
            || moved.iter().any(|parameter| new.may_read_parameter(name, parameter))
    };
    let change = |scope: &&str| match scopes.each_ref().map(|all| all.contains(scope)) {
        [true, true] if shape(policies[0], scope) != shape(policies[1], scope) => {
            let [old, new] = policies.map(|policy| shape(policy, scope));
            Some(format!("{scope} was {old}, and is now {new}"))
        }
        [true, true] => {
            moved.contains(scope).then(|| format!("{{{scope}}} stands elsewhere in some routes"))
        }
        [true, false] => Some(format!("{scope} is no longer a scope")),
        _ => Some(format!("{scope} is now a scope")),
    };
    Changes {
        redefined: conditions.into_iter().filter(differs).map(String::from).collect(),
        scopes: scopes[0].union(&scopes[1]).filter_map(change).collect(),
        roles: changed_roles(policies),
        held_in: changed_held_in(policies),
    }
}

fn shape(policy: &Policy, scope: &str) -> String {
    match policy.acl().scope_within(scope) {
        Some(outer) => format!("within {outer}"),
        None if policy.acl().scope_is_many(scope) => "a scope with many values".into(),
        None => "a plain scope".into(),
    }
}

fn changed_roles(policies: [&Policy; 2]) -> Vec<String> {
    let [old, new] = policies.map(Policy::acl);
    let changed =
        new.roles().filter(|id| old.has_role(id) && old.is_limit_role(id) != new.is_limit_role(id));
    let word = |id| if new.is_limit_role(id) { "now" } else { "no longer" };
    changed.map(|id| format!("{} is {} a limit role", Shown(id), word(id))).collect()
}

/// Whether some role that both policies have brings other roles to hand on. A caller with no limit may
/// issue any limit role, so a new one of those counts too.
fn handed_on_differs([old, new]: [Searcher<'_>; 2], of_limits: bool) -> bool {
    let mut roles = old.0.roles().chain(new.0.roles());
    roles.any(|id| {
        let sets = [old, new].map(|side| {
            let role = side.role(id).filter(|&role| side.is_limit(role) == of_limits)?;
            Some(BTreeSet::from_iter(side.handed_on_by(role)))
        });
        sets[0] != sets[1] && (of_limits || sets.iter().all(Option::is_some))
    })
}

fn changed_held_in(policies: [&Policy; 2]) -> Vec<HeldIn> {
    let [old, new] = policies.map(Policy::acl);
    // A scope that only one policy has is reported as such.
    let shared = new.scopes().filter(|&scope| old.scopes().any(|it| it == scope));
    let places = BTreeSet::from_iter(shared.chain(["global"]));
    let change = |id: &RoleId| {
        let [before, after] = [old, new].map(|acl| acl.held_in(id));
        let allows =
            |all: &Option<Vec<&str>>, place| all.as_ref().is_none_or(|it| it.contains(place));
        let only = |with, without| {
            let places = places.iter().filter(|it| allows(with, *it) && !allows(without, *it));
            Vec::from_iter(places.map(|&it| String::from(it)))
        };
        let (gained, lost) = (only(&after, &before), only(&before, &after));
        (gained.len() + lost.len() > 0).then(|| HeldIn { role: id.to_string(), gained, lost })
    };
    new.roles().filter(|id| old.has_role(id)).filter_map(change).collect()
}
