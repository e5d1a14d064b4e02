//! Mistakes in how the application made a caller. Each is logged once for a version of the policy.

use std::mem::{Discriminant, discriminant};
use std::sync::{Mutex, PoisonError};

use super::roles::Roles;
use super::scopes::Scopes;
use crate::model::index::RoleIx;
use crate::model::roles::RoleGraph;

/// Callers' scopes may come from tokens, so only so many of a kind are remembered as logged.
const LOGGED: usize = 16;

/// A mistake that denies the caller everything.
#[derive(Debug, Clone, Copy)]
pub(crate) enum CallerFault {
    /// This limit role is among the caller's own.
    LimitRole(RoleIx),
    LimitWithAttributes,
}

impl CallerFault {
    pub(crate) fn describe(self, roles: &RoleGraph) -> String {
        match self {
            Self::LimitRole(role) => format!(
                "the limit role {:?} is among the caller's own roles, which denies everything: give \
                 a token's scopes to `Roles::limited_to`",
                roles.id(role).map_or("", |id| id)
            ),
            Self::LimitWithAttributes => "a limit of the caller's has attributes, which denies \
                everything: give a token's attributes to the caller"
                .into(),
        }
    }
}

/// What is wrong with the roles held in a scope.
#[derive(Debug, Clone, Copy)]
pub(crate) enum ScopeMistake {
    Undeclared,
    LimitRole,
}

impl ScopeMistake {
    /// Those of a caller and their limits that can be told without looking at each membership.
    pub(crate) fn all_of<'a>(
        caller: &'a Roles,
        scopes: &'a Scopes,
    ) -> impl Iterator<Item = (Self, &'a str)> {
        let held = [caller].into_iter().chain(caller.limits()).flat_map(Roles::scopes);
        held.filter(|(scope, _)| !scopes.has(scope)).map(|(scope, _)| (Self::Undeclared, scope))
    }

    /// It names no value, since that is an attribute's.
    pub(crate) fn describe(self, scope: &str, scopes: &Scopes) -> String {
        match self {
            Self::Undeclared => scopes.describe_undeclared(scope),
            Self::LimitRole => format!(
                "a limit role among the caller's own roles in {scope:?} is ignored: give a token's \
                 scopes to `Roles::limited_to`"
            ),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Caller(Discriminant<CallerFault>),
    Scope(Discriminant<ScopeMistake>),
}

/// What has been logged, each with the name that it was about. A copy starts afresh.
#[derive(Debug, Default)]
pub(crate) struct MistakeLog(Mutex<Vec<(Kind, Box<str>)>>);

impl MistakeLog {
    #[cold]
    pub(crate) fn of_caller(&self, fault: CallerFault, roles: &RoleGraph) {
        let role = if let CallerFault::LimitRole(role) = fault { roles.id(role) } else { None };
        if self.is_new(Kind::Caller(discriminant(&fault)), role.map_or("", |id| id)) {
            tracing::error!(target: "acl", "{}", fault.describe(roles));
        }
    }

    #[cold]
    pub(crate) fn of_scope(&self, mistake: ScopeMistake, scope: &str, scopes: &Scopes) {
        if self.is_new(Kind::Scope(discriminant(&mistake)), scope) {
            tracing::error!(target: "acl", "{}", mistake.describe(scope, scopes));
        }
    }

    fn is_new(&self, kind: Kind, name: &str) -> bool {
        let mut logged = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut names = logged.iter().filter(|(known, _)| *known == kind).map(|(_, it)| &**it);
        let is_new = names.clone().count() < LOGGED && names.all(|known| known != name);
        logged.extend(is_new.then(|| (kind, name.into())));
        is_new
    }
}

impl Clone for MistakeLog {
    fn clone(&self) -> Self {
        Self::default()
    }
}
