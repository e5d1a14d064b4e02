//! Finds the allow that overrides a deny to all roles, whose author most likely meant a forbid.

use acl_core::internal::rules::Step;
use acl_core::{Effect, Rule};

use crate::analysis::grid::Grid;
use crate::analysis::rule_chain::{Comparer, RuleChain};

pub(super) fn describe(grid: &Grid<'_>, step: Step<'_>, is_idle: bool) -> Option<String> {
    // Without a condition, a deny that decides something is an ordinary default.
    if step.condition().is_none() && !is_idle {
        return None;
    }
    let deny = grid.searcher.rule(step);
    let mut beside = grid.searcher.steps_beside(step).map(|step| grid.searcher.rule(step));
    let (allow, reason) = match deny.condition() {
        None => (beside.find(|it| meets(grid, it, &deny) && it.condition().is_none())?, OWN_RULE),
        Some(_) => {
            let is_under = |it: &Rule| grid.is_covered(it.resource().map(|id| id.as_str()), &deny);
            let beats =
                |it: &&Rule| meets(grid, it, &deny) && is_under(it) && wins(grid, it, &deny);
            let allow = grid.policy.rules.iter().find(beats)?;
            (allow.clone(), if allow.resource() == deny.resource() { OWN_RULE } else { NEARER })
        }
    };
    // Two conditions may exclude each other, and only their names are compared.
    let beats = if allow.condition().is_some() { "may beat" } else { "beats" };
    let fix = "unless that exception is meant, make the deny a `forbid`";
    Some(format!("`{allow}` {beats} `{deny}`, since {reason}: {fix}"))
}

const OWN_RULE: &str = "a role's own rule comes before one for all roles";
const NEARER: &str = "a rule on a resource comes before one on its parent";

/// Whether it allows a privilege that the deny covers, to an ordinary role or on another resource.
fn meets(grid: &Grid<'_>, allow: &Rule, deny: &Rule) -> bool {
    allow.effect() == Effect::Allow
        && allow.privilege().zip(deny.privilege()).is_none_or(|(one, other)| one == other)
        && match allow.role() {
            Some(id) => !grid.policy.acl().is_limit_role(id),
            None => allow.resource() != deny.resource(),
        }
}

/// Whether the allow's role can be allowed while the conditions of both rules hold.
fn wins(grid: &Grid<'_>, allow: &Rule, deny: &Rule) -> bool {
    let place = grid.place_of(allow, allow.privilege().or(deny.privilege()));
    let Some(role) = grid.role_of(allow) else { return false };
    // The signed-in role may veto what this one allows.
    let chains = [[Some(role), None], grid.holder(role)].map(|held| grid.chain(held, place));
    let holding =
        [allow, deny].into_iter().filter_map(Rule::condition).map(RuleChain::allowing_when);
    let is_allowed = Comparer::default().may_allow(&Vec::from_iter(holding.chain(chains)));
    // Where there are too many ways to try, one of them may well be such a way.
    is_allowed.unwrap_or(true)
}
