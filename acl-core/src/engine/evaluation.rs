//! Runs an expression. It allocates nothing unless it fails.

use std::borrow::Cow;

use super::failure::ConditionError;
use super::query::{NO_OBJECT, Query};
use crate::expression::tree::{Name, Operator, Origin, Term};
use crate::model::attribute::{Attribute, AttributeOf, AttributeValue};

/// The name whose value is missing, or of the wrong type.
#[derive(Clone, Copy)]
pub(crate) struct Lack<'t>(&'t Name);

impl Lack<'_> {
    /// It names the attribute, and never its value.
    #[cold]
    pub(super) fn explain(self, query: &Query<'_>) -> ConditionError {
        let Self(name) = self;
        ConditionError::new(match query.lookup(name) {
            AttributeValue::Missing
                if name.origin == Origin::Attribute(AttributeOf::Resource)
                    && !query.has_object() =>
            {
                format!("{name} is missing, since no object {NO_OBJECT}")
            }
            AttributeValue::Missing => format!("{name} is missing"),
            _ => format!("{name} does not have the declared type {}", name.kind),
        })
    }
}

impl Query<'_> {
    #[inline]
    fn lookup(&self, name: &Name) -> AttributeValue<'_> {
        let text = match name.origin {
            Origin::Attribute(holder) => return self.attribute(holder, &name.name),
            Origin::User => self.user_id(),
            Origin::Param => self.param(&name.name).ok(),
        };
        text.map_or(AttributeValue::Missing, |text| AttributeValue::String(Cow::Borrowed(text)))
    }

    #[inline]
    pub(crate) fn value_of<'t>(&'t self, term: &'t Term) -> Result<AttributeValue<'t>, Lack<'t>> {
        match term {
            Term::Literal(value) => Ok(value.to_attribute()),
            Term::Name(name) => {
                Some(self.lookup(name)).filter(|value| value.is(name.kind)).ok_or(Lack(name))
            }
            _ => self.holds(term).map(AttributeValue::Bool),
        }
    }

    /// A failure passes through `&&` and `||` only where the answer hangs on it.
    pub(crate) fn holds<'t>(&'t self, term: &'t Term) -> Result<bool, Lack<'t>> {
        match term {
            Term::Literal(_) | Term::Name(_) => {
                Ok(matches!(self.value_of(term)?, AttributeValue::Bool(true)))
            }
            Term::Has(name) => match self.lookup(name) {
                AttributeValue::Missing => Ok(false),
                value => value.is(name.kind).then_some(true).ok_or(Lack(name)),
            },
            Term::Is(role) => Ok(self.holds_role(role)),
            Term::Not(inner) => self.holds(inner).map(|holds| !holds),
            Term::All(members) | Term::Any(members) => {
                let decisive = matches!(term, Term::Any(_));
                let mut answer = Ok(!decisive);
                for member in members {
                    match self.holds(member) {
                        Ok(holds) if holds == decisive => return Ok(decisive),
                        other => answer = answer.and(other),
                    }
                }
                answer
            }
            Term::Binary(operator, sides) => {
                let left = self.value_of(&sides[0])?;
                match (operator, &sides[1]) {
                    (Operator::In, Term::List(items)) => {
                        items.iter().try_fold(false, |found, item| {
                            Ok(left.equals(&self.value_of(item)?) | found)
                        })
                    }
                    (_, right) => Ok(operator.apply(&left, &self.value_of(right)?)),
                }
            }
            // The parser lets a list stand only after `in`.
            Term::List(_) => Ok(false),
        }
    }
}
