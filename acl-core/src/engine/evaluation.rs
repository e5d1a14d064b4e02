//! Runs an expression. It allocates nothing unless it fails, compares two long lists, or asks
//! `caller.holds` or `caller.can_issue`.

use std::borrow::Cow;

use super::check::Ambiguous;
use super::failure::ConditionError;
use super::query::{NO_OBJECT, Query};
use crate::caller::id_spelling::{is_near_miss, plain_int};
use crate::expression::tree::{Name, Operator, Origin, Term};
use crate::model::logic::Formula;
use crate::value::attribute::{Attribute, AttributeOf, AttributeType, AttributeValue};

/// Why an expression fails.
#[derive(Clone, Copy)]
pub(crate) enum Failure<'t> {
    /// This name's value is missing, or of the wrong type.
    Lacks(&'t Name),
    /// This path parameter is another spelling of an id that it is compared with.
    NearMiss(&'t Name),
    /// The time that the check was given is no timestamp.
    NoTime,
}

impl Failure<'_> {
    /// It names the attribute, and never its value.
    #[cold]
    pub(super) fn explain(self, query: &Query<'_>) -> ConditionError {
        let (Self::Lacks(name) | Self::NearMiss(name)) = self else {
            return ConditionError::new("now() is not a timestamp");
        };
        ConditionError::new(match query.lookup(name) {
            _ if matches!(self, Self::NearMiss(_)) => {
                format!("{name} is another spelling of an id that it is compared with")
            }
            AttributeValue::Missing
                if name.origin == Origin::Attribute(AttributeOf::Resource)
                    && !query.has_object() =>
            {
                format!("{name} is missing, since no object {NO_OBJECT}")
            }
            AttributeValue::Missing => format!("{name} is missing"),
            _ if name.origin == Origin::Param => format!("{name} has more than one value"),
            _ if name.origin == Origin::User => format!("{name} is not a plainly written number"),
            _ => format!("{name} does not have the declared type {}", name.kind),
        })
    }
}

impl Query<'_> {
    #[inline]
    fn lookup(&self, name: &Name) -> AttributeValue<'_> {
        let text = match name.origin {
            Origin::Attribute(holder) => return self.attribute(holder, &name.name),
            Origin::User
                if name.kind == AttributeType::Int
                    && let Some(id) = self.user_id().and_then(plain_int) =>
            {
                return AttributeValue::Int(id);
            }
            Origin::User => self.user_id(),
            Origin::Param => match self.find_param(&name.name) {
                Ok(text) => text,
                Err(Ambiguous) => return AttributeValue::Other,
            },
        };
        text.map_or(AttributeValue::Missing, |text| AttributeValue::String(Cow::Borrowed(text)))
    }

    #[inline(always)]
    pub(crate) fn value_of<'t>(
        &'t self,
        term: &'t Term,
    ) -> Result<AttributeValue<'t>, Failure<'t>> {
        match term {
            Term::Literal(value) => Ok(value.to_attribute()),
            Term::Name(name) if name.kind != AttributeType::Timestamp => match self.lookup(name) {
                value if value.is(name.kind) => Ok(value),
                _ => Err(Failure::Lacks(name)),
            },
            _ => self.compute(term),
        }
    }

    /// Apart from [`Self::value_of`], so that the common terms stay inlined.
    #[inline(never)]
    fn compute<'t>(&'t self, term: &'t Term) -> Result<AttributeValue<'t>, Failure<'t>> {
        use AttributeValue::{Bool, List, Other, Timestamp};
        Ok(match term {
            Term::Name(name) => {
                self.lookup(name).into_declared(name.kind).ok_or(Failure::Lacks(name))?
            }
            Term::List(literals) => literals.to_attribute(),
            Term::Timestamp(instant) => Timestamp(*instant),
            Term::Now => Timestamp(self.now().ok_or(Failure::NoTime)?),
            Term::Size(list) => match self.value_of(list)? {
                List(items) => items.size(),
                _ => Other,
            },
            Term::Moved(inner, micros) => match self.value_of(inner)? {
                Timestamp(instant) => Timestamp(instant.moved(*micros)),
                _ => Other,
            },
            _ => Bool(self.holds(term)?),
        })
    }

    pub(crate) fn holds<'t>(&'t self, term: &'t Term) -> Result<bool, Failure<'t>> {
        match term {
            Term::Literal(_) | Term::Name(_) => {
                Ok(matches!(self.value_of(term)?, AttributeValue::Bool(true)))
            }
            Term::Has(name) => match self.lookup(name) {
                AttributeValue::Missing => {
                    if name.origin == Origin::Attribute(AttributeOf::Caller) {
                        self.note_lacking(&name.name);
                    }
                    Ok(false)
                }
                value => value.into_declared(name.kind).map(|_| true).ok_or(Failure::Lacks(name)),
            },
            Term::Is(role) => Ok(self.holds_role(role)),
            Term::HandsOn(kind, roles) => {
                let (roles, may) = (self.value_of(roles)?, self.may_hand_on(*kind));
                let may = |role: AttributeValue<'_>| role.into_text().is_some_and(|id| may(&id));
                Ok(match roles {
                    AttributeValue::List(roles) => !roles.any(|role| !may(role)),
                    role => may(role),
                })
            }
            Term::Not(_) | Term::All(_) | Term::Any(_) => {
                term.comes_out(true, &mut |test, wanted| Ok(self.holds(test)? == wanted))
            }
            Term::Binary(operator, sides) => {
                let left = self.value_of(&sides[0])?;
                let holds = match (operator, &sides[1]) {
                    (Operator::In, Term::List(items)) => {
                        items.iter().try_fold(false, |found, item| {
                            Ok(left.equals(&self.value_of(item)?) | found)
                        })?
                    }
                    (_, right) => operator.apply(&left, &self.value_of(right)?),
                };
                self.near_miss(*operator, sides, holds)
                    .map_or(Ok(holds), |it| Err(Failure::NearMiss(it)))
            }
            // The parser lets none of these stand for a bool.
            Term::List(_) | Term::Size(_) | Term::Timestamp(_) | Term::Now | Term::Moved(..) => {
                Ok(false)
            }
        }
    }

    /// The path parameter that keeps a comparison from coming out as `holds`: that would say that
    /// nothing is equal, though the parameter spells one of the other side's ids in another way.
    #[inline]
    pub(crate) fn near_miss<'t>(
        &'t self,
        operator: Operator,
        [left, right]: &'t [Term; 2],
        holds: bool,
    ) -> Option<&'t Name> {
        use Operator::{Equal, In, NotEqual};
        if !matches!((operator, holds), (Equal | In, false) | (NotEqual, true)) {
            return None;
        }
        let items = if let Term::List(items) = right { items } else { std::slice::from_ref(right) };
        items
            .iter()
            .find_map(|item| self.misspells(left, item).or_else(|| self.misspells(item, left)))
    }

    /// `param`, if it is a path parameter and a near miss of `other` or of one of its items.
    #[inline]
    fn misspells<'t>(&'t self, param: &'t Term, other: &'t Term) -> Option<&'t Name> {
        let Term::Name(name @ Name { origin: Origin::Param, .. }) = param else { return None };
        if let Term::Name(Name {
            origin: Origin::Param | Origin::Attribute(AttributeOf::Resource),
            ..
        }) = other
        {
            return None;
        }
        let text = self.param(&name.name).ok()?;
        let is_near = |value: AttributeValue<'_>| matches!(value, AttributeValue::String(it) if is_near_miss(text, &it));
        let found = match self.value_of(other).ok()? {
            AttributeValue::List(items) => items.any(is_near),
            value => is_near(value),
        };
        found.then_some(name)
    }
}
