//! Whom some rules can reach, so that nobody else need be searched for.

use acl_core::internal::rules::{RoleKey, Searcher};

/// Some roles of one policy.
pub struct RoleSet(Vec<bool>);

impl RoleSet {
    pub fn contains(&self, role: RoleKey) -> bool {
        self.0[role.position()]
    }
}

pub struct Inheritance {
    /// The positions of each role and each of its parents. A parent's own pairs come earlier.
    pairs: Vec<(usize, usize)>,
    /// One more than the highest position.
    pub end: usize,
}

impl Inheritance {
    pub fn new(searcher: Searcher<'_>) -> Self {
        let position = |id: &acl_core::RoleId| searcher.role(id).map(RoleKey::position);
        let (mut pairs, mut end) = (Vec::new(), 1);
        for (id, role) in searcher.0.roles().filter_map(|id| Some((id, position(id)?))) {
            let parents = searcher.0.role_parents(id).into_iter().flatten().filter_map(position);
            pairs.extend(parents.map(|parent| (role, parent)));
            end = role + 1;
        }
        Self { pairs, end }
    }

    pub fn only(&self, roles: impl IntoIterator<Item = RoleKey>) -> RoleSet {
        let mut set = vec![false; self.end];
        roles.into_iter().for_each(|role| set[role.position()] = true);
        RoleSet(set)
    }

    /// These roles and all that inherit one. [`RoleKey::ALL`] brings in every role.
    pub fn with_heirs(&self, roles: impl IntoIterator<Item = RoleKey>) -> RoleSet {
        let RoleSet(mut set) = self.only(roles);
        if set[RoleKey::ALL.position()] {
            set.fill(true);
        } else if set.contains(&true) {
            self.pairs.iter().for_each(|&(role, parent)| set[role] |= set[parent]);
        }
        RoleSet(set)
    }
}
