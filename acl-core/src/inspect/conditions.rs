//! What a policy's conditions read, and how they can come out.

use std::collections::BTreeSet;
use std::convert::Infallible;

use super::rules::{OWNER, RoleKey, Searcher};
use crate::expression::tree::{Origin, Term};
use crate::model::condition::Condition;
use crate::model::id::RoleId;
use crate::model::lineage::RoleKind;
use crate::model::logic::Formula;

impl<'a> Searcher<'a> {
    /// The names that a condition reads, such as `resource.org`, if it is an expression.
    pub fn reads(self, condition: &str) -> Vec<String> {
        let expression = self.0.engine.conditions.expression(condition);
        expression.iter().flat_map(|it| it.term.names()).map(ToString::to_string).collect()
    }

    /// Whether a condition may read a path parameter. A function may read any.
    pub fn may_read_parameter(self, condition: &str, parameter: &str) -> bool {
        match self.0.engine.conditions.expression(condition) {
            Some(_) => self.reads(condition).contains(&format!("params.{parameter}")),
            None => condition != OWNER,
        }
    }

    /// Equal for two expressions that answer alike for every caller: the typed tree, and who
    /// counts as each role that it asks about.
    pub fn meaning(self, condition: &str) -> Option<String> {
        let (acl, term) = (self.0, &self.0.engine.conditions.expression(condition)?.term);
        let holders = term.roles().map(|role| {
            let is_it = |id: &&RoleId| *id == role || acl.inherits_role(*id, role) == Ok(true);
            let implied = [acl.anonymous(), acl.signed_in()].map(|id| id.map(|id| is_it(&id)));
            (BTreeSet::from_iter(acl.roles().filter(is_it)), implied)
        });
        Some(format!("{term:?} {:?}", Vec::from_iter(holders)))
    }

    /// Whether reading `caller.id` is what keeps a condition from ever being false for a caller who
    /// has none. Whatever does not read it is taken to come out either way.
    pub fn needs_caller_id(self, condition: &Condition) -> bool {
        let can_be_false = |id_is_read: bool| {
            let mut test = |term: &Term, wanted: bool| -> Result<bool, Infallible> {
                Ok(match term {
                    Term::Has(name) if name.origin == Origin::User => !wanted,
                    Term::Binary(_, sides) if sides[0].is_bool() => true,
                    _ => !id_is_read || term.names().all(|name| name.origin != Origin::User),
                })
            };
            Ok(true)
                == condition.0.by_names(false, |name, wanted| {
                    let expression = self.0.engine.conditions.expression(name);
                    expression.map_or(Ok(true), |it| it.term.comes_out(wanted, &mut test))
                })
        };
        !can_be_false(true) && can_be_false(false)
    }

    /// Whether a condition has `caller.holds`, and whether it has `caller.can_issue`.
    pub fn hands_on(self, condition: &str) -> [bool; 2] {
        let expression = self.0.engine.conditions.expression(condition);
        RoleKind::ALL.map(|kind| expression.is_some_and(|it| it.term.hands_on(kind)))
    }

    /// Each condition that asks to hand on a literal that never can be, with the message.
    pub fn never_handed_on(self) -> Vec<(&'a str, String)> {
        self.0.engine.never_handed_on()
    }

    /// The roles that whoever has this one may hand on.
    pub fn handed_on_by(self, role: RoleKey) -> impl Iterator<Item = &'a str> {
        let (roles, role) = (&self.0.engine.model.roles, role.0.index);
        let all = roles.with_ancestors(role);
        all.filter(move |&it| roles.can_be_handed_on(it, roles.kind(role)))
            .filter_map(|it| Some(roles.id(it)?.as_str()))
    }

    /// Whether a condition can be false for a role and true for one that inherits it, and whether
    /// the reverse can be.
    pub fn turns_for_heir(self, condition: &str, [role, heir]: [RoleKey; 2]) -> [bool; 2] {
        let roles = &self.0.engine.model.roles;
        let is =
            |it: RoleKey, id| roles.get(id).is_some_and(|id| roles.is_or_inherits(it.0, id.index));
        self.turns(condition, |term| match term {
            Term::Is(id) => is(heir, &**id) && !is(role, &**id),
            Term::HandsOn(kind, _) => roles.kind(heir.0.index) == *kind,
            _ => false,
        })
    }

    /// Whether a `when` can turn to this value because the caller has more roles.
    pub fn may_turn_with_more_roles(self, when: &Condition, to: bool) -> bool {
        let mut may = false;
        let _ = when.0.by_names(to, |name, wanted| -> Result<bool, ()> {
            may |= self.turns(name, is_about_roles)[usize::from(!wanted)];
            Err(())
        });
        may
    }

    /// Whether it can turn true, and whether false, when the tests that `grows` picks turn true.
    fn turns(self, condition: &str, grows: impl Fn(&'a Term) -> bool + Copy) -> [bool; 2] {
        let mut turns = [false; 2];
        if let Some(expression) = self.0.engine.conditions.expression(condition) {
            // Each test fails, so that none is skipped.
            let _ = expression.term.comes_out(true, &mut |test, wanted| -> Result<bool, ()> {
                match grows(test) {
                    true => turns[usize::from(!wanted)] = true,
                    false if test.walk().any(grows) => turns = [true; 2],
                    false => {}
                }
                Err(())
            });
        }
        turns
    }

    /// Whether a condition asks anything about the caller's roles.
    pub fn reads_roles(self, condition: &str) -> bool {
        self.turns(condition, is_about_roles) != [false; 2]
    }
}

fn is_about_roles(term: &Term) -> bool {
    matches!(term, Term::Is(_) | Term::HandsOn(..))
}
