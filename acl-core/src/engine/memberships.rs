//! The roles that a caller holds under the values of one scope.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::id_spelling::usual_spellings;

pub(crate) type RoleNames = Vec<Box<str>>;

/// Values share their lists of roles, so what a caller could do anywhere takes no look at each.
#[derive(Clone, Default)]
pub(crate) struct Memberships {
    /// Each with the number of its list.
    values: IndexMap<Arc<str>, usize, RandomState>,
    /// Each with how many values have it.
    lists: IndexMap<RoleNames, usize, RandomState>,
    /// The usual spelling of each value that is an id in an unusual one, such as `7` for `007`.
    respelled: BTreeSet<Box<str>>,
}

impl Memberships {
    pub(crate) fn add(&mut self, value: Arc<str>, roles: impl Iterator<Item = Box<str>>) {
        let mut list = RoleNames::new();
        if let Some((earlier, users)) =
            self.values.get(&value).and_then(|&at| self.lists.get_index_mut(at))
        {
            *users -= 1;
            list.clone_from(earlier);
        }
        list.extend(roles);
        self.respelled.extend(usual_spellings(&value));
        let entry = self.lists.entry(list);
        self.values.insert(value, entry.index());
        *entry.or_default() += 1;
    }

    /// The number of the list that is held under this value.
    #[inline]
    pub(crate) fn find(&self, value: &str) -> Option<usize> {
        self.values.get(value).copied()
    }

    /// Whether this is none of the values, and the same integer or UUID as one of them.
    pub(crate) fn is_near_miss(&self, value: &str) -> bool {
        let is_held =
            |usual: &str| self.values.contains_key(usual) || self.respelled.contains(usual);
        (self.respelled.contains(value) || usual_spellings(value).iter().any(|it| is_held(it)))
            && self.find(value).is_none()
    }

    #[inline]
    pub(crate) fn list(&self, number: usize) -> &[Box<str>] {
        self.lists.get_index(number).map_or(&[], |(list, _)| list)
    }

    /// Every list by its number. One that no value has any longer is empty.
    pub(crate) fn lists(&self) -> impl Iterator<Item = &[Box<str>]> {
        self.lists.iter().map(|(list, &users)| if users > 0 { &list[..] } else { &[] })
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = (&Arc<str>, usize)> {
        self.values.iter().map(|(value, &list)| (value, list))
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &[Box<str>])> {
        self.values().map(|(value, list)| (&**value, self.list(list)))
    }
}

impl PartialEq for Memberships {
    fn eq(&self, other: &Self) -> bool {
        self.values.len() == other.values.len()
            && self
                .iter()
                .all(|(value, roles)| other.find(value).is_some_and(|at| other.list(at) == roles))
    }
}

impl Eq for Memberships {}

impl fmt::Debug for Memberships {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
