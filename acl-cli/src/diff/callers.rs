//! Whose access is compared.

use std::fmt;

use acl_core::internal::shown::Shown;
use indexmap::IndexSet;
use serde::Serialize;

use crate::analysis::grid::{Grid, Held};
use crate::analysis::rule_chain::Shift;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(tag = "kind", content = "role", rename_all = "kebab-case")]
pub enum Who<'a> {
    Anonymous,
    /// Holds no role that the policy knows.
    SignedIn,
    Role(&'a str),
    /// Holds only a role that one policy lacks, and so holds none under that one.
    Only(&'a str),
    /// Differs from what any one of their roles would get.
    SeveralRoles,
    /// A limit that holds this limit role. It is compared apart from whoever it limits.
    Limit(&'a str),
    /// Holds no limit role, so that it passes only where nothing is checked.
    EmptyLimit,
    LimitWithSeveralRoles,
}

/// Roles combine only with others of their kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum RoleKind {
    Ordinary,
    Limit,
}

impl fmt::Display for Who<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Anonymous => f.write_str("anonymous callers"),
            Self::SignedIn => f.write_str("signed-in callers with no role"),
            Self::Role(id) => Shown(id).fmt(f),
            Self::Only(id) => write!(f, "callers who hold only {}", Shown(id)),
            Self::SeveralRoles => f.write_str("some callers with several roles"),
            Self::Limit(id) => write!(f, "callers limited to {}", Shown(id)),
            Self::EmptyLimit => f.write_str("callers limited to no role"),
            Self::LimitWithSeveralRoles => f.write_str("some callers limited to several roles"),
        }
    }
}

pub struct Caller<'a> {
    pub who: Who<'a>,
    /// The roles that are judged under the old policy and the new.
    pub keys: [Held; 2],
    /// For [`Who::Only`], which policy lacks the role.
    lacking: Option<usize>,
}

impl Caller<'_> {
    /// `None` unless it stands for one role, which can be held beside others.
    pub fn role_kind(&self) -> Option<RoleKind> {
        match self.who {
            Who::Role(_) => Some(RoleKind::Ordinary),
            Who::Limit(_) => Some(RoleKind::Limit),
            _ => None,
        }
    }

    /// Whether it stands for one role, which both policies have.
    pub fn is_one_role_in_both(&self) -> bool {
        self.role_kind().is_some() && self.keys.iter().all(|held| held[0].is_some())
    }

    /// The part of a shift that is this caller's to report. A veto matters only beside another
    /// role, and what a new role gains or a removed one loses is reported for the role itself.
    pub fn own(&self, shift: Shift) -> Shift {
        Shift {
            gain: shift.gain && self.lacking != Some(0),
            loss: shift.loss && self.lacking != Some(1),
            veto_lifted: shift.veto_lifted && self.role_kind().is_some(),
            veto_added: shift.veto_added && self.role_kind().is_some(),
        }
    }
}

pub fn of<'a>(grids: &[Grid<'a>; 2]) -> Vec<Caller<'a>> {
    let anonymous = grids.each_ref().map(|grid| [Some(grid.anonymous_role()), None]);
    let roleless =
        grids.each_ref().map(|grid| [grid.signed_in().or(Some(grid.anonymous_role())), None]);
    let mut callers = vec![Caller { who: Who::Anonymous, keys: anonymous, lacking: None }];
    if grids.iter().any(|grid| grid.signed_in().is_some()) {
        callers.push(Caller { who: Who::SignedIn, keys: roleless, lacking: None });
    }
    for (id, held) in holders(grids, RoleKind::Ordinary) {
        let keys = held.map(Option::unwrap_or_default);
        callers.push(Caller { who: Who::Role(id), keys, lacking: None });
        if let lacking @ Some(_) = held.iter().position(Option::is_none) {
            let keys = [0, 1].map(|side| held[side].unwrap_or(roleless[side]));
            callers.push(Caller { who: Who::Only(id), keys, lacking });
        }
    }
    let limits = holders(grids, RoleKind::Limit).map(|(id, held)| (Who::Limit(id), held));
    let mut limits = Vec::from_iter(limits);
    limits.extend((!limits.is_empty()).then_some((Who::EmptyLimit, [None; 2])));
    callers.extend(limits.into_iter().map(|(who, held)| Caller {
        who,
        keys: held.map(Option::unwrap_or_default),
        lacking: None,
    }));
    callers
}

/// Each role of a kind, with its holder under each policy that has it as that kind.
fn holders<'a>(
    grids: &[Grid<'a>; 2],
    kind: RoleKind,
) -> impl Iterator<Item = (&'a str, [Option<Held>; 2])> {
    let holder = move |grid: &Grid<'_>, id| {
        let role = grid.searcher.role(id)?;
        (grid.searcher.is_limit(role) == (kind == RoleKind::Limit)).then(|| grid.holder(role))
    };
    let ids = grids.iter().rev().flat_map(|grid| grid.policy.acl().roles()).map(|id| id.as_str());
    let all = IndexSet::<_>::from_iter(ids).into_iter();
    let all = all.map(move |id| (id, grids.each_ref().map(|grid| holder(grid, id))));
    all.filter(|(_, held)| held.iter().any(Option::is_some))
}
