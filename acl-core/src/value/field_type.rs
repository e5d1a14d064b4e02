//! What a field's Rust type says of the values that it can give.
//!
//! This is apart from `Attribute`, which must stay usable as `dyn Attribute` and easy to write by
//! hand. A type that says nothing here is simply not known.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet, VecDeque};
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use super::attribute::AttributeType;

/// The type of one value, as a database tells types apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "their names say it all")]
pub enum Scalar {
    Text,
    Integer,
    Boolean,
    Uuid,
    Timestamp,
}

impl Scalar {
    pub(crate) const fn can_be_stored_as(self, column: Self) -> bool {
        matches!(
            (self, column),
            (Self::Text, Self::Text | Self::Integer | Self::Uuid)
                | (Self::Uuid, Self::Text | Self::Uuid)
                | (Self::Integer, Self::Integer)
                | (Self::Boolean, Self::Boolean)
                | (Self::Timestamp, Self::Timestamp)
        )
    }
}

/// The text that a database has for one of an enum's variants.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Spelling {
    /// That text.
    pub stored: &'static str,
    /// The variant's value in a check.
    pub label: &'static str,
}

/// What is known of a field's type.
#[derive(Debug, Clone, Copy)]
pub struct FieldType {
    /// Of the value, or of a list's items. `None` is not known.
    pub(crate) scalar: Option<Scalar>,
    pub(crate) variants: Option<&'static [&'static str]>,
    pub(crate) spellings: &'static [Spelling],
    /// Whether it is known to be a list.
    pub(crate) list: bool,
    pub(crate) optional: bool,
    pub(crate) may_overflow: bool,
}

impl FieldType {
    const UNKNOWN: Self = Self {
        scalar: None,
        variants: None,
        spellings: &[],
        list: false,
        optional: true,
        may_overflow: true,
    };

    pub(crate) const fn of(scalar: Scalar) -> Self {
        Self { scalar: Some(scalar), optional: false, may_overflow: false, ..Self::UNKNOWN }
    }

    /// A plain enum with these labels, and the stored spellings that it states.
    pub const fn of_enum(
        variants: &'static [&'static str],
        spellings: &'static [Spelling],
    ) -> Self {
        Self { variants: Some(variants), spellings, ..Self::of(Scalar::Text) }
    }

    const fn list_of(item: Self) -> Self {
        let item = if item.list { Self::UNKNOWN } else { item };
        Self { list: true, optional: false, ..item }
    }

    /// Joins the two answers of a [`Probe`].
    pub const fn probed(known: Option<Self>, is_list: bool) -> Self {
        match known {
            Some(known) => known,
            None if is_list => Self::list_of(Self::UNKNOWN),
            None => Self::UNKNOWN,
        }
    }

    pub(crate) fn kind(self) -> Option<AttributeType> {
        Some(match (self.scalar?, self.list) {
            (Scalar::Boolean, false) => AttributeType::Bool,
            (Scalar::Timestamp, false) => AttributeType::Timestamp,
            (Scalar::Boolean | Scalar::Timestamp, true) => return None,
            (Scalar::Integer, false) => AttributeType::Int,
            (Scalar::Integer, true) => AttributeType::IntList,
            (Scalar::Text | Scalar::Uuid, false) => AttributeType::String,
            (Scalar::Text | Scalar::Uuid, true) => AttributeType::StringList,
        })
    }
}

/// A type whose `Attribute` is this crate's or derived.
pub trait KnownType {
    /// What its values are.
    const TYPE: FieldType;
}

/// A collection, whether or not its items are known.
pub trait ListType {}

/// Asks about any type. Rust takes an inherent constant where its bounds hold, and otherwise the
/// one of [`Unknown`], if that is in scope.
#[derive(Debug)]
pub struct Probe<T: ?Sized>(PhantomData<T>);

impl<T: KnownType + ?Sized> Probe<T> {
    /// The type is known.
    pub const KNOWN: Option<FieldType> = Some(T::TYPE);
}

impl<T: ListType + ?Sized> Probe<T> {
    /// The type is a list.
    pub const IS_LIST: bool = true;
}

/// A [`Probe`]'s answers for every other type.
pub trait Unknown {
    /// The type is not known.
    const KNOWN: Option<FieldType> = None;
    /// The type is not known to be a list.
    const IS_LIST: bool = false;
}

impl<T: ?Sized> Unknown for Probe<T> {}

macro_rules! known {
    ($($type:ty),+ => $known:expr) => {$(
        impl KnownType for $type {
            const TYPE: FieldType = $known;
        }
    )+};
}
known!(bool => FieldType::of(Scalar::Boolean));
known!(i8, i16, i32, i64, isize, u8, u16, u32 => FieldType::of(Scalar::Integer));
known!(u64, i128, u128, usize => FieldType { may_overflow: true, ..FieldType::of(Scalar::Integer) });
known!(str, String, Cow<'_, str> => FieldType::of(Scalar::Text));
#[cfg(feature = "uuid")]
known!(uuid::Uuid => FieldType::of(Scalar::Uuid));

impl<T: KnownType> KnownType for Option<T> {
    const TYPE: FieldType = FieldType { optional: true, ..T::TYPE };
}

macro_rules! pointers {
    ($($type:ty),+) => {$(
        impl<T: KnownType + ?Sized> KnownType for $type {
            const TYPE: FieldType = T::TYPE;
        }
        impl<T: ListType + ?Sized> ListType for $type {}
    )+};
}
pointers!(&T, Box<T>, Arc<T>, Rc<T>);

macro_rules! lists {
    ($([$($generics:tt)*] $type:ty),+) => {$(
        impl<T: KnownType, $($generics)*> KnownType for $type {
            const TYPE: FieldType = FieldType::list_of(T::TYPE);
        }
        impl<T, $($generics)*> ListType for $type {}
    )+};
}
lists!([] Vec<T>, [] [T], [const N: usize] [T; N], [] VecDeque<T>, [] BTreeSet<T>, [S] HashSet<T, S>);
