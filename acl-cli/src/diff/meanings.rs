//! What has changed beneath the rules: conditions' meanings, and scopes.

use std::collections::BTreeSet;

use acl_core::internal::rules::Searcher;

use crate::policy::Policy;

/// Whether some requests ask for the same under both policies, and give this parameter from another
/// place, or under one policy only.
fn has_moved([old, new]: [&Policy; 2], name: &str) -> bool {
    let loses_it = |from: &Policy, to: &Policy| {
        from.view().routes().any(|(route, shape, _)| {
            let Some(place) = route.pattern.place_of(name) else { return false };
            let (mut kept, mut alike) = (false, false);
            for (other, outer, _) in to.view().routes() {
                let covers = outer.method.is_none() || outer.method == shape.method;
                if covers && shape.paths_lie_within(outer) {
                    let there = other.pattern.place_of(name);
                    if other.need == route.need && outer == shape {
                        return there != Some(place);
                    }
                    kept |= there == Some(place);
                    alike |= other.need == route.need;
                }
            }
            alike && !kept
        })
    };
    loses_it(old, new) || loses_it(new, old)
}

/// The conditions that both policies use, and that may answer differently under each.
pub fn redefined(policies: [&Policy; 2]) -> BTreeSet<String> {
    let [old, new] = policies.map(|policy| Searcher(policy.acl()));
    let differs = |name: &&str| {
        let params = new
            .reads(name)
            .into_iter()
            .filter_map(|read| Some(read.strip_prefix("params.")?.to_owned()));
        old.meaning(name) != new.meaning(name)
            || params.into_iter().any(|param| has_moved(policies, &param))
    };
    (&policies[0].conditions() & &policies[1].conditions())
        .into_iter()
        .filter(differs)
        .map(String::from)
        .collect()
}

/// The scopes in which roles may be held elsewhere than before, each with what happened to it.
pub fn scopes(policies: [&Policy; 2]) -> Vec<String> {
    let [old, new] = policies.map(|policy| policy.acl().scopes().collect::<BTreeSet<_>>());
    let change = |scope: &&str| match (old.contains(scope), new.contains(scope)) {
        (true, true) => has_moved(policies, scope)
            .then(|| format!("{{{scope}}} stands elsewhere in some routes")),
        (true, false) => Some(format!("{scope} is no longer a scope")),
        _ => Some(format!("{scope} is now a scope")),
    };
    old.union(&new).filter_map(change).collect()
}
