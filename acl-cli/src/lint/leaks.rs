//! Findings about rules that seem to restrict and do not, and about roles that lose by signing in.

use std::cell::LazyCell;

use acl_core::internal::Subject;
use acl_core::internal::rules::{PlaceKey, RoleKey, Step, StepId};
use acl_core::internal::shown::{OrAll, Shown};
use acl_core::{Combine, Effect, IdKind};
use foldhash::HashSet;

use super::{Kind, Report, lost_deny};
use crate::analysis::grid::{Grid, Wanted, classes};
use crate::analysis::rule_chain::{Answer, RuleChain};

/// Reports what an idle rule fails to keep out, and gives the rules that it has spoken of.
pub(super) fn inspect(
    grid: &Grid<'_>,
    is_idle: impl Fn(Step<'_>) -> bool,
    report: &mut Report,
) -> HashSet<StepId> {
    let mut explained = HashSet::default();
    for step in grid.searcher.steps() {
        let (rule, idle) = (|| grid.searcher.rule(step), is_idle(step));
        let finding = match (step.effect(), step.condition()) {
            (Effect::Allow, Some(when)) if idle => follower(grid, step).map(|next| {
                let (rule, next) = (rule(), grid.searcher.rule(next));
                let fix = "a false condition only skips its rule";
                (
                    Kind::IdleCondition,
                    format!("{when} restricts nothing in `{rule}`, since `{next}` follows: {fix}"),
                )
            }),
            (Effect::Allow, Some(when)) => of_signed_in(grid, step).map(|other| {
                let (rule, other) = (rule(), grid.searcher.rule(other));
                (Kind::IdleCondition, format!("{when} restricts no signed-in caller in `{rule}`, since `{other}` applies to the `signed_in` role, which they all hold"))
            }),
            (Effect::Deny, _) if step.is_for(RoleKey::ALL) => {
                lost_deny::describe(grid, step, idle).map(|message| (Kind::LostDeny, message))
            }
            _ => None,
        };
        if let Some((kind, message)) = finding {
            report.add(kind, Subject::from(&rule()), message);
            explained.insert(step.id());
        }
    }
    less_than_anonymous(grid, report);
    lockouts(grid, report);
    explained
}

/// The allow that decides in a rule's own slot when its condition is false.
fn follower<'a>(grid: &Grid<'a>, step: Step<'a>) -> Option<Step<'a>> {
    let rule = grid.searcher.rule(step);
    let last =
        *grid.deciding(grid.role_of(&rule)?, grid.place_of(&rule, rule.privilege())?).last()?;
    always_allows(last).then_some(last)
}

/// The allow that the signed-in role has in a rule's own slot, if that role is allowed all that the
/// rule covers. The condition still matters to a limit, to an anonymous caller, and where roles veto.
fn of_signed_in<'a>(grid: &Grid<'a>, step: Step<'a>) -> Option<Step<'a>> {
    let (acl, signed_in, rule) = (grid.policy.acl(), grid.signed_in()?, grid.searcher.rule(step));
    let role = rule.role()?;
    let is_anonymous =
        acl.anonymous().is_some_and(|id| id == role || acl.inherits_role(id, role) == Ok(true));
    if is_anonymous || acl.is_limit_role(role) || grid.combine == Combine::DenyWins {
        return None;
    }
    let allow_at = |place: Option<PlaceKey>| {
        grid.deciding(signed_in, place?).first().copied().filter(|&step| always_allows(step))
    };
    let other = allow_at(grid.place_of(&rule, rule.privilege()))?;
    let is_allowed_on = |on| match rule.privilege() {
        Some(id) => allow_at(grid.place(on, Wanted::Named(id))).is_some(),
        None => classes(grid.named_for(on)).all(|to| allow_at(grid.place(on, to)).is_some()),
    };
    grid.resources().filter(|&on| grid.is_covered(on, &rule)).all(is_allowed_on).then_some(other)
}

fn always_allows(step: Step<'_>) -> bool {
    step.effect() == Effect::Allow && step.condition().is_none()
}

/// Forbids with no condition that, alone or together, meet every role. One that keeps all roles from
/// one privilege on one resource is taken as meant, unless an allow there names that privilege too.
fn lockouts(grid: &Grid<'_>, report: &mut Report) {
    let with = |effect| grid.policy.rules.iter().filter(move |rule| rule.effect() == effect);
    let allowed = LazyCell::new(|| {
        HashSet::from_iter(with(Effect::Allow).flat_map(|rule| {
            grid.upwards(rule.resource().map(|id| id.as_str())).map(|on| (on, rule.privilege()))
        }))
    });
    // A limit never grants, so it is no way out.
    let ordinary = grid.roles().filter(|&role| !grid.searcher.is_limit(role));
    let mut callers = Vec::from_iter(ordinary.map(|role| grid.holder(role)));
    callers.extend(callers.is_empty().then_some([Some(RoleKey::ALL), None]));
    for rule in with(Effect::Forbid).filter(|rule| rule.condition().is_none()) {
        let slot = (rule.resource().map(|id| id.as_str()), rule.privilege());
        if rule.role().is_none() && matches!(slot, (Some(_), Some(_))) && !allowed.contains(&slot) {
            continue;
        }
        let Some(place) = grid.place_of(rule, rule.privilege()) else { continue };
        let met = |role| grid.searcher.forbids(role, place).any(|step| step.condition().is_none());
        if rule.role().is_none()
            || callers.iter().all(|held| held.iter().copied().flatten().any(met))
        {
            let message = format!(
                "`{rule}` locks everyone out, and no allow can undo it: give it a `when`, or make it a deny"
            );
            report.add(Kind::Lockout, Subject::from(rule), message);
        }
    }
}

/// A caller who holds a known role does not hold the anonymous one. A deny is taken as meant.
fn less_than_anonymous(grid: &Grid<'_>, report: &mut Report) {
    let acl = grid.policy.acl();
    let Some(anonymous) = acl.anonymous() else { return };
    let mut roles: Vec<_> =
        acl.roles().filter(|id| acl.inherits_role(*id, anonymous) == Ok(false)).collect();
    roles.retain(|id| *id != anonymous && !acl.is_limit_role(id));
    for resource in grid.resources() {
        for wanted in grid
            .askable_classes(grid.named_for(resource))
            .filter(|&wanted| wanted != Wanted::AtOnce)
        {
            let Some(place) = grid.place(resource, wanted) else { continue };
            let is_open = |on| {
                let chain = grid.chain([Some(grid.anonymous_role()), None], grid.place(on, wanted));
                !chain.is_conditional() && chain.may(Answer::Allow)
            };
            // Every role that is left has a rule on an open parent, and so has one here.
            let is_known = grid.upwards(resource).nth(1).is_some_and(is_open);
            let shared = [RoleKey::ALL].into_iter().chain(grid.signed_in());
            let all_have_rules = || shared.clone().any(|it| !grid.deciding(it, place).is_empty());
            if is_known || !is_open(resource) || all_have_rules() {
                continue;
            }
            roles.retain(|id| {
                let held = grid.searcher.role(id).map(|role| grid.holder(role)).unwrap_or_default();
                let unruled =
                    held.iter().flatten().all(|&role| grid.deciding(role, place).is_empty());
                let loses = unruled && grid.chain(held, Some(place)) == RuleChain::DENY;
                if loses {
                    let (role, on, anonymous) =
                        (Shown(id), OrAll(IdKind::Resource, resource), Shown(anonymous));
                    let message = format!(
                        "{role} lacks {wanted} on {on}, which anonymous callers have: let it, or \
                         the `signed_in` role, inherit {anonymous}"
                    );
                    report.add(
                        Kind::LessThanAnonymous,
                        Subject::Id(IdKind::Role, id.to_string()),
                        message,
                    );
                }
                !loses
            });
        }
    }
}
