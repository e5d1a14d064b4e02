//! What a policy holds: roles, resources, privileges and the rules between them.
//!
//! Every edit leaves the tables ready for a search, so no check waits for an index to be built.

pub(crate) mod condition;
pub(crate) mod description;
mod edit;
pub(crate) mod forbids;
pub(crate) mod id;
pub(crate) mod id_set;
pub(crate) mod index;
pub(crate) mod lineage;
pub(crate) mod logic;
pub(crate) mod marks;
pub(crate) mod names;
pub(crate) mod privileges;
pub(crate) mod resources;
pub(crate) mod roles;
pub(crate) mod rule;
pub mod shown;
pub(crate) mod slots;
pub(crate) mod suggest;

#[derive(Debug, Clone, Default)]
pub(crate) struct Model {
    pub(crate) roles: roles::RoleGraph,
    pub(crate) resources: resources::ResourceTree,
    pub(crate) privileges: privileges::Privileges,
    pub(crate) slots: slots::Slots,
    pub(crate) forbids: forbids::Forbids,
    /// Some rule has had a reason.
    pub(crate) may_have_reasons: bool,
}

impl Model {
    pub(crate) fn rule(&self, hit: slots::Hit<'_>) -> rule::Rule {
        rule::Rule {
            effect: hit.slot.effect,
            role: self.roles.id(hit.role).cloned(),
            resource: self.resources.id(hit.resource).cloned(),
            privilege: self.privileges.id(hit.slot.privilege).cloned(),
            condition: hit.slot.condition.clone(),
            reason: hit.slot.reason.clone(),
        }
    }

    pub(crate) fn names_privilege(&self, id: &str) -> bool {
        self.privileges.get(id).is_some_and(|privilege| self.names(privilege))
    }

    fn names(&self, privilege: index::PrivilegeIx) -> bool {
        self.slots.names(privilege) || self.forbids.names(privilege)
    }

    /// The allows and denies, and then the forbids.
    pub(crate) fn hits(&self) -> impl Iterator<Item = slots::Hit<'_>> {
        self.slots.iter().chain(self.forbids.iter())
    }

    /// The roles that a forbid names, and those that inherit from one.
    pub(crate) fn roles_with_forbids(&self) -> Vec<id::RoleId> {
        let mut named = foldhash::HashSet::from_iter(self.forbids.iter().map(|hit| hit.role));
        // Parents come before their children.
        let roles = self.roles.iter().filter(|&(role, _)| {
            let inherits = self.roles.parents(role).iter().any(|it| named.contains(it));
            named.extend(inherits.then_some(role));
            named.contains(&role)
        });
        roles.map(|(_, id)| id.clone()).collect()
    }

    pub(crate) fn rule_count(&self) -> usize {
        self.slots.len() + self.forbids.len()
    }

    /// The privileges that some rule names.
    pub(crate) fn privileges_in_rules(&self) -> impl Iterator<Item = &id::PrivilegeId> {
        let all = (1..=self.privileges.len()).map(index::PrivilegeIx::at);
        all.filter(|&it| self.names(it)).filter_map(|it| self.privileges.id(it))
    }
}
