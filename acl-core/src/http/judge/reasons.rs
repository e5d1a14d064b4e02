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

/// For a check that this rule has refused. A rule that reads no object comes first, so that what a banned
/// caller is told does not depend on the object.
#[cold]
pub(super) fn of_rule(
    asked: &CheckWithoutObject<'_>,
    place: Place,
    hit: Hit<'_>,
) -> Option<RuleReason> {
    let engine = Some(asked.engine).filter(|it| it.model.may_have_reasons)?;
    let decide = |is_left_out: &dyn Fn(Hit<'_>) -> bool| {
        let mut again = Again { is_left_out, has_failed: false };
        let decided = engine.decide(&asked.check, place, asked.implied, &mut again).ok().flatten();
        (decided, again.has_failed)
    };
    let refuses_by_object =
        |it: Hit<'_>| !allows(Some(it)) && may_read_object(&engine.conditions, it);
    if let (Some(other), false) = decide(&refuses_by_object)
        && other.slot.reason.is_some()
    {
        return other.slot.reason.clone();
    }
    let reason = hit.slot.reason.as_ref()?;
    let is_this_rule = |it: Hit<'_>| {
        (&it.slot.reason, &it.slot.condition) == (&hit.slot.reason, &hit.slot.condition)
    };
    let ((_, has_failed), (without_it, _)) = (decide(&|_| false), decide(&is_this_rule));
    (!has_failed && allows(without_it)).then(|| reason.clone())
}

/// For a caller who is allowed on no object, that of the rule which decides among those that read none.
#[cold]
pub(super) fn without_object(asked: &CheckWithoutObject<'_>, place: Place) -> Option<RuleReason> {
    let is_left_out = &|hit: Hit<'_>| may_read_object(&asked.engine.conditions, hit);
    let mut again = Again { is_left_out, has_failed: false };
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
struct Again<'f> {
    /// Of the rules that have a condition.
    is_left_out: &'f dyn Fn(Hit<'_>) -> bool,
    /// The condition of a rule with a reason has failed.
    has_failed: bool,
}

impl SearchObserver<'_> for Again<'_> {
    fn meet(&mut self, hit: Hit<'_>, holds: Result<bool, ConditionError>) {
        self.has_failed |= holds.is_err() && hit.slot.reason.is_some();
    }

    fn passes_over(&self, hit: Hit<'_>) -> bool {
        (self.is_left_out)(hit)
    }
}
