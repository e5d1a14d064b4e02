//! What the derive's marks say of writing a struct's fields.

use super::description::{Description, FieldDescription};
use super::id::Resource;
use crate::value::attribute::AttributeValue;
use crate::value::field_type::{FieldType, Scalar};

/// What it takes to change a field.
#[derive(Debug, Clone, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields are named after the derive's options")]
pub enum Mark {
    /// Nobody may.
    Unmarked,
    /// Nothing beyond the privilege on the object.
    Free { read_by_rules: bool },
    /// This privilege.
    Write { privilege: String, old_only: bool },
    /// This privilege where the object is, and what a create takes where it goes.
    Moves { privilege: String, enter: Option<String> },
    /// Nobody may, and a create must be made within the object that it names.
    Parent,
}

impl Mark {
    /// Whether the field says where the object lies.
    pub(crate) fn is_of_place(&self) -> bool {
        matches!(self, Self::Moves { .. } | Self::Parent)
    }

    /// Why a field of this type cannot be a `parent`. The derive makes it a compile error.
    pub const fn mistake_of_parent(known: FieldType) -> Option<&'static str> {
        match known.list || known.variants.is_some() {
            true => Some("`parent` is for one id, and this field is a list or an enum"),
            false => Self::mistake_of_moves(known),
        }
    }

    /// The same for `moves`, which a scope with many values can have.
    pub const fn mistake_of_moves(known: FieldType) -> Option<&'static str> {
        match known.scalar {
            Some(Scalar::Boolean | Scalar::Timestamp) => Some(
                "`moves` and `parent` are for a scope or another object's id, which this field cannot hold: give it `write`",
            ),
            _ => None,
        }
    }
}

/// All that bears on writing one field.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Marks {
    /// What a change takes.
    pub mark: Mark,
    /// Whether it says `initial`.
    pub has_initial: bool,
    /// Whether it is the object's id, or a part of it.
    pub is_id: bool,
    /// Whether it is the owner.
    pub is_owner: bool,
}

/// A struct that derives `Resource`, and has an id.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no id, by which `on_change` knows the object that was checked",
    note = "give the struct a field `id` that is not skipped, or put `#[acl(id)]` on the fields that identify it"
)]
pub trait HasId {}

impl FieldDescription {
    #[inline]
    pub(crate) fn value_in<'o>(&self, object: &'o dyn Resource) -> AttributeValue<'o> {
        if self.marks.is_owner { object.acl_owner() } else { object.attribute(self.name) }
    }
}

impl Description {
    /// The attributes, and the owner whether or not it is one.
    #[inline]
    pub(crate) fn written_fields(&self) -> impl Iterator<Item = &FieldDescription> {
        self.fields.iter().filter(|field| !field.marks.is_owner).chain(&self.owner)
    }

    /// Those of them that are not `free`.
    #[inline]
    pub(crate) fn guarded_fields(&self) -> impl Iterator<Item = &FieldDescription> {
        self.written_fields().filter(|field| !matches!(field.marks.mark, Mark::Free { .. }))
    }

    pub(crate) fn id_fields(&self) -> impl Iterator<Item = &FieldDescription> {
        self.fields.iter().filter(|field| field.marks.is_id)
    }

    /// The id's field, unless there are several.
    pub(crate) fn sole_id(&self) -> Option<&FieldDescription> {
        let mut ids = self.id_fields();
        ids.next().filter(|_| ids.next().is_none())
    }

    /// Each privilege that a mark names, with its field.
    pub(crate) fn marked_privileges(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.written_fields().flat_map(|field| {
            let named = match &field.marks.mark {
                Mark::Write { privilege, .. } => [Some(privilege), None],
                Mark::Moves { privilege, enter } => [Some(privilege), enter.as_ref()],
                _ => [None, None],
            };
            named.into_iter().flatten().map(|privilege| (field.name, privilege.as_str()))
        })
    }
}
