//! Where forbids are kept: by resource, then role. Unlike other rules, they do not replace each other.

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::index::{PrivilegeIx, ResourceIx, RoleIx};
use super::lineage::Lineage;
use super::resources::ResourceTree;
use super::slots::{Hit, Slot, grown_to};

#[derive(Debug, Clone, Default)]
pub(crate) struct Forbids {
    by_resource: Vec<IndexMap<RoleIx, Vec<Slot>, RandomState>>,
    /// By resource: none lies on it or above it. One added since the last forbid is not listed.
    clear: Vec<bool>,
    by_privilege: Vec<usize>,
    len: usize,
}

fn position(slots: &[Slot], like: &Slot) -> Option<usize> {
    slots.iter().position(|it| it.privilege == like.privilege && it.condition == like.condition)
}

impl Forbids {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn may_cover(&self, resource: ResourceIx) -> bool {
        self.len != 0 && self.clear.get(resource.get()) != Some(&true)
    }

    pub(crate) fn names(&self, privilege: PrivilegeIx) -> bool {
        self.by_privilege.get(privilege.get()).is_some_and(|&forbids| forbids > 0)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Hit<'_>> {
        self.by_resource.iter().enumerate().flat_map(|(at, by_role)| {
            let resource = ResourceIx::at(at);
            by_role.iter().flat_map(move |(&role, slots)| {
                slots.iter().map(move |slot| Hit { role, resource, slot })
            })
        })
    }

    /// Those on one resource that list this role or an ancestor. It walks the shorter of the two.
    pub(crate) fn of_role(
        &self,
        role: RoleIx,
        lineage: &Lineage,
        resource: ResourceIx,
    ) -> impl Iterator<Item = Hit<'_>> {
        let by_role = self.by_resource.get(resource.get()).filter(|by_role| !by_role.is_empty());
        let (many, few) = (
            by_role.filter(|it| it.len() > lineage.order.len()),
            by_role.filter(|it| it.len() <= lineage.order.len()),
        );
        let looked_up = many.into_iter().flat_map(move |by_role| {
            [role]
                .into_iter()
                .chain(lineage.order.iter().copied())
                .filter_map(|role| by_role.get_key_value(&role))
        });
        let scanned = few
            .into_iter()
            .flatten()
            .filter(move |&(&listed, _)| listed == role || lineage.rank(listed).is_some());
        looked_up.chain(scanned).flat_map(move |(&role, slots)| {
            slots.iter().map(move |slot| Hit { role, resource, slot })
        })
    }

    /// [`Self::mark_clear`] makes checks elsewhere quick again.
    pub(crate) fn add(
        &mut self,
        tree: &ResourceTree,
        role: RoleIx,
        resource: ResourceIx,
        slot: Slot,
    ) {
        match self.clear.get_mut(resource.get()) {
            Some(clear @ true) if tree.is_leaf(resource) => *clear = false,
            Some(true) => self.clear.clear(),
            _ => {}
        }
        let slots = grown_to(&mut self.by_resource, resource.get()).entry(role).or_default();
        if let Some(at) = position(slots, &slot) {
            slots[at].reason = slot.reason.or(slots[at].reason.take());
        } else {
            *grown_to(&mut self.by_privilege, slot.privilege.get()) += 1;
            self.len += 1;
            slots.push(slot);
        }
    }

    /// The forbid that this one repeats.
    #[cfg(feature = "serde")]
    pub(crate) fn repeated_by(&self, role: RoleIx, on: ResourceIx, slot: &Slot) -> Option<&Slot> {
        let slots = self.by_resource.get(on.get())?.get(&role)?;
        slots.get(position(slots, slot)?)
    }

    /// Works out which of the resources that are not listed yet are clear.
    pub(crate) fn mark_clear(&mut self, tree: &ResourceTree) {
        for at in self.clear.len()..if self.len == 0 { 0 } else { tree.end() } {
            let above = at == 0 || self.clear[tree.parent(ResourceIx::at(at)).get()];
            self.clear.push(above && self.by_resource.get(at).is_none_or(IndexMap::is_empty));
        }
    }

    pub(crate) fn remove(&mut self, is_removed: impl Fn(RoleIx, ResourceIx, PrivilegeIx) -> bool) {
        for (at, by_role) in self.by_resource.iter_mut().enumerate() {
            by_role.retain(|&role, slots| {
                for slot in slots
                    .extract_if(.., |slot| is_removed(role, ResourceIx::at(at), slot.privilege))
                {
                    self.by_privilege[slot.privilege.get()] -= 1;
                    self.len -= 1;
                }
                !slots.is_empty()
            });
        }
    }
}
