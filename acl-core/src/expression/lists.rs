//! Compares two lists, in time that grows with the sum of their lengths.

use std::borrow::Cow;

use foldhash::{HashSet, HashSetExt};

use crate::value::attribute::{AttributeList, AttributeValue};

/// Up to this length, a list is searched item by item, which allocates nothing.
const SHORT: usize = 16;

#[derive(PartialEq, Eq, Hash)]
enum Item<'a> {
    Int(i64),
    String(Cow<'a, str>),
}

impl<'a> Item<'a> {
    fn of(value: AttributeValue<'a>) -> Option<Self> {
        match value {
            AttributeValue::Int(number) => Some(Self::Int(number)),
            AttributeValue::String(text) => Some(Self::String(text)),
            _ => None,
        }
    }
}

pub(super) fn overlap<'a>(one: AttributeList<'a>, other: AttributeList<'a>) -> bool {
    has_item(one, true, other)
}

pub(super) fn is_subset<'a>(part: AttributeList<'a>, whole: AttributeList<'a>) -> bool {
    !has_item(part, false, whole)
}

/// Whether `list` has an item for which being in `other` comes out as `wanted`.
#[inline(never)]
fn has_item<'a>(list: AttributeList<'a>, wanted: bool, other: AttributeList<'a>) -> bool {
    let length = other.len();
    if length <= SHORT || list.len() <= SHORT {
        return list.any(|item| other.any(|it| it.equals(&item)) == wanted);
    }
    let mut others = HashSet::with_capacity(length);
    other.for_each(|it| others.extend(Item::of(it)));
    list.any(|item| Item::of(item).is_some_and(|it| others.contains(&it)) == wanted)
}
