//! The roles that a caller holds under the values of one scope.

use std::collections::BTreeMap;
use std::fmt;
use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::HashMap;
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

#[derive(Clone, Default)]
struct Lists {
    /// Each list of roles, with how many values have it.
    all: Vec<(RoleNames, usize)>,
    /// The numbers of those after the first few, by the hash of the roles that they began with.
    by_hash: HashMap<u64, usize>,
}

/// Comparing with this many lists is quicker than hashing, and most callers have no more.
const FEW_LISTS: usize = 4;

/// A list of this many roles that only one value has grows in place. A shorter one is kept, since the
/// next value that gains its roles one by one is likely to pass through it too.
const LONG_LIST: usize = 4;

impl Lists {
    /// The number of the list for a value that had the list `earlier`, and gains these roles.
    #[inline]
    fn take(&mut self, earlier: Option<usize>, roles: &[&str]) -> usize {
        let Some(earlier) = earlier else { return self.share(roles) };
        let (list, users) = &mut self.all[earlier];
        if *users == 1 && list.len() >= LONG_LIST {
            list.extend(roles.iter().map(|&role| role.into()));
            return earlier;
        }
        *users -= 1;
        let before = list.clone();
        self.share(&Vec::from_iter(before.iter().map(|it| &**it).chain(roles.iter().copied())))
    }

    #[inline]
    fn share(&mut self, roles: &[&str]) -> usize {
        let is_it = |&at: &usize| self.get(at).iter().map(|it| &**it).eq(roles.iter().copied());
        let hash = || self.by_hash.hasher().hash_one(roles);
        let known = (0..self.all.len().min(FEW_LISTS)).find(is_it);
        let known = known.or_else(|| self.by_hash.get(&hash()).copied().filter(is_it));
        let number = known.unwrap_or(self.all.len());
        if known.is_none() {
            if number >= FEW_LISTS {
                self.by_hash.insert(hash(), number);
            }
            self.all.push((roles.iter().map(|&role| role.into()).collect(), 0));
        }
        self.all[number].1 += 1;
        number
    }

    #[inline]
    fn get(&self, number: usize) -> &[Box<str>] {
        self.all.get(number).map_or(&[], |(list, _)| list)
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
        self.lists.all.iter().map(|(list, users)| if *users > 0 { &list[..] } else { &[] })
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
