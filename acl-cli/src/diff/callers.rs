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
}

impl fmt::Display for Who<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Anonymous => f.write_str("anonymous callers"),
            Self::SignedIn => f.write_str("signed-in callers with no role"),
            Self::Role(id) => Shown(id).fmt(f),
            Self::Only(id) => write!(f, "callers who hold only {}", Shown(id)),
            Self::SeveralRoles => f.write_str("some callers with several roles"),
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
    pub fn is_role(&self) -> bool {
        matches!(self.who, Who::Role(_))
    }

    /// The part of a shift that is this caller's to report. A veto matters only beside another
    /// role, and what a new role gains or a removed one loses is reported for the role itself.
    pub fn own(&self, shift: Shift) -> Shift {
        Shift {
            gain: shift.gain && self.lacking != Some(0),
            loss: shift.loss && self.lacking != Some(1),
            veto_lifted: shift.veto_lifted && self.is_role(),
            veto_added: shift.veto_added && self.is_role(),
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
    let roles = grids.iter().rev().flat_map(|grid| grid.policy.acl().roles());
    for id in roles.map(|id| id.as_str()).collect::<IndexSet<_>>() {
        let held = grids.each_ref().map(|grid| Some(grid.holder(grid.searcher.role(id)?)));
        let keys = held.map(Option::unwrap_or_default);
        callers.push(Caller { who: Who::Role(id), keys, lacking: None });
        if let lacking @ Some(_) = held.iter().position(Option::is_none) {
            let keys = [0, 1].map(|side| held[side].unwrap_or(roleless[side]));
            callers.push(Caller { who: Who::Only(id), keys, lacking });
        }
    }
    callers
}
