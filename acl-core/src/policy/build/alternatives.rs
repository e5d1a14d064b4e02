//! Several conditional allows for one slot are one allow whose condition is `any` of theirs, and so
//! for denies. They are joined once all are known, so that each costs one step.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use indexmap::IndexMap;

use crate::limits;
use crate::model::Model;
use crate::model::condition::{Condition, Expression};
use crate::model::index::{PrivilegeIx, ResourceIx, RoleIx};
use crate::model::slots::Slot;
use crate::policy::report::{At, Report};

type SlotKey = (RoleIx, ResourceIx, PrivilegeIx);

/// A slot's first rule, and each further one's condition and place.
type Rules = (Slot, Vec<(Arc<Condition>, At)>);

/// The slots that have several rules.
#[derive(Default)]
pub(super) struct Alternatives(IndexMap<SlotKey, Rules, RandomState>);

impl Alternatives {
    pub(super) fn add(
        &mut self,
        (role, resource): (RoleIx, ResourceIx),
        first: &Slot,
        further: Arc<Condition>,
        at: At,
    ) {
        let entry = self.0.entry((role, resource, first.privilege));
        entry.or_insert_with(|| (first.clone(), Vec::new())).1.push((further, at));
    }

    /// Slots that the same rules fill share one condition.
    pub(super) fn join(&self, model: &mut Model, report: &mut Report<'_>) {
        let (mut joined, mut names) = (HashMap::default(), 0);
        for (&(role, resource, _), (first, further)) in &self.0 {
            let conditions = || first.condition.iter().chain(further.iter().map(|(it, _)| it));
            let Some(&(_, at)) = further.last() else { continue };
            let rules = Vec::from_iter(conditions().map(Arc::as_ptr));
            let condition = joined.entry(rules).or_insert_with(|| {
                let condition = any_of(conditions());
                names += condition.names().count();
                if let Err(error) = condition.check_shape() {
                    report.add(at, format!("joined by `any` to the slot's other rules, {error}"));
                }
                Arc::new(condition)
            });
            if names > limits::SLOTS {
                let message = format!(
                    "with this rule, the conditions that share slots multiply out to more than {} \
                     names: write each combination once, as an expression",
                    limits::SLOTS
                );
                return report.add(at, message);
            }
            model.put(role, resource, Slot { condition: Some(condition.clone()), ..first.clone() });
        }
    }
}

/// The same whatever the order of the rules.
fn any_of<'c>(conditions: impl Iterator<Item = &'c Arc<Condition>>) -> Condition {
    let members = conditions.flat_map(|condition| match condition.0.sorted() {
        Expression::Any(members) => members,
        other => vec![other],
    });
    Condition(Expression::Any(BTreeSet::from_iter(members).into_iter().collect()))
}
