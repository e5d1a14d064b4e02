//! The instant that `now()` gives, which is the same throughout one check or filter.
//!
//! It travels among a check's typed values, under a type that no application can name.

use std::any::{Any, TypeId};
use std::cell::OnceCell;
use std::time::SystemTime;

use super::check::{Ambiguous, Check, Facts};
use crate::value::attribute::AttributeValue;
use crate::value::timestamp::Timestamp;

/// `None` where the time that was given, or the system's, is no timestamp.
pub(super) struct Now(pub(super) Option<Timestamp>);

impl Now {
    pub(super) fn read() -> Self {
        Self(Timestamp::from_system_time(SystemTime::now()))
    }

    pub(super) fn of(facts: &dyn Facts) -> Option<&Self> {
        facts.value(TypeId::of::<Self>())?.downcast_ref()
    }
}

/// A check's facts with the time. Unless they have it, the system's is read when first wanted.
pub(crate) struct Clock<'a> {
    facts: &'a dyn Facts,
    read: OnceCell<Now>,
}

impl<'a> Clock<'a> {
    #[inline]
    pub(crate) fn of(check: &Check<'a>) -> Self {
        Self { facts: check.facts, read: OnceCell::new() }
    }

    /// The check that this was made of, with the time among its facts.
    #[inline]
    pub(crate) fn time<'c>(&'c self, check: &Check<'c>) -> Check<'c> {
        Check { facts: self, ..*check }
    }
}

impl Facts for Clock<'_> {
    fn param(&self, name: &str) -> Result<Option<&str>, Ambiguous> {
        self.facts.param(name)
    }

    fn attribute(&self, name: &str) -> AttributeValue<'_> {
        self.facts.attribute(name)
    }

    fn value(&self, wanted: TypeId) -> Option<&dyn Any> {
        let read = || self.read.get_or_init(Now::read) as &dyn Any;
        self.facts.value(wanted).or_else(|| (wanted == TypeId::of::<Now>()).then(read))
    }
}
