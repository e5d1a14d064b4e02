//! The roles that a caller holds under the values of one scope.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::{Equivalent, IndexMap};
use smallvec::SmallVec;

use super::value_tree::{ValueTree, Values};

pub(crate) type RoleNames = Vec<Box<str>>;

/// Values share their lists of roles, so what a caller could do anywhere takes no look at each.
#[derive(Clone, Default)]
pub(crate) struct Memberships {
    /// One for each depth. Only the policy knows which is the right one.
    trees: SmallVec<[ValueTree; 1]>,
    lists: Lists,
    has_star: bool,
}

/// Each list of roles, with how many values have it.
#[derive(Clone, Default)]
struct Lists(IndexMap<RoleNames, usize, RandomState>);

/// Comparing with this many lists is quicker than hashing, and most callers have no more.
const FEW_LISTS: usize = 4;

/// Finds a list of roles without a copy of it. It hashes as [`RoleNames`] does.
#[derive(Hash)]
struct BorrowedNames<'a>(&'a [&'a str]);

impl Equivalent<RoleNames> for BorrowedNames<'_> {
    fn equivalent(&self, names: &RoleNames) -> bool {
        names.iter().map(|name| &**name).eq(self.0.iter().copied())
    }
}

impl Lists {
    /// The number of the list for a value that had the list `earlier`, and gains these roles.
    #[inline]
    fn take(&mut self, earlier: Option<usize>, roles: &[&str]) -> usize {
        let known = if earlier.is_none() { self.find(&BorrowedNames(roles)) } else { None };
        let list = known.unwrap_or_else(|| {
            let before = earlier.map_or(&[][..], |earlier| self.get(earlier));
            let all = before.iter().cloned().chain(roles.iter().map(|&role| role.into())).collect();
            let entry = self.0.entry(all);
            let number = entry.index();
            entry.or_default();
            number
        });
        self.0[list] += 1;
        earlier.into_iter().for_each(|earlier| self.0[earlier] -= 1);
        list
    }

    #[inline]
    fn find(&self, roles: &BorrowedNames<'_>) -> Option<usize> {
        match self.0.len() {
            ..=FEW_LISTS => self.0.keys().position(|list| roles.equivalent(list)),
            _ => self.0.get_index_of(roles),
        }
    }

    #[inline]
    fn get(&self, number: usize) -> &[Box<str>] {
        self.0.get_index(number).map_or(&[], |(list, _)| list)
    }
}

impl Memberships {
    pub(crate) fn add(&mut self, outer: &[Arc<str>], value: Arc<str>, roles: &[&str]) {
        let at = self.trees.iter().position(|it| it.outer() == outer.len()).unwrap_or_else(|| {
            self.trees.push(ValueTree::new(outer.len()));
            self.trees.len() - 1
        });
        let is_starred = |value: &Arc<str>| value.ends_with('*');
        self.has_star |= is_starred(&value) || outer.iter().any(is_starred);
        self.trees[at].update(outer, value, |earlier| self.lists.take(earlier, roles));
    }

    /// Those that name this many outer values.
    #[inline]
    pub(crate) fn within(&self, outer: usize) -> Option<&ValueTree> {
        self.trees.iter().find(|tree| tree.outer() == outer)
    }

    /// The same, if there are no others.
    #[inline(always)]
    pub(crate) fn all_within(&self, outer: usize) -> Option<&ValueTree> {
        if let [tree] = &self.trees[..] {
            Some(tree).filter(|it| it.outer() == outer)
        } else {
            None
        }
    }

    /// The innermost values of those that name any other number of outer values.
    #[inline]
    pub(crate) fn of_wrong_depth(&self, outer: usize) -> impl Iterator<Item = &Values> {
        self.trees.iter().filter(move |tree| tree.outer() != outer).map(ValueTree::innermost)
    }

    /// Whether a value ends in `*`, as if that were a wildcard.
    #[inline]
    pub(crate) fn has_star(&self) -> bool {
        self.has_star
    }

    #[inline]
    pub(crate) fn list(&self, number: usize) -> &[Box<str>] {
        self.lists.get(number)
    }

    /// Every list by its number. One that no value has any longer is empty.
    pub(crate) fn lists(&self) -> impl Iterator<Item = &[Box<str>]> {
        self.lists.0.iter().map(|(list, &users)| if users > 0 { &list[..] } else { &[] })
    }

    /// Those that name no outer value.
    pub(crate) fn flat(&self) -> impl Iterator<Item = (&str, &[Box<str>])> {
        let values = self.within(0).into_iter().flat_map(|tree| tree.innermost().iter());
        values.map(|(value, list)| (&**value, self.list(list)))
    }

    /// Each one's values, outermost first, and its roles.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (Vec<&str>, &[Box<str>])> {
        let all = self.trees.iter().flat_map(ValueTree::memberships);
        all.map(|(values, list)| (values, self.list(list)))
    }
}

impl PartialEq for Memberships {
    fn eq(&self, other: &Self) -> bool {
        BTreeMap::from_iter(self.iter()) == BTreeMap::from_iter(other.iter())
    }
}

impl Eq for Memberships {}

impl fmt::Debug for Memberships {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let nested = self.iter().filter(|(values, _)| values.len() > 1);
        f.debug_map().entries(self.flat()).entries(nested).finish()
    }
}
