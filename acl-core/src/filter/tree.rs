//! The public tree.

use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use smallvec::SmallVec;

use crate::expression::tree::Operator;
use crate::value::attribute::{Attribute, AttributeType, AttributeValue};
use crate::value::timestamp::Timestamp;

/// Up to this many members, comparing each pair is quicker than hashing them.
const FEW_MEMBERS: usize = 32;

/// The test that an object must pass for one caller to have one privilege on it. Use it to list
/// only what the caller may see.
///
/// It does not know its objects' type. A route with [`on_list`](crate::on_list) gives its handler a
/// [`Filtered<T>`](crate::Filtered), which does.
///
/// [`Acl::filter`](crate::Acl::filter) evaluates the rules without an object, and returns what
/// still depends on the object:
///
/// ```
/// use acl_core::{Acl, Filter, Resource, Roles};
///
/// #[derive(Resource)]
/// #[acl(resource = "notes")]
/// struct Note {
///     #[acl(owner)]
///     author: u32,
/// }
///
/// let mut acl = Acl::new();
/// acl.add_role("member")?.add_resource("notes")?.allow_if("member", "notes", "read", "owner")?;
///
/// let member = Roles::new(["member"]).with_user(7);
/// let filter = acl.filter(&member, "notes", "read")?;
/// assert_eq!(filter.to_string(), r#"owner_id == "7""#);
/// assert!(filter.matches(Note { author: 7 }));
/// assert!(!filter.matches(Note { author: 8 }));
/// assert_eq!(acl.filter(&member, "notes", "delete")?, Filter::Nothing);
/// # Ok::<(), acl_core::Error>(())
/// ```
///
/// **An object passes exactly when a check on that object would allow it.** A larger filter prints
/// as `org in ["acme", "globex"] && (private == false || "7" in members)`.
///
/// `acl-sql` writes a filter as SQL. If you translate one for another data store, note that it has
/// no negation, and that strings compare byte for byte. A [`Test`](Self::Test) is false whenever a
/// field in it is missing, whatever its relation.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[must_use = "a filter hides nothing until it is applied"]
pub enum Filter {
    /// Every object passes. This is never a member of another filter.
    Everything,
    /// No object passes. This is never a member of another filter.
    Nothing,
    /// An object must pass all of these filters. There are at least two.
    All(Vec<Filter>),
    /// An object must pass at least one of these filters. There are at least two.
    Any(Vec<Filter>),
    /// The field has a value.
    Has(Field),
    /// The field is absent or null.
    Lacks(Field),
    /// Both operands have a value, and the relation holds between them. At least one of them reads
    /// a field.
    Test(Operand, Relation, Operand),
}

/// An attribute of the object, or its owner's id.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Field {
    pub(super) name: Arc<str>,
    pub(super) kind: AttributeType,
    pub(super) source: Source,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Attribute,
    /// An attribute that no expression has typed, and that compares as text.
    Scope,
    Owner,
}

impl Field {
    /// The attribute's name, or `owner_id` for the owner.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its declared type. The owner's id is a string, and so is a scope's attribute unless it is
    /// declared an int.
    pub fn kind(&self) -> AttributeType {
        self.kind
    }

    /// Whether it is [`Resource::owner_id`](crate::Resource::owner_id), and not an attribute.
    pub fn is_owner(&self) -> bool {
        self.source == Source::Owner
    }
}

/// One side of a [`Filter::Test`].
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operand {
    /// The value of one of the object's fields.
    Field(Field),
    /// A boolean. It appears only on the right of `Equal`, with a field on the left.
    Bool(bool),
    /// A number.
    Int(i64),
    /// A text.
    String(Arc<str>),
    /// A list of ints or of strings. It has at least two items on the right of `In` and `NotIn`,
    /// and at least one where two lists are compared.
    List(Arc<[Operand]>),
    /// The number of items in the object's list.
    Size(Field),
    /// An instant. The other side is a field.
    Timestamp(Timestamp),
    /// The value of a timestamp field plus this many microseconds. It appears only on the right,
    /// with a field on the left.
    Moved(Field, i64),
}

impl Operand {
    /// The field that this operand reads, or `None` if it is a constant.
    pub fn field(&self) -> Option<&Field> {
        match self {
            Self::Field(field) | Self::Size(field) | Self::Moved(field, _) => Some(field),
            Self::Bool(_) | Self::Int(_) | Self::String(_) | Self::List(_) | Self::Timestamp(_) => {
                None
            }
        }
    }
}

/// A field has no value of its own.
#[doc(hidden)]
impl Attribute for Operand {
    fn to_attribute(&self) -> AttributeValue<'_> {
        match self {
            Self::Field(_) | Self::Size(_) | Self::Moved(..) => AttributeValue::Missing,
            Self::Timestamp(instant) => instant.to_attribute(),
            Self::Bool(flag) => flag.to_attribute(),
            Self::Int(number) => number.to_attribute(),
            Self::String(text) => text.to_attribute(),
            Self::List(items) => items.to_attribute(),
        }
    }
}

/// The comparison that a [`Filter::Test`] makes between its left and right operands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "their names say it all")]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    GreaterOrEqual,
    Greater,
    LessOrEqual,
    In,
    NotIn,
    StartsWith,
    NotStartsWith,
    EndsWith,
    NotEndsWith,
    Contains,
    NotContains,
    /// Two lists have an item in common. The left is a field.
    Overlaps,
    NotOverlaps,
    /// Every item of the left list is in the right one.
    SubsetOf,
    NotSubsetOf,
    /// The text on the left starts with some item of the list on the right, which is a field.
    StartsWithAny,
    NotStartsWithAny,
    EndsWithAny,
    NotEndsWithAny,
}

/// Each operator, with the relation in which it holds and the one in which it does not.
const RELATIONS: [(Operator, [Relation; 2]); 14] = {
    use Relation::*;
    [
        (Operator::Equal, [Equal, NotEqual]),
        (Operator::NotEqual, [NotEqual, Equal]),
        (Operator::Less, [Less, GreaterOrEqual]),
        (Operator::LessOrEqual, [LessOrEqual, Greater]),
        (Operator::Greater, [Greater, LessOrEqual]),
        (Operator::GreaterOrEqual, [GreaterOrEqual, Less]),
        (Operator::In, [In, NotIn]),
        (Operator::StartsWith, [StartsWith, NotStartsWith]),
        (Operator::EndsWith, [EndsWith, NotEndsWith]),
        (Operator::Contains, [Contains, NotContains]),
        (Operator::Overlaps, [Overlaps, NotOverlaps]),
        (Operator::SubsetOf, [SubsetOf, NotSubsetOf]),
        (Operator::StartsWithAny, [StartsWithAny, NotStartsWithAny]),
        (Operator::EndsWithAny, [EndsWithAny, NotEndsWithAny]),
    ]
};

impl Relation {
    pub(super) fn of(operator: Operator, holds: bool) -> Self {
        RELATIONS[operator as usize].1[usize::from(!holds)]
    }

    fn meaning(self) -> (Operator, bool) {
        let found = RELATIONS.iter().find(|(_, pair)| pair.contains(&self));
        found.map_or((Operator::Equal, true), |&(operator, pair)| (operator, pair[0] == self))
    }

    pub(super) fn opposite(self) -> Self {
        let (operator, holds) = self.meaning();
        Self::of(operator, !holds)
    }

    pub(super) fn holds(self, left: &AttributeValue<'_>, right: &AttributeValue<'_>) -> bool {
        let (operator, holds) = self.meaning();
        operator.apply(left, right) == holds
    }
}

impl Filter {
    /// Makes a simplified filter that passes the objects which pass all of `members`.
    pub fn all(members: impl IntoIterator<Item = Self>) -> Self {
        Self::join(members, true)
    }

    /// Makes a simplified filter that passes the objects which pass at least one of `members`.
    pub fn any(members: impl IntoIterator<Item = Self>) -> Self {
        Self::join(members, false)
    }

    pub(super) fn of(everything: bool) -> Self {
        if everything { Self::Everything } else { Self::Nothing }
    }

    /// It takes no member after the one that decides.
    fn join(members: impl IntoIterator<Item = Self>, all: bool) -> Self {
        // Most joins keep one member or none, and so need no list.
        let mut kept = SmallVec::<[Self; 1]>::new();
        let mut keep = |member| {
            if kept.len() > FEW_MEMBERS || !kept.contains(&member) {
                kept.push(member);
            }
        };
        for member in members {
            match (member, all) {
                (Self::Everything, true) | (Self::Nothing, false) => {}
                (decisive @ (Self::Everything | Self::Nothing), _) => return decisive,
                (Self::All(inner), true) | (Self::Any(inner), false) => {
                    inner.into_iter().for_each(&mut keep)
                }
                (member, _) => keep(member),
            }
        }
        if kept.len() > FEW_MEMBERS {
            kept = IndexSet::<_, RandomState>::from_iter(kept).into_iter().collect();
        }
        match kept.len() {
            0 | 1 => kept.pop().unwrap_or(Self::of(all)),
            _ if all => Self::All(kept.into_vec()),
            _ => Self::Any(kept.into_vec()),
        }
    }
}
