//! On which objects a caller holds which roles.

use std::sync::Arc;

use super::tree::{Field, Filter, Operand};
use crate::engine::memberships::Memberships;
use crate::model::attribute::AttributeType;
use crate::model::roles::RoleRef;

/// Every role that the caller, or one of their limits, holds on some object. Others name them by their index in `roles`.
pub(super) struct HeldRoles<'a> {
    pub(super) roles: Vec<RoleRef>,
    /// This many of the first are held on every object.
    everywhere: usize,
    /// Held where no other is.
    anonymous: Option<usize>,
    scopes: Vec<Scoped<'a>>,
}

/// The memberships in a scope whose value the request leaves to the object.
struct Scoped<'a> {
    field: Field,
    /// `None` where only the kinds of membership matter, and each stands as its list's number.
    memberships: Option<&'a Memberships>,
    /// The role indexes of each list of roles.
    lists: Vec<Vec<usize>>,
}

/// A scope's value as its field would hold it. No int is the text `07`.
pub(super) fn operand(field: &Field, value: &Arc<str>) -> Option<Operand> {
    match field.kind {
        AttributeType::Int => {
            value.parse().ok().filter(|it: &i64| it.to_string() == **value).map(Operand::Int)
        }
        _ => Some(Operand::String(value.clone())),
    }
}

impl<'a> HeldRoles<'a> {
    pub(super) fn new(everywhere: Vec<RoleRef>) -> Self {
        Self {
            everywhere: everywhere.len(),
            roles: everywhere,
            anonymous: None,
            scopes: Vec::new(),
        }
    }

    fn index_of(&mut self, role: RoleRef) -> usize {
        self.roles.iter().position(|it| it.index == role.index).unwrap_or_else(|| {
            self.roles.push(role);
            self.roles.len() - 1
        })
    }

    /// `counted` looks up a list's roles. With `stand_in`, values are left out: see [`Scoped`].
    pub(super) fn add_scope<R: Iterator<Item = RoleRef>>(
        &mut self,
        field: Field,
        memberships: &'a Memberships,
        stand_in: Option<Field>,
        counted: impl Fn(&'a [Box<str>]) -> R,
    ) {
        let role_indexes = |list| counted(list).map(|role| self.index_of(role)).collect();
        let lists = memberships.lists().map(role_indexes).collect();
        let memberships = stand_in.is_none().then_some(memberships);
        self.scopes.push(Scoped { field: stand_in.unwrap_or(field), memberships, lists });
    }

    pub(super) fn lacks_a_role_somewhere(&self) -> bool {
        self.everywhere == 0
    }

    pub(super) fn set_anonymous(&mut self, role: RoleRef) {
        self.anonymous = Some(self.index_of(role));
    }

    /// The objects on which one of the roles that `is_meant` picks is judged.
    pub(super) fn held(&self, is_meant: impl Fn(usize) -> bool) -> Filter {
        let is_always_one = self.anonymous.is_some() && (0..self.roles.len()).all(&is_meant);
        if is_always_one || (0..self.everywhere).any(&is_meant) {
            return Filter::Everything;
        }
        let anonymous = self
            .anonymous
            .filter(|&role_index| is_meant(role_index))
            .map(|_| self.through_scopes(&|_| true).complement());
        Filter::any(anonymous.into_iter().chain([self.through_scopes(&is_meant)]))
    }

    fn through_scopes(&self, is_meant: &dyn Fn(usize) -> bool) -> Filter {
        Filter::any(self.scopes.iter().map(|Scoped { field, memberships, lists }| {
            let meant: Vec<_> = lists
                .iter()
                .map(|role_indexes| role_indexes.iter().any(|&role_index| is_meant(role_index)))
                .collect();
            let values = match memberships {
                Some(all) => all
                    .values()
                    .filter(|&(_, list)| meant[list])
                    .filter_map(|(it, _)| operand(field, it))
                    .collect(),
                None => (0..)
                    .zip(meant)
                    .filter(|&(_, meant)| meant)
                    .map(|(list, _)| Operand::Int(list))
                    .collect(),
            };
            Filter::among(field, values)
        }))
    }
}
