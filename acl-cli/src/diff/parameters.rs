//! The path parameters that checks get from another place than before.

use std::collections::BTreeSet;

use acl_core::internal::{Demand, RouteRequirement};

use crate::analysis::requests::Requests;
use crate::policy::Policy;

/// The wanted parameters that some request gives from another place, or under one policy only.
///
/// What the request demands does not matter, since its handler may check anything. One that either
/// policy refuses to everyone has no checks to compare.
pub fn moved<'a>(
    policies: [&'a Policy; 2],
    requests: &Requests,
    wanted: impl Fn(&str) -> bool,
) -> BTreeSet<&'a str> {
    let parameters = policies.map(|policy| policy.view().parameters(&wanted));
    let mut moved = BTreeSet::new();
    if parameters.iter().all(|it| it.is_empty()) {
        return moved;
    }
    for path in requests.distinct_examples() {
        for kind in requests.kinds() {
            let [Some(old), Some(new)] = [0, 1].map(|side| {
                let all = policies[side].view().requirements_with(kind, &path, &parameters[side]);
                all.ok().filter(|all| all.iter().all(|it| it.demand != Demand::Unlisted))
            }) else {
                continue;
            };
            let names = old.iter().chain(&new).flat_map(|it| it.parameters.keys().copied());
            moved.extend(names.filter(|name| differs(name, [&old, &new])));
        }
    }
    moved
}

/// The requirements of one reading of the path share their parameters, however many they are.
fn differs(name: &str, sides: [&[RouteRequirement<'_>]; 2]) -> bool {
    let [old, new] = sides.map(|all| {
        let mut sources: Vec<_> = all.iter().map(|it| it.parameters.get(name)).collect();
        sources.dedup();
        sources
    });
    old != new
}
