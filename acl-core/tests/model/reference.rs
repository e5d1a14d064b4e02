//! Holds the engine to the naive procedure through random edits.

use acl_core::{Acl, All, Combine, ConditionError, Ids, Roles};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::naive::{Id, Naive, Rule};
use crate::zend::ask;

type Place = (Option<Index>, Option<Index>, Option<u8>);

#[derive(Debug, Clone)]
enum Edit {
    AddRole(Vec<Index>),
    AddLimitRole(Vec<Index>),
    AddResource(Option<Index>),
    Set(bool, Place, Option<Option<bool>>),
    Remove(bool, Place),
    Forbid(Place, Option<Option<bool>>),
    RemoveForbid(Place),
    HoldInScope(Index),
    RemoveRole(Index),
    RemoveResource(Index),
    /// Roles and privileges that only take up positions, so that the filters' bits are shared.
    Pad,
    Clear,
}

fn place() -> impl Strategy<Value = Place> {
    let some = || proptest::option::weighted(0.85, any::<Index>());
    (some(), some(), proptest::option::weighted(0.7, 0..4u8))
}

fn edit() -> impl Strategy<Value = Edit> {
    let when = proptest::option::weighted(0.4, any::<Option<bool>>());
    prop_oneof![
        50 => vec(any::<Index>(), 0..5).prop_map(Edit::AddRole),
        25 => vec(any::<Index>(), 0..5).prop_map(Edit::AddLimitRole),
        20 => proptest::option::weighted(0.8, any::<Index>()).prop_map(Edit::AddResource),
        12 => (place(), when.clone()).prop_map(|(at, when)| Edit::Forbid(at, when)),
        12 => place().prop_map(Edit::RemoveForbid),
        140 => (any::<bool>(), place(), when).prop_map(|(allow, at, when)| Edit::Set(allow, at, when)),
        25 => (any::<bool>(), place()).prop_map(|(allow, at)| Edit::Remove(allow, at)),
        12 => any::<Index>().prop_map(Edit::HoldInScope),
        8 => any::<Index>().prop_map(Edit::RemoveRole),
        5 => any::<Index>().prop_map(Edit::RemoveResource),
        3 => Just(Edit::Pad),
        1 => Just(Edit::Clear),
    ]
}

fn pick<V>(from: &std::collections::BTreeMap<String, V>, index: Option<Index>) -> Id {
    index.filter(|_| !from.is_empty()).and_then(|at| from.keys().nth(at.index(from.len())).cloned())
}

fn slot(naive: &Naive, (role, resource, privilege): Place) -> (Id, Id, Id) {
    (pick(&naive.roles, role), pick(&naive.resources, resource), privilege.map(|n| format!("p{n}")))
}

fn ids((role, on, to): &(Id, Id, Id)) -> [Ids; 3] {
    [role, on, to].map(|id| id.clone().map_or(Ids::all(), |id| Ids::only([id])))
}

fn parents(naive: &Naive, picks: Vec<Index>, fits: impl Fn(&String) -> bool) -> Vec<String> {
    let candidates: Vec<_> = naive.roles.keys().filter(|role| fits(role)).collect();
    let mut parents = Vec::new();
    for parent in picks.iter().filter(|_| !candidates.is_empty()).map(|at| *at.get(&candidates)) {
        parents.extend((!parents.contains(parent)).then(|| parent.clone()));
    }
    parents
}

fn apply(acl: &mut Acl, naive: &mut Naive, step: usize, edit: Edit) -> Result<(), acl_core::Error> {
    let fresh = format!("{}{step}", "n".repeat(step % 20));
    match edit {
        Edit::AddRole(picks) => {
            let parents = parents(naive, picks, |role| !naive.limit_roles.contains(role));
            acl.add_role_inheriting(&fresh, &parents)?;
            naive.roles.insert(fresh, parents);
        }
        Edit::AddLimitRole(picks) => {
            let parents = parents(naive, picks, |role| naive.limit_roles.contains(role));
            acl.add_limit_role_inheriting(&fresh, &parents)?;
            naive.limit_roles.insert(fresh.clone());
            naive.roles.insert(fresh, parents);
        }
        Edit::AddResource(parent) => {
            let parent = pick(&naive.resources, parent);
            match &parent {
                Some(parent) => acl.add_resource_under(&fresh, parent)?,
                None => acl.add_resource(&fresh)?,
            };
            naive.resources.insert(fresh, parent);
        }
        Edit::Set(allow, place, when) => {
            let slot = slot(naive, place);
            let [role, on, to] = ids(&slot);
            match (allow, when.map(|holds| format!("{holds:?}"))) {
                (true, None) => acl.allow(role, on, to)?,
                (false, None) => acl.deny(role, on, to)?,
                (true, Some(name)) => acl.allow_if(role, on, to, name)?,
                (false, Some(name)) => acl.deny_if(role, on, to, name)?,
            };
            naive.rules.insert(slot, Rule { allow, holds: when.unwrap_or(Some(true)) });
        }
        Edit::Remove(allow, place) => {
            let slot = slot(naive, place);
            let [role, on, to] = ids(&slot);
            if allow { acl.remove_allow(role, on, to) } else { acl.remove_deny(role, on, to) }?;
            naive.remove_rule(allow, slot);
        }
        Edit::Forbid(place, when) => {
            let slot = slot(naive, place);
            let [role, on, to] = ids(&slot);
            match when {
                None => acl.forbid(role, on, to)?,
                Some(holds) => acl.forbid_if(role, on, to, format!("{holds:?}"))?,
            };
            naive.forbids.insert((slot, when));
        }
        Edit::RemoveForbid(place) => {
            let slot = slot(naive, place);
            let [role, on, to] = ids(&slot);
            acl.remove_forbid(role, on, to)?;
            naive.forbids.retain(|((by, on, to), _)| {
                (by, to) != (&slot.0, &slot.2) || (slot.1.is_some() && *on != slot.1)
            });
        }
        Edit::HoldInScope(at) => {
            if let Some(role) = pick(&naive.roles, Some(at)) {
                acl.set_held_in(&role, ["org"])?;
                naive.only_in_scopes.insert(role);
            }
        }
        Edit::RemoveRole(at) => {
            if let Some(role) = pick(&naive.roles, Some(at)) {
                acl.remove_role(&role)?;
                naive.remove_role(&role);
            }
        }
        Edit::RemoveResource(at) => {
            if let Some(resource) = pick(&naive.resources, Some(at)) {
                acl.remove_resource(&resource)?;
                naive.remove_resource(&resource);
            }
        }
        Edit::Pad => {
            for number in 0..250 {
                let pad = format!("pad {fresh} {number}");
                acl.add_role(&pad)?.allow(&pad, All, &pad)?;
            }
        }
        Edit::Clear => {
            acl.clear_roles()?;
            naive.roles.clone().keys().for_each(|role| naive.remove_role(role));
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 120, rng_seed: RngSeed::Fixed(7), ..ProptestConfig::default() })]

    #[test]
    fn the_engine_decides_as_the_naive_procedure_does(
        steps in vec((edit(), vec((place(), any::<[Index; 4]>()), 6)), 0..160),
        deny_wins: bool,
    ) {
        let (mut acl, mut naive) = (Acl::new(), Naive::default());
        let combine = if deny_wins { Combine::DenyWins } else { Combine::Any };
        acl.set_combine(combine).declare_scope("org")?;
        for holds in [Some(true), Some(false), None] {
            acl.add_condition(&format!("{holds:?}"), move |_| holds.ok_or(ConditionError::new("no")))?;
        }
        for (step, (edit, questions)) in steps.into_iter().enumerate() {
            apply(&mut acl, &mut naive, step, edit)?;
            for (place, [second, of_limit @ ..]) in questions {
                let (role, on, to) = slot(&naive, place);
                let expected = naive.allows(std::slice::from_ref(&role), &[], combine, &on, &to);
                prop_assert_eq!(ask(&acl, role.as_deref(), on.as_deref(), to.as_deref()), expected);

                let own = [role, pick(&naive.roles, Some(second))];
                let ([Some(first), Some(second)], Some(resource), Some(privilege)) =
                    (&own, &on, &to) else { continue };
                let expected = naive.allows(&own, &[], combine, &on, &to);
                prop_assert_eq!(acl.is_allowed([first, second], resource, privilege), expected);
                let expected = naive.allows_caller(&own, &[], combine, &on, &to);
                let held = Roles::new([second, "stranger", first]);
                prop_assert_eq!(acl.explain(&held, resource, privilege)?.is_allowed(), expected);

                let limit = Vec::from(of_limit.map(|at| pick(&naive.roles, Some(at))));
                let limited = held.limited_to(limit.iter().flatten().collect());
                let expected = naive.allows_caller(&own, &[limit], combine, &on, &to);
                prop_assert_eq!(acl.is_allowed(&limited, resource, privilege), expected);
            }
        }
        let padding = |rule: &acl_core::Rule| rule.role().is_some_and(|id| id.starts_with("pad"));
        prop_assert_eq!(acl.rules().filter(|rule| !padding(rule)).count(), naive.rules.len() + naive.forbids.len());
    }
}
