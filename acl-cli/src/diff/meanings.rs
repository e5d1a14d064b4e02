//! What has changed beneath the rules: conditions' meanings, scopes, and which roles are limit roles.

use std::collections::BTreeSet;

use acl_core::internal::rules::Searcher;
use acl_core::internal::shown::Shown;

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
}

pub fn changes(policies: [&Policy; 2], requests: &Requests) -> Changes {
    let [old, new] = policies.map(|policy| Searcher(policy.acl()));
    let conditions = &policies[0].conditions() & &policies[1].conditions();
    let scopes = policies.map(|policy| policy.acl().scopes().collect::<BTreeSet<_>>());
    let moved = parameters::moved(policies, requests, |parameter| {
        scopes.iter().all(|all| all.contains(parameter))
            || conditions.iter().any(|name| new.may_read_parameter(name, parameter))
    });

    let differs = |name: &&str| {
        old.meaning(name) != new.meaning(name)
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
