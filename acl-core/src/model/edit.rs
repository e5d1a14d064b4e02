//! Edits that span the model's tables. Each resolves all its names before it changes anything.

use std::sync::Arc;

use foldhash::HashMap;
use smallvec::{SmallVec, smallvec};

use super::Model;
use super::condition::Condition;
use super::id::PrivilegeId;
use super::id_set::Selection;
use super::index::{PrivilegeIx, ResourceIx, RoleIx};
use super::rule::{Effect, RuleReason};
use super::slots::Slot;
use crate::error::{Error, IdKind};

type List<T> = SmallVec<[T; 4]>;

/// Resolves each id of an argument, or gives `all`.
fn resolve<T>(
    kind: IdKind,
    selection: Selection<'_>,
    all: T,
    find: impl Fn(&str) -> Result<T, Error>,
) -> Result<List<T>, Error> {
    match selection {
        None => Ok(smallvec![all]),
        Some(ids) if ids.is_empty() => Err(Error::EmptyList { kind }),
        Some(ids) => ids.into_iter().map(find).collect(),
    }
}

impl Model {
    fn resolve_pairs(
        &self,
        roles: Selection<'_>,
        resources: Selection<'_>,
    ) -> Result<(List<RoleIx>, List<ResourceIx>), Error> {
        Ok((
            resolve(IdKind::Role, roles, RoleIx::ALL, |id| Ok(self.roles.find(id)?.index))?,
            resolve(IdKind::Resource, resources, ResourceIx::ALL, |id| self.resources.find(id))?,
        ))
    }

    pub(crate) fn set_rules(
        &mut self,
        effect: Effect,
        [roles, resources, privileges]: [Selection<'_>; 3],
        condition: Option<Arc<Condition>>,
        reason: Option<RuleReason>,
    ) -> Result<(), Error> {
        let (roles, resources) = self.resolve_pairs(roles, resources)?;
        let privileges = resolve(IdKind::Privilege, privileges, None, |id| {
            self.privileges.find(id)?;
            PrivilegeId::new(id).map(Some)
        })?;
        let mut privileges: List<_> = privileges.into_iter().map(|id| self.intern(id)).collect();
        privileges.sort_unstable();
        for &resource in &resources {
            for &role in &roles {
                for &privilege in &privileges {
                    let (condition, reason) = (condition.clone(), reason.clone());
                    self.put(role, resource, Slot { privilege, effect, condition, reason });
                }
            }
        }
        self.forbids.mark_clear(&self.resources);
        Ok(())
    }

    pub(crate) fn put(&mut self, role: RoleIx, resource: ResourceIx, slot: Slot) {
        self.may_have_reasons |= slot.reason.is_some();
        match slot.effect {
            Effect::Forbid => self.forbids.add(&self.resources, role, resource, slot),
            _ => self.slots.set(role, resource, slot),
        }
    }

    pub(crate) fn intern(&mut self, privilege: Option<PrivilegeId>) -> PrivilegeIx {
        privilege.map_or(PrivilegeIx::ALL, |id| self.privileges.intern(id))
    }

    pub(crate) fn remove_rules(
        &mut self,
        effect: Effect,
        [roles, resources, privileges]: [Selection<'_>; 3],
    ) -> Result<(), Error> {
        let (roles, resources) = self.resolve_pairs(roles, resources)?;
        let privileges = resolve(IdKind::Privilege, privileges, PrivilegeIx::ALL, |id| {
            self.privileges.find(id)
        })?;
        if effect == Effect::Forbid {
            let everywhere = resources.contains(&ResourceIx::ALL);
            self.forbids.remove(|role, on, to| {
                roles.contains(&role)
                    && (everywhere || resources.contains(&on))
                    && privileges.contains(&to)
            });
        }
        let is_removed =
            |slot: &Slot| slot.effect == effect && privileges.contains(&slot.privilege);
        for &role in &roles {
            for &resource in &resources {
                match resource {
                    ResourceIx::ALL => self.slots.remove_everywhere(role, is_removed),
                    _ => self.slots.remove(role, resource, is_removed),
                }
            }
        }
        self.compact();
        Ok(())
    }

    /// `roles` is in ascending order, so that children go before their parents.
    pub(crate) fn remove_roles(&mut self, roles: &[RoleIx]) {
        self.forbids.remove(|role, _, _| roles.binary_search(&role).is_ok());
        for &role in roles.iter().rev() {
            self.slots.remove_everywhere(role, |_| true);
            self.roles.remove(role);
        }
        self.compact();
    }

    /// `resources` holds whole subtrees, in ascending order.
    pub(crate) fn remove_resources(&mut self, resources: &[ResourceIx]) {
        self.forbids.remove(|_, on, _| resources.binary_search(&on).is_ok());
        for &resource in resources.iter().rev() {
            self.slots.clear_resource(resource);
            self.resources.remove(resource);
        }
        self.compact();
    }

    /// Positions are never reused, which keeps parents before children. Once the gaps outnumber
    /// the contents, the model is copied without them.
    fn compact(&mut self) {
        let idle_privileges = self.privileges.len().saturating_sub(self.rule_count());
        let gaps = self.roles.removed() + self.resources.removed() + idle_privileges;
        if gaps <= self.roles.len() + self.resources.len() + self.rule_count() {
            return;
        }
        let mut fresh = Self::default();
        if let Some(list) = self.privileges.declared() {
            fresh.privileges.declare(list.clone());
        }
        let mut roles = HashMap::from_iter([(RoleIx::ALL, RoleIx::ALL)]);
        for (old, id) in self.roles.iter() {
            let parents = self.roles.parents(old).iter().map(|parent| roles[parent]).collect();
            let new = fresh.roles.push(id.clone(), parents, self.roles.kind(old));
            fresh.roles.set_held_in(new, self.roles.held_in(old).map(Box::from));
            fresh.roles.set_ban(new, self.roles.ban(old));
            roles.insert(old, new);
        }
        let mut resources = HashMap::from_iter([(ResourceIx::ALL, ResourceIx::ALL)]);
        for (old, id) in self.resources.iter() {
            let parent = resources[&self.resources.parent(old)];
            resources.insert(old, fresh.resources.push(id.clone(), parent));
        }
        for hit in self.hits() {
            let privilege = fresh.intern(self.privileges.id(hit.slot.privilege).cloned());
            let slot = Slot { privilege, ..hit.slot.clone() };
            fresh.put(roles[&hit.role], resources[&hit.resource], slot);
        }
        fresh.forbids.mark_clear(&fresh.resources);
        *self = fresh;
    }
}
