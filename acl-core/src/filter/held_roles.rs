//! On which objects a caller holds which roles.

use std::sync::Arc;

use super::tree::{Field, Filter, Operand};
use crate::engine::memberships::Memberships;
use crate::model::attribute::AttributeType;
use crate::model::roles::{RoleGraph, RoleRef};

/// Every role that the caller holds on some object. Others name them by their index in `roles`.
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

    pub(super) fn add_scope(
        &mut self,
        graph: &RoleGraph,
        field: Field,
        memberships: &'a Memberships,
        by_value: bool,
    ) {
        let role_indexes = |list: &[Box<str>]| {
            list.iter().filter_map(|id| graph.get(id)).map(|role| self.index_of(role)).collect()
        };
        let lists = memberships.lists().map(role_indexes).collect();
        // Under a name that no attribute has, so that no expression can contradict it.
        let unnamed = || Field {
            name: format!("#{}", field.name).into(),
            kind: AttributeType::Int,
            ..field.clone()
        };
        let field = if by_value { field } else { unnamed() };
        self.scopes.push(Scoped { field, memberships: by_value.then_some(memberships), lists });
    }

    pub(super) fn lacks_a_role_somewhere(&self) -> bool {
        self.everywhere == 0
    }

    pub(super) fn set_anonymous(&mut self, role: RoleRef) {
        self.anonymous = Some(self.index_of(role));
    }

    /// The objects on which one of the roles that `is_meant` picks is judged.
    pub(super) fn held(&self, is_meant: impl Fn(usize) -> bool) -> Filter {
        if (0..self.everywhere).any(&is_meant) || (0..self.roles.len()).all(&is_meant) {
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
