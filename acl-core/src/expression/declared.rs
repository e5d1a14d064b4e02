//! The attributes that a policy declares.

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use crate::error::{Error, IdKind};
use crate::value::attribute::{AttributeOf, AttributeType};

#[derive(Debug, Clone, Default)]
pub(crate) struct Declared([IndexMap<Box<str>, AttributeType, RandomState>; 3]);

impl Declared {
    pub(crate) fn of(
        &self,
        holder: AttributeOf,
    ) -> &IndexMap<Box<str>, AttributeType, RandomState> {
        &self.0[holder as usize]
    }

    pub(crate) fn add(
        &mut self,
        holder: AttributeOf,
        name: &str,
        kind: AttributeType,
    ) -> Result<(), Error> {
        check_word(IdKind::Attribute, name)?;
        if holder == AttributeOf::Caller && matches!(name, "id" | "is") {
            let reason = "`caller.id` and `caller.is` are built in";
            return Err(Error::InvalidId { kind: IdKind::Attribute, id: name.into(), reason });
        }
        if self.of(holder).contains_key(name) {
            return Err(Error::duplicate(IdKind::Attribute, &format!("{holder}.{name}")));
        }
        self.0[holder as usize].insert(name.into(), kind);
        Ok(())
    }
}

/// Whether an expression could name it.
pub(crate) fn check_word(kind: IdKind, name: &str) -> Result<(), Error> {
    let well_formed = name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let reason = "it must be ASCII letters, digits and underscores, and not start with a digit";
    well_formed.then_some(()).ok_or_else(|| Error::InvalidId { kind, id: name.into(), reason })
}
