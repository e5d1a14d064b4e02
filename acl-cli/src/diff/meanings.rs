//! What has changed beneath the rules: conditions' meanings, and scopes.

use std::collections::BTreeSet;

use acl_core::internal::rules::Searcher;

use super::parameters;
use crate::analysis::requests::Requests;
use crate::policy::Policy;

pub struct Changes {
    /// The conditions that both policies use, and that may answer differently under each.
    pub redefined: BTreeSet<String>,
    /// The scopes in which roles may be held elsewhere than before, each with what happened to it.
    pub scopes: Vec<String>,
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
        [true, true] => {
            moved.contains(scope).then(|| format!("{{{scope}}} stands elsewhere in some routes"))
        }
        [true, false] => Some(format!("{scope} is no longer a scope")),
        _ => Some(format!("{scope} is now a scope")),
    };
    Changes {
        redefined: conditions.into_iter().filter(differs).map(String::from).collect(),
        scopes: scopes[0].union(&scopes[1]).filter_map(change).collect(),
    }
}
