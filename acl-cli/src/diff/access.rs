//! Changes in who has which privilege on which resource.

use std::slice::from_ref;

use foldhash::fast::RandomState;
use foldhash::{HashMap, HashSet};
use serde::Serialize;

use super::callers::{Caller, Who};
use super::edits::Edits;
use crate::analysis::grid::{Grid, Wanted, classes};
use crate::analysis::rule_chain::{Answer, Comparer, RuleChain, Shift};

type IndexMap<K, V> = indexmap::IndexMap<K, V, RandomState>;
type IndexSet<K> = indexmap::IndexSet<K, RandomState>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Direction {
    Gain,
    Loss,
    /// A gain for those who hold the role beside one that is allowed.
    VetoLifted,
    VetoAdded,
}

impl Direction {
    pub fn is_gain(self) -> bool {
        matches!(self, Self::Gain | Self::VetoLifted)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Kind<'a> {
    pub direction: Direction,
    /// The old answer and the new, where either has conditions.
    pub conditions: Option<[RuleChain<'a>; 2]>,
    /// They combine in too many ways, so the change is assumed.
    pub not_compared: bool,
}

/// Each of these callers changes in this way for each of these privileges and resources.
pub struct Change<'a> {
    pub kind: Kind<'a>,
    pub who: Vec<Who<'a>>,
    pub privileges: Vec<Wanted<'a>>,
    pub resources: Vec<Option<&'a str>>,
}

pub struct Changes<'a> {
    pub changes: Vec<Change<'a>>,
    /// Those that either policy names, and the methods' that a declared list leaves out.
    pub privileges: Vec<&'a str>,
    /// Whether both policies declare their privileges, so that there are no others.
    pub is_closed: bool,
    /// Each resource's parent, under the new policy if that has it.
    pub parents: IndexMap<&'a str, Option<&'a str>>,
}

/// Who can ask for a privilege under one policy.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Standing {
    Known,
    /// The declared list leaves it out, but the middleware asks for it as a method's default.
    OfMethod,
    /// It is refused, whatever the rules say.
    Unknown,
}

impl Standing {
    fn of(grid: &Grid<'_>, wanted: Wanted<'_>) -> Self {
        if grid.knows(wanted) {
            Self::Known
        } else if grid.unlisted_of_methods().any(|id| Wanted::Named(id) == wanted) {
            Self::OfMethod
        } else {
            Self::Unknown
        }
    }
}

/// Privileges with one answer on one resource, by their positions among all classes.
struct Column<'a> {
    wanted: Wanted<'a>,
    standing: [Standing; 2],
    members: Vec<usize>,
}

pub fn changes<'a>(grids: &[Grid<'a>; 2], callers: &[Caller<'a>]) -> Changes<'a> {
    let lists = grids.each_ref().map(|grid| grid.policy.privileges());
    let of_methods = grids.iter().flat_map(Grid::unlisted_of_methods);
    let privileges: IndexSet<_> = lists.iter().rev().flatten().copied().chain(of_methods).collect();
    let all: Vec<_> = classes(privileges.iter().copied()).collect();
    let standing = |&wanted| grids.each_ref().map(|grid| Standing::of(grid, wanted));
    let standings: Vec<_> = all.iter().map(standing).collect();

    let resources: IndexSet<_> = grids.iter().rev().flat_map(Grid::resources).collect();
    let (edits, mut comparer) = (Edits::new(grids), Comparer::default());
    let (mut kinds, mut sets) = (IndexSet::default(), IndexSet::default());
    let mut places = IndexMap::<_, Vec<_>>::default();
    let mut found: Vec<Vec<(usize, Vec<usize>)>> = vec![Vec::new(); callers.len()];
    for &resource in &resources {
        let near: HashSet<_> = grids.iter().flat_map(|grid| grid.named_for(resource)).collect();
        let mut columns = IndexMap::<_, Vec<_>>::default();
        for (at, &wanted) in all.iter().enumerate() {
            let far = matches!(wanted, Wanted::Named(id) if !near.contains(id));
            let stand_in = if far { Wanted::Other } else { wanted };
            columns.entry((stand_in, standings[at])).or_default().push(at);
        }
        for ((wanted, standing), members) in columns {
            let column = Column { wanted, standing, members };
            column.compare(grids, callers, &edits, resource, &mut comparer, |caller, kind| {
                let (kind, found) = (kinds.insert_full(kind).0, &mut found[caller]);
                match found.iter_mut().find(|(known, _)| *known == kind) {
                    Some((_, members)) => members.extend(&column.members),
                    None => found.push((kind, column.members.clone())),
                }
            });
        }
        for (caller, found) in found.iter_mut().enumerate() {
            for (kind, mut members) in found.drain(..) {
                members.sort_unstable();
                members.dedup();
                places
                    .entry((caller, kind, sets.insert_full(members).0))
                    .or_default()
                    .push(resource);
            }
        }
    }

    places.sort_unstable_keys();
    let mut groups = IndexMap::<_, Vec<_>>::default();
    for ((caller, kind, set), resources) in places {
        groups.entry((kind, set, resources)).or_default().push(callers[caller].who);
    }
    let change = |((kind, set, resources), who): ((usize, usize, _), _)| {
        let privileges = sets[set].iter().map(|&at| all[at]).collect();
        Change { kind: kinds[kind].clone(), who, privileges, resources }
    };
    let parent = |id| grids[usize::from(grids[1].policy.acl().has_resource(id))].parent(id);
    Changes {
        changes: groups.into_iter().map(change).collect(),
        privileges: privileges.into_iter().collect(),
        is_closed: grids.iter().all(|grid| !grid.knows(Wanted::Other)),
        parents: resources.iter().flatten().map(|&id| (id, parent(id))).collect(),
    }
}

impl<'a> Column<'a> {
    fn compare(
        &self,
        grids: &[Grid<'a>; 2],
        callers: &[Caller<'a>],
        edits: &Edits<'_, 'a>,
        resource: Option<&'a str>,
        comparer: &mut Comparer<'a>,
        mut take: impl FnMut(usize, Kind<'a>),
    ) {
        let places = grids.each_ref().map(|grid| grid.place(resource, self.wanted));
        let by_name =
            [0, 1].map(|side| places[side].filter(|_| self.standing[side] == Standing::Known));
        // A request that asks for it under one policy only is among those that ask for something else.
        let by_method = self.standing.contains(&Standing::OfMethod)
            && !self.standing.contains(&Standing::Unknown);
        let is_reached = edits.reach(resource, self.wanted);
        let reaches_all =
            self.standing[0] != self.standing[1] || places.iter().any(Option::is_none);
        for places in [Some(by_name), by_method.then_some(places)].into_iter().flatten() {
            let chains = |caller: &Caller<'_>| {
                [0, 1].map(|side| grids[side].chain(caller.keys[side], places[side]))
            };
            let mut allowed_roles = HashMap::default();
            for (at, caller) in
                callers.iter().enumerate().filter(|(_, it)| reaches_all || is_reached(it))
            {
                let [old, new] = chains(caller);
                if old == new {
                    continue;
                }
                let shift = comparer.shift(from_ref(&old), from_ref(&new));
                let (not_compared, shift) =
                    (shift.is_err(), caller.own(shift.unwrap_or(Shift::IN_DOUBT)));
                // Two roles are enough to know whether any but a given one is allowed.
                let mut another_is_allowed = |side: usize| {
                    let allowed: &mut Vec<_> =
                        allowed_roles.entry((side, caller.role_kind())).or_insert_with(|| {
                            let allowed =
                                |other: &&Caller<'_>| chains(other)[side].may(Answer::Allow);
                            let roles = callers
                                .iter()
                                .filter(|other| other.role_kind() == caller.role_kind());
                            roles.filter(allowed).map(|other| other.who).take(2).collect()
                        });
                    allowed.iter().any(|&who| who != caller.who)
                };
                for (direction, happens) in [
                    (Direction::Gain, shift.gain),
                    (Direction::Loss, shift.loss),
                    (Direction::VetoLifted, shift.veto_lifted && another_is_allowed(1)),
                    (Direction::VetoAdded, shift.veto_added && another_is_allowed(0)),
                ] {
                    if happens {
                        let conditional = old.is_conditional() || new.is_conditional();
                        let conditions = conditional.then(|| [old.clone(), new.clone()]);
                        take(at, Kind { direction, conditions, not_compared });
                    }
                }
            }
        }
    }
}
