//! Whether a caller is told the `reason` of the rule that refused them.
//!
//! It must be true, so its condition must have held and not failed. And it must not tell an object's
//! state to someone who would be refused whatever that state was, such as another tenant.

use crate::engine::conditions::Conditions;
use crate::engine::decide::{Place, SearchObserver, allows};
use crate::engine::failure::ConditionError;
use crate::expression::tree::Origin;
use crate::filter::answers::CheckWithoutObject;
use crate::model::rule::RuleReason;
use crate::model::slots::Hit;
use crate::value::attribute::AttributeOf;

/// For a check that this rule has refused.
#[cold]
pub(super) fn of_rule(
    asked: &CheckWithoutObject<'_>,
    place: Place,
    hit: Hit<'_>,
) -> Option<RuleReason> {
    let (reason, engine) = (hit.slot.reason.as_ref()?, asked.engine);
    let decide = |again: &mut Again<'_>| engine.decide(&asked.check, place, asked.implied, again);
    let mut again = Again::new(&engine.conditions, |_| false);
    let _ = decide(&mut again);
    let is_the_cause = || {
        let mut without = Again::new(&engine.conditions, |hit| hit.slot.reason.is_some());
        decide(&mut without).is_ok_and(allows)
    };
    (!again.has_failed && (!may_read_object(&engine.conditions, hit) || is_the_cause()))
        .then(|| reason.clone())
}

/// For a caller who is allowed on no object, that of the rule which decides among those that read none.
#[cold]
pub(super) fn without_object(asked: &CheckWithoutObject<'_>, place: Place) -> Option<RuleReason> {
    let mut again = Again::new(&asked.engine.conditions, |_| true);
    let hit = asked.rule_on_likely_object(place, &mut again)?;
    hit.slot.reason.clone().filter(|_| !again.has_failed)
}

/// Any function may.
fn may_read_object(conditions: &Conditions, hit: Hit<'_>) -> bool {
    let of_object = Origin::Attribute(AttributeOf::Resource);
    let names = hit.slot.condition.iter().flat_map(|condition| condition.names());
    let mut expressions = names.map(|name| conditions.expression(name));
    expressions.any(|it| it.is_none_or(|it| it.term.names().any(|it| it.origin == of_object)))
}

/// Watches the search when it is made again.
struct Again<'c> {
    conditions: &'c Conditions,
    /// Which of the rules that may read the object are left out.
    is_left_out: fn(Hit<'_>) -> bool,
    /// The condition of a rule with a reason has failed.
    has_failed: bool,
}

impl<'c> Again<'c> {
    fn new(conditions: &'c Conditions, is_left_out: fn(Hit<'_>) -> bool) -> Self {
        Self { conditions, is_left_out, has_failed: false }
    }
}

impl SearchObserver<'_> for Again<'_> {
    fn meet(&mut self, hit: Hit<'_>, holds: Result<bool, ConditionError>) {
        self.has_failed |= holds.is_err() && hit.slot.reason.is_some();
    }

    fn passes_over(&self, hit: Hit<'_>) -> bool {
        (self.is_left_out)(hit) && may_read_object(self.conditions, hit)
    }
}
