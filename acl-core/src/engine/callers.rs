//! The roles that are judged for whoever a check is about.

use smallvec::SmallVec;

use super::arguments::Who;
use super::check::Check;
use super::scopes::{self, ScopeFault, Scopes};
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

/// Why no rule was consulted. It becomes an [`Error`] only for those who ask why.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Stop<'a> {
    /// `None` for an empty list.
    UnknownRole(Option<&'a str>),
    /// The scope with this number has no value to go by.
    Scope(usize, ScopeFault),
    Stale,
}

impl From<Stop<'_>> for Error {
    fn from(stop: Stop<'_>) -> Self {
        match stop {
            Stop::UnknownRole(Some(id)) => Self::unknown(IdKind::Role, id),
            Stop::Stale => Self::Stale,
            _ => Self::EmptyList { kind: IdKind::Role },
        }
    }
}

#[inline]
fn find<'a>(roles: &RoleGraph, id: &'a str) -> Result<RoleRef, Stop<'a>> {
    roles.get(id).ok_or(Stop::UnknownRole(Some(id)))
}

/// Who stands in for a caller with no known role.
#[inline]
pub(crate) fn anonymous_role<'a>(
    roles: &RoleGraph,
    implied: &'a Implied,
) -> Result<RoleRef, Stop<'a>> {
    implied.anonymous.as_deref().map_or(Ok(RoleRef::ALL), |id| find(roles, id))
}

/// Adds the roles that are held whatever the scope.
#[inline(always)]
pub(crate) fn everywhere<'a>(
    roles: &RoleGraph,
    scopes: &Scopes,
    who: Who<'a>,
    implied: &'a Implied,
    judged: &mut Judged,
) -> Result<(), Stop<'a>> {
    match who {
        Who::All => judged.push(RoleRef::ALL),
        Who::One(id, _) => judged.push(find(roles, id)?),
        Who::Listed(list) => {
            list.role(0).ok_or(Stop::UnknownRole(None))?;
            for role in (0..).map_while(|at| list.role(at)) {
                judged.push(find(roles, role.role_id())?);
            }
        }
        Who::Held(held) => {
            if held.has_scopes() {
                scopes.log_undeclared(held);
            }
            for role in held.names().filter_map(|id| roles.get_bytes(id)) {
                judged.push(role);
            }
            if let Some(id) = &implied.signed_in {
                judged.push(find(roles, id)?);
            }
        }
        Who::Nobody => {}
    }
    Ok(())
}

/// Fills `judged`, which is too large to return cheaply. `hold` is told the numbers of each scope in which roles are held, and of their list.
#[inline(always)]
pub(crate) fn gather<'a>(
    roles: &RoleGraph,
    scopes: &Scopes,
    check: &Check<'a>,
    implied: &'a Implied,
    judged: &mut Judged,
    mut hold: impl FnMut(usize, usize),
) -> Result<(), Stop<'a>> {
    everywhere(roles, scopes, check.who, implied, judged)?;
    for (number, scope) in scopes.declared.iter().enumerate() {
        if let Some(value) =
            scopes::value(check, scope).map_err(|fault| Stop::Scope(number, fault))?
            && let Who::Held(caller) = check.who
            && let Some(memberships) = caller.memberships(scope)
            && let Some(list) = memberships.find(&value)
        {
            hold(number, list);
            judged.extend(memberships.list(list).iter().filter_map(|id| roles.get(id)));
        }
    }
    if judged.is_empty() {
        judged.push(anonymous_role(roles, implied)?);
    }
    Ok(())
}
