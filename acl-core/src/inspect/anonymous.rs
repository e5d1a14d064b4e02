//! How a condition can come out for a caller who has no id.

use super::rules::Searcher;
use crate::expression::tree::{Origin, Term};
use crate::model::condition::{Condition, Expression};

/// What to make of a test that reads `caller.id`.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    /// As a check does.
    Fails,
    MayAnswer,
}

/// Whether every member, or else some member, can come out as wanted.
fn join<T>(every: bool, members: &[T], can: impl Fn(&T) -> bool) -> bool {
    if every { members.iter().all(can) } else { members.iter().any(can) }
}

/// Whatever does not read `caller.id` is taken to come out either way.
fn term_can_be(term: &Term, wanted: bool, reading: Reading) -> bool {
    match term {
        Term::Has(name) if name.origin == Origin::User => !wanted,
        Term::Not(inner) => term_can_be(inner, !wanted, reading),
        Term::All(members) => join(wanted, members, |it| term_can_be(it, wanted, reading)),
        Term::Any(members) => join(!wanted, members, |it| term_can_be(it, wanted, reading)),
        Term::Binary(_, sides) if sides[0].is_bool() => true,
        _ => reading == Reading::MayAnswer || term.names().all(|name| name.origin != Origin::User),
    }
}

impl Searcher<'_> {
    /// Whether reading `caller.id` is what keeps a condition from ever being false for a caller who
    /// has none.
    pub fn needs_caller_id(self, condition: &Condition) -> bool {
        let can_be_false = |reading| self.can_be(&condition.0, false, reading);
        !can_be_false(Reading::Fails) && can_be_false(Reading::MayAnswer)
    }

    fn can_be(self, condition: &Expression, wanted: bool, reading: Reading) -> bool {
        match condition {
            Expression::Not(inner) => self.can_be(inner, !wanted, reading),
            Expression::All(members) => {
                join(wanted, members, |it| self.can_be(it, wanted, reading))
            }
            Expression::Any(members) => {
                join(!wanted, members, |it| self.can_be(it, wanted, reading))
            }
            Expression::Named(name) => {
                let expression = self.0.engine.conditions.expression(name);
                expression.is_none_or(|it| term_can_be(&it.term, wanted, reading))
            }
        }
    }
}
