//! What the engine is asked.

use std::any::{Any, TypeId};

use super::arguments::Who;
use crate::model::id::Resource;
use crate::value::attribute::AttributeValue;

/// An id and its object; `None` is all resources.
pub(crate) type Target<'a> = Option<(&'a str, &'a dyn Resource)>;

/// Whether someone has a privilege on a resource.
#[derive(Clone, Copy)]
pub(crate) struct Check<'a> {
    pub(crate) who: Who<'a>,
    pub(crate) target: Target<'a>,
    pub(crate) privilege: Option<&'a str>,
    pub(crate) facts: &'a dyn Facts,
}

impl<'a> Check<'a> {
    #[inline]
    pub(crate) fn resource(&self) -> Option<&'a str> {
        self.target.map(|(id, _)| id)
    }

    /// What is being checked, unless that is only a resource's name.
    #[inline]
    pub(crate) fn object(&self) -> Option<&'a dyn Resource> {
        self.target.map(|(_, object)| object).filter(|object| object.is_object())
    }
}

/// A parameter has several values.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ambiguous;

/// The surroundings of a check, consulted only when needed.
pub(crate) trait Facts {
    fn param(&self, _name: &str) -> Result<Option<&str>, Ambiguous> {
        Ok(None)
    }

    fn value(&self, _wanted: TypeId) -> Option<&dyn Any> {
        None
    }

    fn attribute(&self, _name: &str) -> AttributeValue<'_> {
        AttributeValue::Missing
    }
}

impl Facts for () {}
