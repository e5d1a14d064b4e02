//! Fills the slots. Order means nothing in a file, so two different rules for one slot clash,
//! unless they are alternatives.

use std::sync::Arc;

use super::alternatives::Alternatives;
use crate::engine::decide::Engine;
use crate::error::IdKind;
use crate::limits;
use crate::model::condition::Condition;
use crate::model::index::{PrivilegeIx, ResourceIx, RoleIx};
use crate::model::rule::{Effect, Rule, RuleReason};
use crate::model::slots::{Hit, Slot};
use crate::policy::draft::DraftRule;
use crate::policy::report::{Report, Word};

pub(super) fn slots(rule: &DraftRule<'_>) -> usize {
    rule.ids.iter().map(|ids| ids.as_ref().map_or(1, Vec::len)).fold(1, usize::saturating_mul)
}

pub(super) fn add(engine: &mut Engine, rules: &[DraftRule<'_>], report: &mut Report<'_>) {
    let mut total = 0usize;
    for rule in rules {
        total = total.saturating_add(slots(rule));
        if total > limits::SLOTS {
            let message = format!(
                "with this rule, the lists multiply out to more than {} slots: put shared rules on \
                 a parent role or resource",
                limits::SLOTS
            );
            return report.add(rule.at, message);
        }
    }
    let mut alternatives = Alternatives::default();
    for (number, rule) in rules.iter().enumerate() {
        add_one(engine, rule, &rules[..number], &mut alternatives, report);
    }
    alternatives.join(&mut engine.model, report);
    engine.model.forbids.mark_clear(&engine.model.resources);
}

fn resolve<T: Ord>(
    ids: &Option<Vec<Word<'_>>>,
    all: T,
    find: impl FnMut(Word<'_>) -> Option<T>,
) -> Vec<T> {
    let Some(ids) = ids else { return vec![all] };
    let mut found: Vec<_> = ids.iter().copied().filter_map(find).collect();
    found.sort_unstable();
    found
}

fn add_one(
    engine: &mut Engine,
    rule: &DraftRule<'_>,
    earlier: &[DraftRule<'_>],
    alternatives: &mut Alternatives,
    report: &mut Report<'_>,
) {
    let Engine { model, conditions, .. } = engine;
    for name in &rule.condition_names {
        if conditions.check_name(name.text).is_err() {
            report.unknown(IdKind::Condition, *name, conditions.names());
        }
    }
    if let Some((at, condition)) = &rule.when
        && let Err(error) = condition.check_shape()
    {
        report.add(*at, error);
    }
    let [roles, resources, privileges] = &rule.ids;
    let roles = resolve(roles, RoleIx::ALL, |word| report.role(model, word));
    let resources = resolve(resources, ResourceIx::ALL, |word| report.resource(model, word));
    let privileges = resolve(privileges, PrivilegeIx::ALL, |word| {
        report.privilege(model, word).map(|id| model.privileges.intern(id))
    });

    let condition = rule.when.as_ref().map(|(_, condition)| Arc::new(condition.clone()));
    let reason = rule.reason.and_then(|word| {
        RuleReason::new(word.text).map_err(|error| report.add(word.at, error)).ok()
    });
    let mut clashed = false;
    for &resource in &resources {
        for &role in &roles {
            for &privilege in &privileges {
                let (condition, reason) = (condition.clone(), reason.clone());
                let slot = Slot { privilege, effect: rule.effect, condition, reason };
                let there = match rule.effect {
                    Effect::Forbid => model.forbids.repeated_by(role, resource, &slot),
                    _ => model.slots.get(role, resource, privilege),
                };
                match (there, &slot.condition) {
                    (None, _) => model.put(role, resource, slot),
                    _ if clashed => {}
                    (Some(there), _)
                        if there.effect == slot.effect && there.reason != slot.reason =>
                    {
                        clashed = true;
                        let second = model.rule(Hit { role, resource, slot: &slot });
                        let cure = "give both the same, or make them forbids with a `when` each";
                        report.add(rule.at, format!("`{second}` becomes one rule with an earlier one, and their `reason` differs: {cure}"));
                    }
                    (Some(there), _) if same(there, &slot) => {}
                    (Some(there @ Slot { condition: Some(_), .. }), Some(further))
                        if there.effect == rule.effect =>
                    {
                        alternatives.add((role, resource), there, further.clone(), rule.at);
                    }
                    (Some(there), _) => {
                        clashed = true;
                        let [first, second] =
                            [there, &slot].map(|slot| model.rule(Hit { role, resource, slot }));
                        report.add_with(rule.at, |report| {
                            let other = earlier.iter().find(|other| fills(other, &first));
                            let line =
                                other.map(|other| report.line_of(other.at)).unwrap_or_default();
                            let cure = cure(&first, &second);
                            format!(
                                "`{second}` clashes with `{first}`{line}: a slot holds one rule, so {cure}"
                            )
                        });
                    }
                }
            }
        }
    }
}

fn cure(first: &Rule, second: &Rule) -> &'static str {
    match (first.effect == second.effect, &first.condition, &second.condition) {
        (true, ..) => {
            "remove the one with `when`, which adds nothing, or give the other a `when` too"
        }
        (false, None, None) => "remove one of them",
        (false, ..) => {
            "keep only the allow and say in its `when` where it holds, as with `{ not = .. }`, or \
             make the deny a forbid"
        }
    }
}

fn same(a: &Slot, b: &Slot) -> bool {
    let meaning = |slot: &Slot| slot.condition.as_deref().map(|Condition(when)| when.sorted());
    a.effect == b.effect && (a.condition == b.condition || meaning(a) == meaning(b))
}

fn fills(draft: &DraftRule<'_>, rule: &Rule) -> bool {
    let slot = [rule.role.as_deref(), rule.resource.as_deref(), rule.privilege.as_deref()];
    draft.effect == rule.effect
        && draft.ids.iter().zip(slot).all(|(ids, id)| match (ids, id) {
            (Some(ids), Some(id)) => ids.iter().any(|word| word.text == id),
            (ids, id) => ids.is_none() && id.is_none(),
        })
}
