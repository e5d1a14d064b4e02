//! Finds the pairs of parents whose order decides answers, with one finding for each pair.
//!
//! Whichever parent is listed last is searched first, so each parent's first rule on the deciding
//! resource is what some order would give. Cells are taken 64 at a time, a bit each.

use acl_core::internal::Subject;
use acl_core::internal::rules::{PlaceKey, RoleKey};
use acl_core::internal::shown::{OrAll, Shown};
use acl_core::{Effect, IdKind};
use foldhash::{HashMap, HashSet};

use super::ruled::RuledRoles;
use super::{Kind, Report};
use crate::analysis::grid::{Grid, Wanted};
use crate::output::count;

const EFFECTS: [Effect; 2] = [Effect::Allow, Effect::Deny];

/// A privilege on a resource that has both an allow and a deny for it.
#[derive(Clone, Copy)]
struct Cell<'a> {
    resource: Option<&'a str>,
    wanted: Wanted<'a>,
    place: PlaceKey,
}

/// What comes of listing one parent after another.
struct Clash<'a> {
    /// A role, the parent that wins and the one that loses, in the first cell where that happens.
    example: ([RoleKey; 3], Cell<'a>),
    answers: usize,
    roles: HashSet<usize>,
}

pub(super) fn inspect<'a>(grid: &Grid<'a>, ruled: &RuledRoles<'a>, report: &mut Report) {
    let mut clashes = HashMap::default();
    for cells in contested(grid, ruled).chunks(u64::BITS as usize) {
        // By role, the cells where its first rule allows, and those where it denies.
        let mut firsts = own_firsts(grid, ruled, cells);
        for (role, parents) in &grid.inheritance.roles {
            for (at, &winner) in parents.iter().enumerate().rev() {
                let own = firsts[role.position()];
                let mut won = firsts[winner.position()].map(|it| it & !(own[0] | own[1]));
                firsts[role.position()] = [own[0] | won[0], own[1] | won[1]];
                for &loser in parents[..at].iter().rev() {
                    if won == [0; 2] {
                        break;
                    }
                    let [allows, denies] = firsts[loser.position()];
                    let lost = won[0] & denies | won[1] & allows;
                    if lost != 0 {
                        won = won.map(|it| it & !lost);
                        let example =
                            ([*role, winner, loser], cells[lost.trailing_zeros() as usize]);
                        let clash =
                            clashes.entry((winner.position(), loser.position())).or_insert_with(
                                || Clash { example, answers: 0, roles: HashSet::default() },
                            );
                        clash.answers += lost.count_ones() as usize;
                        clash.roles.insert(role.position());
                    }
                }
            }
        }
    }
    let ids = grid.policy.acl().roles().map(|id| id.as_str());
    let ids = HashMap::from_iter(grid.roles().map(RoleKey::position).zip(ids));
    for Clash { example: (keys, Cell { resource, wanted, place }), answers, roles } in
        clashes.into_values()
    {
        let [role, winner, loser] = keys.map(|key| Shown(ids[&key.position()]));
        let rules = keys.map(|key| grid.first_on(key, place).map(|it| grid.searcher.rule(it)));
        let [Some(first), _, Some(rival)] = rules else { continue };
        let on = OrAll(IdKind::Resource, resource);
        let mut message = format!(
            "for {role} and {wanted} on {on}, `{first}` beats `{rival}` only because {winner} is \
             listed after {loser}"
        );
        if answers > 1 {
            message +=
                &format!("; that decides {answers} answers, of {}", count(roles.len(), "role"));
        }
        let subject = Subject::Id(IdKind::Role, ids[&keys[0].position()].to_owned());
        report.add(Kind::ParentOrder, subject, message);
    }
}

fn contested<'a>(grid: &Grid<'a>, ruled: &RuledRoles<'a>) -> Vec<Cell<'a>> {
    let has_both = |resource, wanted| {
        EFFECTS.iter().all(|&effect| ruled.with(effect, resource, wanted).next().is_some())
    };
    let resources =
        grid.resources().filter(|&it| EFFECTS.iter().all(|&effect| ruled.any(effect, it)));
    let cells = resources.flat_map(|resource| {
        let classes = grid.askable_classes(grid.named_for(resource));
        let classes = classes.filter(move |&it| it != Wanted::AtOnce && has_both(resource, it));
        classes.filter_map(move |wanted| {
            Some(Cell { resource, wanted, place: grid.place(resource, wanted)? })
        })
    });
    cells.collect()
}

fn own_firsts<'a>(grid: &Grid<'a>, ruled: &RuledRoles<'a>, cells: &[Cell<'a>]) -> Vec<[u64; 2]> {
    let mut firsts = vec![[0; 2]; grid.inheritance.end];
    for (bit, &Cell { resource, wanted, place }) in cells.iter().enumerate() {
        for (side, effect) in EFFECTS.into_iter().enumerate() {
            for role in ruled.with(effect, resource, wanted) {
                let is_first = grid.first_on(role, place).is_some_and(|it| it.effect() == effect);
                firsts[role.position()][side] |= u64::from(is_first) << bit;
            }
        }
    }
    firsts
}
