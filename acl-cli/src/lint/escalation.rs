//! Findings about roles that could reach someone who should not have them.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use acl_core::internal::Subject;
use acl_core::internal::rules::RoleKey;
use acl_core::internal::shown::{OrAll, Shown};
use acl_core::{Combine, Effect, IdKind, Rule};
use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::{Kind, Report};
use crate::analysis::diagram::{Meaning, Order, TooManyWays};
use crate::analysis::grid::Grid;
use crate::analysis::rule_chain::{Answer, RuleChain};

pub(super) fn inspect(grid: &Grid<'_>, report: &mut Report) {
    without_held_in(grid, report);
    for (condition, message) in grid.searcher.never_handed_on() {
        report.add(Kind::NeverHeld, Subject::Id(IdKind::Condition, condition.into()), message);
    }
    let conditions = grid.policy.conditions();
    let is_used = [0, 1].map(|kind| conditions.iter().any(|it| grid.searcher.hands_on(it)[kind]));
    if let [_, true] = is_used {
        restricting_limit_roles(grid, report);
    }
    heirs_allowed_less(grid, heirs(grid, is_used), report);
}

/// `can_issue` asks only about the roles that a new token has, and not about those that it lacks.
fn restricting_limit_roles(grid: &Grid<'_>, report: &mut Report) {
    let vetoes = |rule: &&Rule| match rule.effect() {
        Effect::Deny => grid.combine == Combine::DenyWins,
        effect => effect == Effect::Forbid,
    };
    for rule in grid.policy.rules.iter().filter(vetoes) {
        if let Some(id) = rule.role().filter(|id| grid.policy.acl().is_limit_role(id)) {
            let message = format!(
                "`{rule}` narrows a token that has {}, which may mint one without it: let limit \
                 roles only allow",
                Shown(id)
            );
            report.add(Kind::Escalation, Subject::from(rule), message);
        }
    }
}

fn without_held_in(grid: &Grid<'_>, report: &mut Report) {
    let acl = grid.policy.acl();
    if acl.roles().all(|id| acl.held_in(id).is_none()) {
        return;
    }
    for id in grid.searcher.roles_without_held_in() {
        let message = format!(
            "{} lacks `held_in`, so any membership may name it, and `Roles::new` gives it in every \
             tenant: name its scopes, or \"global\"",
            Shown(id)
        );
        report.add(Kind::HeldIn, Subject::Id(IdKind::Role, id.to_string()), message);
    }
}

/// A role, with the others that it may hand on and that have not been reported for it.
struct Heir<'a> {
    id: &'a str,
    key: RoleKey,
    ancestors: Vec<(&'a str, RoleKey)>,
}

/// `is_used` says whether the policy hands on ordinary roles, and whether limit roles.
fn heirs<'a>(grid: &Grid<'a>, is_used: [bool; 2]) -> Vec<Heir<'a>> {
    let searcher = grid.searcher;
    let keyed = |id: &'a str| Some((id, searcher.role(id)?));
    let roles = grid.policy.acl().roles().filter_map(|id| keyed(id));
    let heir = |(id, key)| {
        let others = searcher.handed_on_by(key).filter(|&other| other != id);
        Heir { id, key, ancestors: others.filter_map(keyed).collect() }
    };
    roles.filter(|&(_, key)| is_used[usize::from(searcher.is_limit(key))]).map(heir).collect()
}

/// Only where a rule refuses an heir, or has a condition that can turn against an heir.
fn heirs_allowed_less(grid: &Grid<'_>, mut heirs: Vec<Heir<'_>>, report: &mut Report) {
    let searcher = grid.searcher;
    // Those with something to hand on, and all that they inherit. Parents come first in the list.
    let with_ancestors = heirs.iter().filter(|heir| !heir.ancestors.is_empty());
    let mut bearing = HashSet::from_iter(with_ancestors.map(|heir| heir.id));
    for Heir { id, .. } in heirs.iter().rev() {
        let parents = searcher.0.role_parents(id).into_iter().filter(|_| bearing.contains(id));
        bearing.extend(Vec::from_iter(parents.flatten().map(|parent| parent.as_str())));
    }
    let may_harm = |rule: &&Rule| {
        let is_allow = rule.effect() == Effect::Allow;
        (!is_allow && rule.role().is_some_and(|id| bearing.contains(id.as_str())))
            || rule
                .condition()
                .is_some_and(|when| searcher.may_turn_with_more_roles(when, !is_allow))
    };
    let harmful = grid.policy.rules.iter().filter(may_harm);
    let harmful = HashSet::from_iter(harmful.map(|rule| rule.resource().map(|id| id.as_str())));
    for resource in grid.resources().filter(|&it| grid.upwards(it).any(|at| harmful.contains(&at)))
    {
        for wanted in grid.askable_classes(grid.named_for(resource)) {
            if heirs.iter().all(|heir| heir.ancestors.is_empty()) {
                return;
            }
            // Roles have few different answers between them, so each pair of those is compared once.
            let (place, mut chains) = (grid.place(resource, wanted), IndexSet::new());
            let mut numbers = vec![0; grid.inheritance.end];
            for Heir { key, .. } in &heirs {
                numbers[key.position()] =
                    chains.insert_full(grid.chain(grid.holder(*key), place)).0;
            }
            let all = chains.iter().flat_map(RuleChain::conditions);
            let of_roles = BTreeSet::from_iter(all.filter(|name| searcher.reads_roles(name)));
            let mut compared = HashMap::default();
            for Heir { id, key, ancestors } in &mut heirs {
                for at in (0..ancestors.len()).rev() {
                    let (other, roles) = (ancestors[at].0, [ancestors[at].1, *key]);
                    let pair = roles.map(|role| numbers[role.position()]);
                    if pair[0] == pair[1] && of_roles.is_empty() {
                        continue;
                    }
                    let turns = of_roles.iter().map(|&it| (it, searcher.turns_for_heir(it, roles)));
                    let compared = compared.entry((pair, Vec::from_iter(turns)));
                    let loses = match compared {
                        Entry::Occupied(known) => *known.get(),
                        Entry::Vacant(new) => {
                            let loses = may_lose(pair.map(|it| &chains[it]), &new.key().1);
                            *new.insert(loses)
                        }
                    };
                    if !matches!(loses, Ok(false)) {
                        ancestors.swap_remove(at);
                        let [heir, other] = [*id, other].map(Shown);
                        let on = OrAll(IdKind::Resource, resource);
                        let subject = Subject::Id(IdKind::Role, (*id).into());
                        let question = || {
                            (
                                subject.clone(),
                                format!("{other} is allowed {wanted} on {on} where {heir} is not"),
                            )
                        };
                        if report.settle(loses, question).is_none() {
                            continue;
                        }
                        let message = format!(
                            "{heir} may hand on {other}, which it inherits, and which is allowed \
                             {wanted} on {on} where {heir} is not: let both inherit from a role \
                             that has only what they share"
                        );
                        report.add(Kind::Escalation, subject, message);
                    }
                }
            }
        }
    }
}

/// Whether the role can be allowed while its heir is not. A condition answers alike for both, unless
/// `turns` says that it can turn true, or turn false, for the heir.
fn may_lose(
    [role, heir]: [&RuleChain<'_>; 2],
    turns: &[(&str, [bool; 2])],
) -> Result<bool, TooManyWays> {
    let order = Order::of(role.conditions().chain(heir.conditions()));
    let for_role = |name: &str| Ok(order.value(name, Meaning::First));
    let for_heir = |name: &str| {
        let turns = turns.iter().find(|(it, _)| *it == name).map_or([false; 2], |it| it.1);
        // From false through failure to true is the order.
        let rank = |value: Option<bool>| value.map_or(1, |it| 2 * u8::from(it));
        for_role(name)?.zip(&order.value(name, Meaning::Second), |own, other| {
            if turns[usize::from(rank(other) < rank(own))] { other } else { own }
        })
    };
    let loses = |role, heir| role == Answer::Allow && heir != Answer::Allow;
    let ways = role.answers_by(&for_role)?.zip(&heir.answers_by(&for_heir)?, loses)?;
    Ok(ways.values().any(|loses| loses))
}
