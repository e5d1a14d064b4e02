//! The roles that are judged for whoever a check is about.

use smallvec::{SmallVec, smallvec};

use super::arguments::Who;
use crate::error::{Error, IdKind};
use crate::model::id::RoleId;
use crate::model::roles::{RoleGraph, RoleRef};

/// The roles that callers hold without being given them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Implied {
    /// For callers who hold no known role.
    pub(crate) anonymous: Option<RoleId>,
    /// For every caller with `Roles`.
    pub(crate) signed_in: Option<RoleId>,
}

impl Implied {
    pub(crate) fn or(&self, other: &Self) -> Self {
        Self {
            anonymous: self.anonymous.as_ref().or(other.anonymous.as_ref()).cloned(),
            signed_in: self.signed_in.as_ref().or(other.signed_in.as_ref()).cloned(),
        }
    }
}

/// For a list, in its order.
pub(crate) type Judged = SmallVec<[RoleRef; 16]>;

/// A role that the policy lacks, or `None` for an empty list. It becomes an [`Error`] only for those
/// who ask why.
#[derive(Debug, Clone, Copy)]
pub(crate) struct UnknownRole<'a>(Option<&'a str>);

impl From<UnknownRole<'_>> for Error {
    fn from(UnknownRole(id): UnknownRole<'_>) -> Self {
        id.map_or(Self::EmptyList { kind: IdKind::Role }, |id| Self::unknown(IdKind::Role, id))
    }
}

#[inline]
pub(crate) fn judged<'a>(
    roles: &RoleGraph,
    who: Who<'a>,
    implied: &'a Implied,
) -> Result<Judged, UnknownRole<'a>> {
    let find = |id: &'a str| roles.get(id).ok_or(UnknownRole(Some(id)));
    let mut judged = Judged::new();
    match who {
        Who::All => return Ok(smallvec![RoleRef::ALL]),
        Who::One(id, _) => judged.push(find(id)?),
        Who::Listed(list) => {
            list.role(0).ok_or(UnknownRole(None))?;
            for role in (0..).map_while(|at| list.role(at)) {
                judged.push(find(role.role_id())?);
            }
        }
        Who::Held(held) => {
            for role in held.iter().filter_map(|id| roles.get(id)) {
                judged.push(role);
            }
            if let Some(id) = &implied.signed_in {
                judged.push(find(id)?);
            }
        }
        Who::Nobody => {}
    }
    if judged.is_empty() {
        judged.push(implied.anonymous.as_deref().map_or(Ok(RoleRef::ALL), find)?);
    }
    Ok(judged)
}
