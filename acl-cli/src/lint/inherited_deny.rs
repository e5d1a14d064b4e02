//! Finds the inherited denies that beat a role's own allow on a wider resource.

use acl_core::internal::Subject;
use acl_core::internal::rules::{PlaceKey, RoleKey, Step};
use acl_core::internal::shown::OrAll;
use acl_core::{Effect, IdKind};
use foldhash::{HashMap, HashSet};

use super::ruled::RuledRoles;
use super::{Kind, Report};
use crate::analysis::grid::{Grid, Wanted};
use crate::output::count;

/// One finding for each deny, with the first allow that it beats.
pub(super) fn inspect<'a>(grid: &Grid<'a>, ruled: &RuledRoles<'a>, report: &mut Report) {
    let (searcher, mut found) = (grid.searcher, HashMap::default());
    for resource in grid.resources().filter(|&it| ruled.any(Effect::Deny, it)) {
        for wanted in grid.askable_classes(grid.named_for(resource)) {
            let is_denied = ruled.with(Effect::Deny, resource, wanted).next().is_some();
            let place = grid.place(resource, wanted).filter(|_| wanted != Wanted::AtOnce);
            let Some(place) = place.filter(|_| is_denied) else { continue };
            let above = grid.upwards(resource).skip(1);
            for role in above.flat_map(|on| ruled.with(Effect::Allow, on, wanted)) {
                if let Some([deny, allow]) = beaten(grid, role, place) {
                    let (_, roles) =
                        found.entry(deny.id()).or_insert(([deny, allow], HashSet::default()));
                    roles.insert(role.position());
                }
            }
        }
    }
    for (steps, roles) in found.into_values() {
        let [deny, allow] = steps.map(|step| searcher.rule(step));
        let role = OrAll(IdKind::Role, allow.role().map(|id| id.as_str()));
        let mut message = format!("{role} inherits `{deny}`, which beats its own `{allow}`");
        if roles.len() > 1 {
            message += &format!("; it does the same to {}", count(roles.len() - 1, "other role"));
        }
        report.add(Kind::InheritedDeny, Subject::from(&deny), message);
    }
}

/// The role's first rule and its first own one, if they are an ancestor's deny here and an allow.
fn beaten<'a>(grid: &Grid<'a>, role: RoleKey, place: PlaceKey) -> Option<[Step<'a>; 2]> {
    let deny = grid.first_on(role, place).filter(|it| it.effect() == Effect::Deny)?;
    if deny.is_for(role) || deny.is_for(RoleKey::ALL) {
        return None;
    }
    let mut own = None;
    grid.searcher.search(role, place, |step| {
        own = Some(step).filter(|step| step.is_for(role));
        own.is_some()
    });
    Some([deny, own.filter(|step| step.effect() == Effect::Allow)?])
}
