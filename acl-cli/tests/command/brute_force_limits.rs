//! Holds what `acl diff` says of limit roles to asking the library about limited callers.

use acl_core::Roles;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::brute_force::{Pair, allowed, compared, places, requests, teams};
use crate::random_policy::{CONDITIONS, ROLES, Sketch};

/// The sketch's roles become limit roles. They limit `root`, who may do all that is not forbidden to
/// everyone. It is the signed-in role too, which a limit must not gain.
fn document(mut sketch: Sketch) -> String {
    sketch.expressions.extend(CONDITIONS.into_iter().zip(["context.c0", "context.c1"]));
    let mut policy: Value = serde_json::from_str(&sketch.undeclared().document()).unwrap();
    policy["roles"]
        .as_object_mut()
        .unwrap()
        .values_mut()
        .for_each(|role| role["limit"] = true.into());
    policy["roles"]["root"] = json!({});
    for setting in ["anonymous", "signed_in"] {
        policy["http"][setting] = "root".into();
    }
    let resources = Vec::from_iter(policy["resources"].as_object().unwrap().keys().cloned());
    for on in resources.into_iter().chain(["*".into()]) {
        let rule = json!({ "roles": "root", "resources": on, "privileges": "*" });
        policy["allow"].as_array_mut().unwrap().push(rule);
    }
    policy.to_string()
}

fn pairs() -> impl Iterator<Item = Pair> {
    compared((0..150).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let mut sketches = [(); 2].map(|()| Sketch::random(&mut rng.clone()));
        rng = Rng::with_seed(!seed);
        (0..rng.usize(1..4)).for_each(|_| sketches[0].edit(&mut rng));
        rng.shuffle(&mut sketches);
        let texts = sketches.map(document);
        (seed, false, texts.clone(), texts)
    }))
}

fn limited_to(limit: Roles) -> Roles {
    Roles::new(["root"]).limited_to(limit)
}

#[test]
#[ignore = "it is slow, like the other long comparisons with brute force"]
fn the_access_reported_for_a_limit_role_is_exactly_what_changed() {
    let mut changes = 0;
    for pair in pairs() {
        for (role, (on, to)) in ROLES.into_iter().flat_map(|id| places().map(move |at| (id, at))) {
            let caller = limited_to(Roles::new([role]));
            let found = pair.shift(|policy, with| allowed(policy.acl(), &caller, on, to, with));
            let reported = pair.reported_access(&json!({ "kind": "limit", "role": role }), on, to);
            assert_eq!(reported, found, "{role} {on:?} {to:?}\n{}", pair.story);
            changes += usize::from(found != [false; 2]);
        }
    }
    assert!(changes > 300, "only {changes} changes were tried");
}

#[test]
#[ignore = "it takes about half a minute"]
fn no_limit_with_any_set_of_roles_gains_or_loses_unreported() {
    let mut quiet = 0;
    for pair in pairs() {
        let reported = ["any_gain", "any_loss"].map(|key| pair.report[key] == true);
        if reported == [true; 2] {
            continue;
        }
        quiet += 1;
        for caller in teams().map(limited_to) {
            let by_name = places().map(|(on, to)| {
                pair.shift(|policy, with| allowed(policy.acl(), &caller, on, to, with))
            });
            let by_request = (requests().step_by(5))
                .map(|(method, path)| pair.request_shift(Some(&caller), (method, &path)));
            for found in by_name.chain(by_request) {
                assert!(
                    (0..2).all(|way| reported[way] || !found[way]),
                    "{caller:?}\n{}",
                    pair.story
                );
            }
        }
    }
    assert!(quiet > 50, "only {quiet} pairs were tried");
}
