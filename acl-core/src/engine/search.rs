//! The order in which rules are tried for one role.

use std::iter;

use crate::model::Model;
use crate::model::index::{PrivilegeFilter, PrivilegeIx, ResourceIx, RoleIx};
use crate::model::lineage::Lineage;
use crate::model::roles::RoleRef;
use crate::model::rule::Effect;
use crate::model::slots::{Hit, Pair, RulesOnResource};

/// Offers each rule that bears on the question to `applies`, in order, until it takes one.
#[inline(always)]
pub(crate) fn search<'m>(
    model: &'m Model,
    role: RoleRef,
    mut resource: ResourceIx,
    privilege: PrivilegeIx,
    mut applies: impl FnMut(Hit<'m>) -> bool,
) -> Option<Hit<'m>> {
    let search = Search {
        role: role.index,
        lineage: model.roles.lineage(role),
        privilege,
        wanted: PrivilegeFilter::of(privilege),
    };
    loop {
        if let Some(rules) = model.slots.of_resource(resource)
            && search.may_find(rules)
            && let Some(hit) = search.on_resource(rules, resource, &mut applies)
        {
            return Some(hit);
        }
        if resource == ResourceIx::ALL {
            return None;
        }
        resource = model.resources.parent(resource);
    }
}

struct Search<'m> {
    role: RoleIx,
    lineage: &'m Lineage,
    privilege: PrivilegeIx,
    wanted: PrivilegeFilter,
}

impl<'m> Search<'m> {
    // `&` and `|` leave the processor one branch to guess instead of three.
    #[inline(always)]
    fn may_find(&self, rules: &RulesOnResource) -> bool {
        rules.privileges.meets(self.wanted)
            & (rules.roles.meets(&self.lineage.filter) | rules.roles.may_hold(self.role))
    }

    /// Walks whichever is shorter: the role's ancestors, or the roles with rules here.
    #[inline(always)]
    fn on_resource(
        &self,
        rules: &'m RulesOnResource,
        resource: ResourceIx,
        applies: &mut impl FnMut(Hit<'m>) -> bool,
    ) -> Option<Hit<'m>> {
        if self.lineage.order.len() < rules.pairs.len() {
            for role in iter::once(self.role).chain(self.lineage.order.iter().copied()) {
                if rules.roles.may_hold(role)
                    && let Some(pair) = rules.pairs.get(&role)
                    && let Some(hit) = self.pair(pair, role, resource, applies)
                {
                    return Some(hit);
                }
            }
            return None;
        }
        let mut first_untried = 0;
        loop {
            let (rank, role, pair) = self.nearest(rules, first_untried)?;
            if let Some(hit) = self.pair(pair, role, resource, applies) {
                return Some(hit);
            }
            first_untried = rank + 1;
        }
    }

    /// The pair whose role comes first in the search, from rank `from` on.
    #[inline(always)]
    fn nearest(
        &self,
        rules: &'m RulesOnResource,
        from: usize,
    ) -> Option<(usize, RoleIx, &'m Pair)> {
        let mut nearest: Option<(usize, RoleIx, &Pair)> = None;
        for (&role, pair) in &rules.pairs {
            let own = role == self.role;
            if pair.privileges.meets(self.wanted) & (own | self.lineage.filter.may_hold(role)) {
                let rank = if own { Some(0) } else { self.lineage.rank(role).map(|at| at + 1) };
                if let Some(rank) = rank
                    && rank >= from
                    && nearest.is_none_or(|(best, ..)| rank < best)
                {
                    nearest = Some((rank, role, pair));
                }
            }
        }
        nearest
    }

    #[inline(always)]
    fn pair(
        &self,
        pair: &'m Pair,
        role: RoleIx,
        resource: ResourceIx,
        applies: &mut impl FnMut(Hit<'m>) -> bool,
    ) -> Option<Hit<'m>> {
        let mut offer = |slot| Some(Hit { role, resource, slot }).filter(|&hit| applies(hit));
        let single = if self.privilege == PrivilegeIx::ALL {
            let singles = pair.slots.iter().filter(|slot| slot.privilege != PrivilegeIx::ALL);
            singles.filter(|slot| slot.effect == Effect::Deny).find_map(&mut offer)
        } else {
            pair.position(self.privilege).ok().and_then(|at| offer(&pair.slots[at]))
        };
        single.or_else(|| offer(pair.slots.first().filter(|s| s.privilege == PrivilegeIx::ALL)?))
    }
}

/// The forbids that list this role, resource and privilege, whatever their conditions.
pub(crate) fn forbids(
    model: &Model,
    role: RoleRef,
    resource: ResourceIx,
    privilege: PrivilegeIx,
) -> impl Iterator<Item = Hit<'_>> {
    let (lineage, wanted) = (model.roles.lineage(role), [PrivilegeIx::ALL, privilege]);
    let chain = model.resources.chain(resource).take_while(|&at| model.forbids.may_cover(at));
    let listed = chain.flat_map(move |at| model.forbids.of_role(role.index, lineage, at));
    listed.filter(move |hit| privilege == PrivilegeIx::ALL || wanted.contains(&hit.slot.privilege))
}
