//! What expressions read of callers, objects and contexts.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet, VecDeque};
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use super::timestamp::Timestamp;

/// What an attribute belongs to. An attribute is a named value that conditions can read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum AttributeOf {
    /// `caller.NAME`, from [`Roles::with_attribute`](crate::Roles::with_attribute).
    Caller,
    /// `resource.NAME`, from the checked object.
    Resource,
    /// `context.NAME`, from a [`Context`](crate::Context), the middleware or `Access`.
    Context,
}

impl AttributeOf {
    pub(crate) const ALL: [Self; 3] = [Self::Caller, Self::Resource, Self::Context];

    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Caller => "caller",
            Self::Resource => "resource",
            Self::Context => "context",
        }
    }
}

impl fmt::Display for AttributeOf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// The type that a policy declares for an attribute.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AttributeType {
    /// `bool`
    Bool,
    /// `int`, of 64 bits with a sign.
    Int,
    /// `string`
    String,
    /// `int list`
    IntList,
    /// `string list`
    StringList,
    /// `timestamp`, an instant. A text in RFC 3339 counts as one.
    Timestamp,
}

impl AttributeType {
    #[cfg(feature = "serde")]
    pub(crate) const ALL: [Self; 6] =
        [Self::Bool, Self::Int, Self::String, Self::IntList, Self::StringList, Self::Timestamp];

    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::Int => "int",
            Self::String => "string",
            Self::IntList => "int list",
            Self::StringList => "string list",
            Self::Timestamp => "timestamp",
        }
    }

    /// The type of a list's items.
    pub(crate) fn item(self) -> Option<Self> {
        match self {
            Self::IntList => Some(Self::Int),
            Self::StringList => Some(Self::String),
            _ => None,
        }
    }
}

impl fmt::Display for AttributeType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// An attribute's value, borrowed where it can be. [`Attribute::to_attribute`] makes one.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum AttributeValue<'a> {
    /// The value is absent or null. In an expression, `has` gives false for it, and any other use
    /// fails.
    Missing,
    /// A `bool`.
    Bool(bool),
    /// An `int`.
    Int(i64),
    /// A `string`.
    String(Cow<'a, str>),
    /// A list, made from a `Vec` or the like. A null in it is not an item.
    List(AttributeList<'a>),
    /// Something that no declared type holds, such as a number beyond 64 bits. Every use fails.
    Other,
    /// A `timestamp`. A caller and a context keep theirs as text, so read one with
    /// [`to_timestamp`](Self::to_timestamp).
    Timestamp(Timestamp),
}

impl<'a> AttributeValue<'a> {
    /// The value as one of the declared type, if it counts as one.
    #[inline]
    pub(crate) fn into_declared(self, declared: AttributeType) -> Option<Self> {
        match declared {
            AttributeType::Timestamp => self.to_timestamp().map(Self::Timestamp),
            _ => self.is(declared).then_some(self),
        }
    }

    /// Returns the instant that this value names, if it is a timestamp or a text in RFC 3339.
    pub fn to_timestamp(&self) -> Option<Timestamp> {
        match self {
            Self::Timestamp(instant) => Some(*instant),
            Self::String(text) => Timestamp::parse(text),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is(&self, wanted: AttributeType) -> bool {
        match (self, wanted.item()) {
            (Self::List(list), Some(item)) => !list.any(|value| !value.is(item)),
            (Self::Bool(_), _) => wanted == AttributeType::Bool,
            (Self::Int(_), _) => wanted == AttributeType::Int,
            (Self::String(_), _) => wanted == AttributeType::String,
            _ => false,
        }
    }

    /// Only scalars are ever equal.
    #[inline]
    pub(crate) fn equals(&self, other: &AttributeValue<'_>) -> bool {
        match (self, other) {
            (Self::Bool(a), AttributeValue::Bool(b)) => a == b,
            (Self::Int(a), AttributeValue::Int(b)) => a == b,
            (Self::String(a), AttributeValue::String(b)) => a == b,
            (Self::Timestamp(a), AttributeValue::Timestamp(b)) => a == b,
            _ => false,
        }
    }

    /// Whether a field that goes from one to the other has not changed. The order of a list does not
    /// count, and what cannot be compared has changed.
    #[doc(hidden)]
    #[inline]
    pub fn is_same_as(&self, other: &AttributeValue<'_>) -> bool {
        match (self, other) {
            (Self::Missing, AttributeValue::Missing) => true,
            (Self::List(a), AttributeValue::List(b)) => {
                a.sorted().is_some_and(|a| Some(a) == b.sorted())
            }
            _ => self.equals(other),
        }
    }

    /// Returns a string unchanged, or an int as decimal text. Owners' ids and scopes' values are
    /// compared in this form.
    pub fn into_text(self) -> Option<Cow<'a, str>> {
        match self {
            Self::String(text) => Some(text),
            Self::Int(number) => Some(number.to_string().into()),
            _ => None,
        }
    }
}

/// The items of an [`AttributeValue::List`].
#[derive(Clone, Copy)]
pub struct AttributeList<'a>(&'a dyn Items);

trait Items {
    fn any<'a>(&'a self, test: &mut dyn FnMut(AttributeValue<'a>) -> bool) -> bool;
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Comparable<'a> {
    Bool(bool),
    Int(i64),
    String(Cow<'a, str>),
    Timestamp(Timestamp),
}

impl<'a> AttributeList<'a> {
    /// `None` if an item cannot be compared.
    fn sorted(self) -> Option<Vec<Comparable<'a>>> {
        let mut items = Vec::new();
        let has_other = self.any(|item| {
            items.push(match item {
                AttributeValue::Bool(flag) => Comparable::Bool(flag),
                AttributeValue::Int(number) => Comparable::Int(number),
                AttributeValue::String(text) => Comparable::String(text),
                AttributeValue::Timestamp(instant) => Comparable::Timestamp(instant),
                _ => return true,
            });
            false
        });
        items.sort_unstable();
        (!has_other).then_some(items)
    }

    pub(crate) fn any(self, mut test: impl FnMut(AttributeValue<'a>) -> bool) -> bool {
        self.0.any(&mut test)
    }

    pub(crate) fn for_each(self, mut visit: impl FnMut(AttributeValue<'a>)) {
        self.any(|item| {
            visit(item);
            false
        });
    }

    pub(crate) fn len(self) -> usize {
        let mut count = 0;
        self.for_each(|_| count += 1);
        count
    }

    /// Its length, as an `int`.
    pub(crate) fn size(self) -> AttributeValue<'static> {
        self.len().try_into().map_or(AttributeValue::Other, AttributeValue::Int)
    }
}

impl fmt::Debug for AttributeList<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list = f.debug_list();
        self.for_each(|item| _ = list.entry(&item));
        list.finish()
    }
}

/// A type whose values conditions can read, such as the type of a field in a struct that derives
/// `Resource`. Derive it for a plain enum, or for a struct with one field:
///
/// ```
/// use acl_core::Attribute;
///
/// #[derive(Attribute)]
/// enum Status {
///     InReview,
///     #[acl(rename = "live")]
///     Published,
/// }
///
/// #[derive(Attribute)]
/// struct TeamId(i64);
///
/// assert_eq!(Status::InReview.to_attribute().into_text().unwrap(), "in_review");
/// assert_eq!(TeamId(7).to_attribute().into_text().unwrap(), "7");
/// ```
///
/// To implement it by hand, call it on a type that has it already. The type of such an attribute is
/// known only at run time.
///
/// ```
/// use acl_core::{Attribute, AttributeValue};
///
/// struct UserId(u32);
///
/// impl Attribute for UserId {
///     fn to_attribute(&self) -> AttributeValue<'_> {
///         self.0.to_attribute()
///     }
/// }
/// ```
///
/// The types of uuid, chrono, time and jiff implement it with the features of those names.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an attribute",
    note = "leave the field out with `#[acl(skip)]`, or derive or implement `Attribute` for its type"
)]
pub trait Attribute {
    /// Returns the value that conditions read.
    fn to_attribute(&self) -> AttributeValue<'_>;
}

macro_rules! attributes {
    ($([$($generics:tt)*] $type:ty),+ => |$this:ident| $value:expr) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Attribute for $type {
            #[inline]
            fn to_attribute(&self) -> AttributeValue<'_> {
                let $this = self;
                $value
            }
        }
    )+};
}
macro_rules! lists {
    ($([$($generics:tt)*] $type:ty),+) => {
        attributes!($([T: Attribute, $($generics)*] $type),+ => |list| AttributeValue::List(AttributeList(list)));
        $(impl<T: Attribute, $($generics)*> Items for $type {
            fn any<'a>(&'a self, test: &mut dyn FnMut(AttributeValue<'a>) -> bool) -> bool {
                let values = self.iter().map(T::to_attribute);
                values.filter(|value| !matches!(value, AttributeValue::Missing)).any(test)
            }
        })+
    };
}

attributes!([] bool => |flag| AttributeValue::Bool(*flag));
attributes!([] i8, [] i16, [] i32, [] u8, [] u16, [] u32 => |number| AttributeValue::Int((*number).into()));
attributes!([] i64 => |number| AttributeValue::Int(*number));
attributes!([] u64, [] i128, [] u128, [] isize, [] usize
    => |number| i64::try_from(*number).map_or(AttributeValue::Other, AttributeValue::Int));
attributes!([] str, [] String, [] Cow<'_, str> => |text| AttributeValue::String(Cow::Borrowed(text)));
#[cfg(feature = "uuid")]
attributes!([] uuid::Uuid => |id| AttributeValue::String(id.to_string().into()));
attributes!([T: Attribute] Option<T> => |option| option.as_ref().map_or(AttributeValue::Missing, T::to_attribute));
attributes!([T: Attribute + ?Sized] &T, [T: Attribute + ?Sized] Box<T>, [T: Attribute + ?Sized] Arc<T>, [T: Attribute + ?Sized] Rc<T>
    => |pointer| T::to_attribute(pointer));
lists!([] Vec<T>, [] &[T], [] Box<[T]>, [] Arc<[T]>, [const N: usize] [T; N], [] VecDeque<T>, [] BTreeSet<T>, [S] HashSet<T, S>);

/// A value that a caller, a context or an expression owns.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Owned {
    Missing,
    Bool(bool),
    Int(i64),
    String(Box<str>),
    List(Vec<Owned>),
    Other,
}

impl From<AttributeValue<'_>> for Owned {
    fn from(value: AttributeValue<'_>) -> Self {
        match value {
            AttributeValue::Missing => Self::Missing,
            AttributeValue::Bool(flag) => Self::Bool(flag),
            AttributeValue::Int(number) => Self::Int(number),
            AttributeValue::String(text) => Self::String(text.into()),
            // A saved caller holds it as text, and must give the same answers once it is read back.
            AttributeValue::Timestamp(instant) => Self::String(instant.to_string().into()),
            AttributeValue::Other => Self::Other,
            AttributeValue::List(list) => {
                let mut items = Vec::new();
                list.for_each(|item| items.push(item.into()));
                Self::List(items)
            }
        }
    }
}

impl Attribute for Owned {
    #[inline]
    fn to_attribute(&self) -> AttributeValue<'_> {
        match self {
            Self::Missing => AttributeValue::Missing,
            Self::Bool(flag) => AttributeValue::Bool(*flag),
            Self::Int(number) => AttributeValue::Int(*number),
            Self::String(text) => text.to_attribute(),
            Self::List(items) => items.to_attribute(),
            Self::Other => AttributeValue::Other,
        }
    }
}
