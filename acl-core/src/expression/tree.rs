//! An expression whose names and types have been checked. Checks, filters and the command all read it.

use std::fmt;

use super::lists;
use crate::model::lineage::RoleKind;
use crate::model::logic::{Connective, Formula};
use crate::value::attribute::{Attribute, AttributeOf, AttributeType, AttributeValue, Owned};
use crate::value::timestamp::Timestamp;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Term {
    Literal(Owned),
    Name(Name),
    /// Its items are literals, unless it stands after `in`.
    List(Vec<Term>),
    Has(Name),
    /// `caller.is(role)`
    Is(Box<str>),
    /// `caller.holds` or `caller.can_issue`, of a text or of every item of a list.
    HandsOn(RoleKind, Box<Term>),
    Not(Box<Term>),
    All(Vec<Term>),
    Any(Vec<Term>),
    Binary(Operator, Box<[Term; 2]>),
    /// The number of a list's items.
    Size(Box<Term>),
    Timestamp(Timestamp),
    Now,
    /// A name or `now()`, this many microseconds later.
    Moved(Box<Term>, i64),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Name {
    pub(crate) origin: Origin,
    pub(crate) name: Box<str>,
    pub(crate) kind: AttributeType,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Attribute(AttributeOf),
    /// `caller.id`, as a text or as a number.
    User,
    Param,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    In,
    StartsWith,
    EndsWith,
    Contains,
    /// `a.exists(x, x in b)`
    Overlaps,
    /// `a.all(x, x in b)`
    SubsetOf,
    /// `b.exists(x, a.startsWith(x))`
    StartsWithAny,
    EndsWithAny,
}

impl Operator {
    /// Both are present, and of the types that the operator takes.
    #[inline]
    pub(crate) fn apply(self, left: &AttributeValue<'_>, right: &AttributeValue<'_>) -> bool {
        use AttributeValue::{Int, List, String, Timestamp};
        match (self, left, right) {
            (Self::Equal, ..) => left.equals(right),
            (Self::NotEqual, ..) => !left.equals(right),
            (Self::Less, Int(a), Int(b)) => a < b,
            (Self::LessOrEqual, Int(a), Int(b)) => a <= b,
            (Self::Greater, Int(a), Int(b)) => a > b,
            (Self::GreaterOrEqual, Int(a), Int(b)) => a >= b,
            (Self::Less, Timestamp(a), Timestamp(b)) => a < b,
            (Self::LessOrEqual, Timestamp(a), Timestamp(b)) => a <= b,
            (Self::Greater, Timestamp(a), Timestamp(b)) => a > b,
            (Self::GreaterOrEqual, Timestamp(a), Timestamp(b)) => a >= b,
            (Self::In, _, List(items)) => items.any(|item| left.equals(&item)),
            (Self::StartsWith, String(a), String(b)) => a.starts_with(&**b),
            (Self::EndsWith, String(a), String(b)) => a.ends_with(&**b),
            (Self::Contains, String(a), String(b)) => a.contains(&**b),
            (Self::Overlaps, List(a), List(b)) => lists::overlap(*a, *b),
            (Self::SubsetOf, List(a), List(b)) => lists::is_subset(*a, *b),
            (_, _, List(items)) => {
                self.for_one_item().is_some_and(|it| items.any(|item| it.apply(left, &item)))
            }
            _ => false,
        }
    }

    /// What it asks of some item of the list on its right, if it is about prefixes or suffixes.
    pub(crate) fn for_one_item(self) -> Option<Self> {
        match self {
            Self::StartsWithAny => Some(Self::StartsWith),
            Self::EndsWithAny => Some(Self::EndsWith),
            _ => None,
        }
    }
}

impl Term {
    /// Itself and every part.
    pub(crate) fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let term = stack.pop()?;
            stack.extend(match term {
                Self::List(parts) | Self::All(parts) | Self::Any(parts) => &parts[..],
                Self::Not(inner)
                | Self::Size(inner)
                | Self::Moved(inner, _)
                | Self::HandsOn(_, inner) => std::slice::from_ref(&**inner),
                Self::Binary(_, sides) => &sides[..],
                _ => &[],
            });
            Some(term)
        })
    }

    pub(crate) fn is_bool(&self) -> bool {
        match self {
            Self::Literal(value) => matches!(value, Owned::Bool(_)),
            Self::Name(name) => name.kind == AttributeType::Bool,
            Self::Has(_)
            | Self::Is(_)
            | Self::HandsOn(..)
            | Self::Not(_)
            | Self::All(_)
            | Self::Any(_)
            | Self::Binary(..) => true,
            Self::List(_) | Self::Size(_) | Self::Timestamp(_) | Self::Now | Self::Moved(..) => {
                false
            }
        }
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &Name> {
        self.walk().filter_map(|term| {
            if let Self::Name(it) | Self::Has(it) = term { Some(it) } else { None }
        })
    }

    /// Whether it asks if the caller may hand on roles of this kind.
    pub(crate) fn hands_on(&self, kind: RoleKind) -> bool {
        self.walk().any(|term| matches!(term, Self::HandsOn(of, _) if *of == kind))
    }

    pub(crate) fn roles(&self) -> impl Iterator<Item = &str> {
        self.walk().filter_map(|term| if let Self::Is(role) = term { Some(&**role) } else { None })
    }
}

impl Formula for Term {
    #[inline]
    fn connective(&self) -> Option<Connective<'_, Self>> {
        match self {
            Self::All(members) => Some(Connective::All(members)),
            Self::Any(members) => Some(Connective::Any(members)),
            Self::Not(inner) => Some(Connective::Not(inner)),
            _ => None,
        }
    }
}

/// Only a literal has a value of its own.
impl Attribute for Term {
    fn to_attribute(&self) -> AttributeValue<'_> {
        match self {
            Self::Literal(value) => value.to_attribute(),
            _ => AttributeValue::Other,
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.origin {
            Origin::Attribute(holder) => write!(f, "{holder}.{}", self.name),
            Origin::User => f.write_str("caller.id"),
            Origin::Param => write!(f, "params.{}", self.name),
        }
    }
}
