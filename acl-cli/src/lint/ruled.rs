//! Which roles have an allow or a deny of their own on each resource.

use std::collections::BTreeMap;

use acl_core::Effect;
use acl_core::internal::rules::RoleKey;
use foldhash::HashMap;

use crate::analysis::grid::{Grid, Wanted};

/// `None` is all privileges.
type ByPrivilege<'a> = BTreeMap<Option<&'a str>, Vec<RoleKey>>;

pub(super) struct RuledRoles<'a>(HashMap<(Effect, Option<&'a str>), ByPrivilege<'a>>);

impl<'a> RuledRoles<'a> {
    pub(super) fn new(grid: &Grid<'a>) -> Self {
        let mut ruled = HashMap::<_, ByPrivilege<'_>>::default();
        for rule in grid.policy.rules.iter().filter(|rule| rule.role().is_some()) {
            let here = ruled.entry((rule.effect(), rule.resource().map(|id| id.as_str())));
            let roles = here.or_default().entry(rule.privilege().map(|id| id.as_str()));
            roles.or_default().extend(grid.role_of(rule));
        }
        Self(ruled)
    }

    /// Those whose rule on this very resource has this effect, and bears on the privilege.
    pub(super) fn with(
        &self,
        effect: Effect,
        resource: Option<&'a str>,
        wanted: Wanted<'a>,
    ) -> impl Iterator<Item = RoleKey> {
        let here = self.0.get(&(effect, resource)).into_iter();
        let lists = here.flat_map(move |here| {
            let named = match wanted {
                Wanted::Named(id) => Some(here.range(Some(id)..=Some(id))),
                Wanted::Other => None,
                // No allow of one privilege answers for all.
                Wanted::AtOnce => (effect == Effect::Deny).then(|| here.range(Some("")..)),
            };
            named.into_iter().flatten().map(|(_, roles)| roles).chain(here.get(&None))
        });
        lists.flatten().copied()
    }

    /// Whether any role has a rule with this effect on this very resource.
    pub(super) fn any(&self, effect: Effect, resource: Option<&'a str>) -> bool {
        self.0.contains_key(&(effect, resource))
    }
}
