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
    has_respelled: bool,
}

/// Values that gain the same roles in the same steps pass through the same lists. A list that
/// continues another shares its names, so that a step costs only what it adds.
#[derive(Clone, Default)]
struct Lists {
    all: Vec<List>,
    /// The numbers of those after the first few, by the hash of their last step.
    by_step: HashMap<u64, usize>,
}

#[derive(Clone)]
struct List {
    /// The list that it continues.
    earlier: Option<usize>,
    /// Its roles are the first `len` names of the list with this number.
    kept_by: usize,
    len: usize,
    names: RoleNames,
    /// How many values have it.
    users: usize,
}

/// Comparing with this many lists is quicker than hashing, and most callers have no more.
const FEW_LISTS: usize = 4;

impl Lists {
    /// The number of the list for a value that had the list `earlier`, and gains these roles.
    #[inline]
    fn take(&mut self, earlier: Option<usize>, roles: &[&str]) -> usize {
        let before = earlier.map_or(0, |at| self.all[at].len);
        let is_it = |&at: &usize| {
            let added = || self.get(at)[before..].iter().map(|it| &**it);
            self.all[at].earlier == earlier && added().eq(roles.iter().copied())
        };
        let step = || self.by_step.hasher().hash_one((earlier, roles));
        let known = (0..self.all.len().min(FEW_LISTS)).find(is_it);
        let known = known.or_else(|| self.by_step.get(&step()).copied().filter(is_it));
        let number = known.unwrap_or(self.all.len());
        if known.is_none() {
            if number >= FEW_LISTS {
                self.by_step.insert(step(), number);
            }
            // Only one list can go on where the earlier one's names end. Any other takes a copy.
            let keeper = earlier.map(|at| self.all[at].kept_by);
            let kept_by = keeper.filter(|&at| self.all[at].names.len() == before).unwrap_or(number);
            let copied = earlier.filter(|_| kept_by == number);
            let names = copied.map_or_else(Vec::new, |at| self.get(at).to_vec());
            self.all.push(List { earlier, kept_by, len: before + roles.len(), names, users: 0 });
            self.all[kept_by].names.extend(roles.iter().map(|&role| role.into()));
        }
        self.all[number].users += 1;
        earlier.into_iter().for_each(|at| self.all[at].users -= 1);
        number
    }

    #[inline]
    fn get(&self, number: usize) -> &[Box<str>] {
        self.all.get(number).map_or(&[], |list| &self.all[list.kept_by].names[..list.len])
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
        self.has_respelled |= self.trees[at].has_respelled();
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

    /// Whether a value is an id in an unusual spelling, such as `007`.
    #[inline]
    pub(crate) fn has_respelled(&self) -> bool {
        self.has_respelled
    }

    #[inline]
    pub(crate) fn list(&self, number: usize) -> &[Box<str>] {
        self.lists.get(number)
    }

    /// Every list by its number. One that no value has any longer is empty.
    pub(crate) fn lists(&self) -> impl Iterator<Item = &[Box<str>]> {
        (0..)
            .zip(&self.lists.all)
            .map(|(at, list)| if list.users > 0 { self.list(at) } else { &[] })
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
