//! Where rules are kept: by resource, then role, then privilege.

use std::sync::Arc;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use indexmap::IndexMap;
use smallvec::SmallVec;

use super::condition::Condition;
use super::index::{PrivilegeFilter, PrivilegeIx, ResourceIx, RoleFilter, RoleIx};
use super::rule::{Effect, RuleReason};

/// The rule for one privilege, or for all, of a role on a resource.
#[derive(Debug, Clone)]
pub(crate) struct Slot {
    pub(crate) privilege: PrivilegeIx,
    pub(crate) effect: Effect,
    pub(crate) condition: Option<Arc<Condition>>,
    pub(crate) reason: Option<RuleReason>,
}

/// A slot with its place.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Hit<'m> {
    pub(crate) role: RoleIx,
    pub(crate) resource: ResourceIx,
    pub(crate) slot: &'m Slot,
}

/// The rules of one role on one resource.
#[derive(Debug, Clone, Default)]
pub(crate) struct Pair {
    pub(crate) privileges: PrivilegeFilter,
    /// Sorted by privilege, so the rule for all privileges comes first.
    pub(crate) slots: SmallVec<[Slot; 1]>,
}

impl Pair {
    #[inline]
    pub(crate) fn position(&self, privilege: PrivilegeIx) -> Result<usize, usize> {
        self.slots.binary_search_by_key(&privilege, |slot| slot.privilege)
    }
}

/// The rules on one resource. The filters may keep the bits of removed rules.
#[derive(Debug, Clone, Default)]
pub(crate) struct RulesOnResource {
    pub(crate) roles: RoleFilter,
    pub(crate) privileges: PrivilegeFilter,
    pub(crate) pairs: IndexMap<RoleIx, Pair, RandomState>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Slots {
    /// By resource; it ends at the last resource that ever had a rule.
    by_resource: Vec<RulesOnResource>,
    by_role: HashMap<RoleIx, usize>,
    by_privilege: Vec<usize>,
    len: usize,
}

impl Slots {
    #[inline]
    pub(crate) fn of_resource(&self, resource: ResourceIx) -> Option<&RulesOnResource> {
        self.by_resource.get(resource.get())
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[cfg(feature = "serde")]
    pub(crate) fn get(&self, role: RoleIx, on: ResourceIx, to: PrivilegeIx) -> Option<&Slot> {
        let pair = self.of_resource(on)?.pairs.get(&role)?;
        pair.slots.get(pair.position(to).ok()?)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Hit<'_>> {
        (0..self.by_resource.len()).flat_map(|at| self.on(ResourceIx::at(at)))
    }

    pub(crate) fn on(&self, resource: ResourceIx) -> impl Iterator<Item = Hit<'_>> {
        let pairs = self.of_resource(resource).into_iter().flat_map(|rules| &rules.pairs);
        pairs.flat_map(move |(&role, pair)| {
            pair.slots.iter().map(move |slot| Hit { role, resource, slot })
        })
    }

    pub(crate) fn names(&self, privilege: PrivilegeIx) -> bool {
        self.by_privilege.get(privilege.get()).is_some_and(|&rules| rules > 0)
    }

    pub(crate) fn set(&mut self, role: RoleIx, resource: ResourceIx, slot: Slot) {
        let privilege = slot.privilege;
        let rules = grown_to(&mut self.by_resource, resource.get());
        rules.roles.insert(role);
        rules.privileges.insert(privilege);
        let pair = rules.pairs.entry(role).or_default();
        pair.privileges.insert(privilege);
        match pair.position(privilege) {
            Ok(at) => pair.slots[at] = slot,
            Err(at) => {
                pair.slots.insert(at, slot);
                *self.by_role.entry(role).or_default() += 1;
                *grown_to(&mut self.by_privilege, privilege.get()) += 1;
                self.len += 1;
            }
        }
    }

    /// Removes those rules of a pair that `is_removed` picks.
    pub(crate) fn remove(
        &mut self,
        role: RoleIx,
        on: ResourceIx,
        is_removed: impl Fn(&Slot) -> bool,
    ) {
        let Some(rules) = self.by_resource.get_mut(on.get()) else { return };
        let Some(pair) = rules.pairs.get_mut(&role) else { return };
        pair.slots.retain(|slot| {
            if !is_removed(slot) {
                return true;
            }
            self.by_role.entry(role).and_modify(|rules| *rules -= 1);
            self.by_privilege[slot.privilege.get()] -= 1;
            self.len -= 1;
            false
        });
        if pair.slots.is_empty() {
            rules.pairs.swap_remove(&role);
        }
        if rules.pairs.is_empty() {
            *rules = RulesOnResource::default();
        }
    }

    /// Removes those rules of a role that `is_removed` picks, on every resource and on "all".
    pub(crate) fn remove_everywhere(&mut self, role: RoleIx, is_removed: impl Fn(&Slot) -> bool) {
        for at in 0..self.by_resource.len() {
            if self.by_role.get(&role).is_none_or(|&rules| rules == 0) {
                break;
            }
            self.remove(role, ResourceIx::at(at), &is_removed);
        }
    }

    pub(crate) fn clear_resource(&mut self, resource: ResourceIx) {
        let pairs = self.of_resource(resource).into_iter().flat_map(|rules| rules.pairs.keys());
        for role in pairs.copied().collect::<Vec<_>>() {
            self.remove(role, resource, |_| true);
        }
    }
}

pub(super) fn grown_to<T: Default>(table: &mut Vec<T>, at: usize) -> &mut T {
    if table.len() <= at {
        table.resize_with(at + 1, T::default);
    }
    &mut table[at]
}
