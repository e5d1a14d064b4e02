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
    /// Each role with its parents, which come earlier.
    pub roles: Vec<(RoleKey, Vec<RoleKey>)>,
    /// One more than the highest position.
    pub end: usize,
}

impl Inheritance {
    pub fn new(searcher: Searcher<'_>) -> Self {
        let with_parents = |id: &acl_core::RoleId| {
            let parents = searcher.0.role_parents(id).ok()?;
            Some((
                searcher.role(id)?,
                parents.into_iter().filter_map(|id| searcher.role(id)).collect(),
            ))
        };
        let roles = Vec::from_iter(searcher.0.roles().filter_map(with_parents));
        Self { end: roles.last().map_or(1, |(role, _)| role.position() + 1), roles }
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
            for (role, parents) in &self.roles {
                set[role.position()] |= parents.iter().any(|parent| set[parent.position()]);
            }
        }
        RoleSet(set)
    }
}
