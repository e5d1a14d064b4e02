//! The roles that are judged for whoever a check is about, and for each of their limits.
//!
//! Checks and filters both learn here which roles count, so they cannot disagree about it.

use std::cell::Cell;

use smallvec::SmallVec;

use super::arguments::Who;
use super::check::Check;
use super::decide::Engine;
use super::mistakes::{CallerFault, Misplaced, ScopeMistake};
use super::scope_values::ScopeValues;
use super::scopes::{ScopeFault, Scopes};
use crate::caller::roles::Roles;
use crate::error::{Error, IdKind};
use crate::model::id::RoleId;
use crate::model::roles::{HeldAt, RoleGraph, RoleRef};

/// The roles that callers hold without being given them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Implied {
    /// For callers who hold no known role.
    pub(crate) anonymous: Option<RoleId>,
    /// For every caller with `Roles`.
    pub(crate) signed_in: Option<RoleId>,
}

impl Implied {
    pub(crate) fn set_anonymous(&mut self, roles: &RoleGraph, id: &str) -> Result<(), Error> {
        self.anonymous = Some(roles.find_implied(id, "anonymous")?);
        Ok(())
    }

    pub(crate) fn set_signed_in(&mut self, roles: &RoleGraph, id: &str) -> Result<(), Error> {
        self.signed_in = Some(roles.find_implied(id, "signed_in")?);
        Ok(())
    }

    /// The setting that names this role.
    pub(crate) fn setting_of(&self, role: &str) -> Option<&'static str> {
        let settings = [("anonymous", &self.anonymous), ("signed_in", &self.signed_in)];
        settings.into_iter().find(|(_, id)| id.as_deref() == Some(role)).map(|(name, _)| name)
    }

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
    Caller(CallerFault),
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

/// Whose roles they are.
#[derive(Clone, Copy)]
pub(crate) enum Holder<'a> {
    /// `None` for whoever is not a `Roles`, and so has no memberships.
    Caller(Option<&'a Roles>),
    /// With its index.
    Limit(usize, &'a Roles),
}

impl<'a> Holder<'a> {
    #[inline]
    pub(crate) fn roles(self) -> Option<&'a Roles> {
        match self {
            Self::Caller(caller) => caller,
            Self::Limit(_, limit) => Some(limit),
        }
    }
}

/// What becomes of a role that is held where its `held_in` does not allow. Such a role must grant
/// nothing, and yet may be a ban. So whoever has one is decided both ways, and must be allowed in both.
#[derive(Clone, Copy)]
pub(crate) enum IfMisplaced<'e> {
    Keep,
    /// Keep it, log it, and leave it here.
    Note(&'e Cell<Option<Misplaced>>),
    Drop,
}

/// Looks up callers' roles in one policy.
#[derive(Clone, Copy)]
pub(crate) struct Callers<'e> {
    pub(crate) roles: &'e RoleGraph,
    pub(crate) scopes: &'e Scopes,
    pub(super) engine: &'e Engine,
    pub(super) if_misplaced: IfMisplaced<'e>,
}

impl<'e> Callers<'e> {
    #[inline]
    pub(crate) fn with(self, if_misplaced: IfMisplaced<'e>) -> Self {
        Self { if_misplaced, ..self }
    }

    #[inline(always)]
    fn counts(self, role: RoleRef, at: HeldAt) -> bool {
        match self.if_misplaced {
            IfMisplaced::Keep => true,
            _ if self.roles.may_be_held(role, at) => true,
            IfMisplaced::Drop => false,
            IfMisplaced::Note(noted) => {
                let misplaced = Misplaced { role: role.index, at };
                self.engine.mistakes.of_misplaced(misplaced, self.roles, self.scopes);
                noted.set(noted.get().or(Some(misplaced)));
                true
            }
        }
    }

    #[inline]
    fn find(self, id: &str) -> Result<RoleRef, Stop<'_>> {
        self.roles.get(id).ok_or(Stop::UnknownRole(Some(id)))
    }

    /// A role that a caller or a limit holds, unless the policy does not know it.
    #[inline(always)]
    fn known(self, id: &[u8]) -> Option<RoleRef> {
        let role = self.roles.get_bytes(id);
        if role.is_none() && self.engine.model.forbids.len() != 0 {
            self.engine.mistakes.of_unknown_role(id, &self.engine.model);
        }
        role
    }

    /// A setting in code outlives a reload, which may remove its role, or make it unfit.
    #[inline]
    fn find_implied(self, id: &str) -> Result<RoleRef, Stop<'_>> {
        let is_fit = |&role: &_| !self.roles.is_limit(role) && self.roles.may_be_held(role, None);
        self.roles.get(id).filter(is_fit).ok_or(Stop::UnknownRole(Some(id)))
    }

    /// Who stands in for a caller with no known role.
    #[inline]
    pub(crate) fn anonymous_role(self, implied: &Implied) -> Result<RoleRef, Stop<'_>> {
        implied.anonymous.as_deref().map_or(Ok(RoleRef::ALL), |id| self.find_implied(id))
    }

    /// Adds the caller's own roles that are held whatever the scope.
    #[inline(always)]
    pub(crate) fn everywhere<'a>(
        self,
        who: Who<'a>,
        implied: &'a Implied,
        judged: &mut Judged,
    ) -> Result<(), Stop<'a>> {
        match who {
            Who::All => judged.push(RoleRef::ALL),
            Who::One(id, _) => judged.push(self.find(id)?),
            Who::Listed(list) => {
                list.role(0).ok_or(Stop::UnknownRole(None))?;
                for role in (0..).map_while(|at| list.role(at)) {
                    judged.push(self.find(role.role_id())?);
                }
            }
            Who::Held(held) => {
                let placing = if held.is_by_name() { self.with(IfMisplaced::Keep) } else { self };
                for role in held.names().filter_map(|id| self.known(id)) {
                    if placing.counts(role, None) {
                        judged.push(role);
                    }
                }
                if let Some(id) = &implied.signed_in {
                    judged.push(self.find_implied(id)?);
                }
            }
            Who::Nobody => {}
        }
        Ok(())
    }

    #[cold]
    pub(crate) fn log_scope_mistakes(self, caller: &Roles) {
        ScopeMistake::for_each(caller, self.scopes, |mistake, scope| {
            self.engine.mistakes.of_scope(mistake, scope, self.scopes);
        });
    }

    /// A limit's roles that count whatever the scope. It gains no implied role.
    #[inline]
    pub(crate) fn of_limit(self, limit: &Roles) -> impl Iterator<Item = RoleRef> {
        let known = limit.names().filter_map(move |id| self.known(id));
        known.filter(move |&role| self.roles.is_limit(role) && self.counts(role, None))
    }

    /// The roles of a membership that count. A limit role is kept for a caller who has no limit, so
    /// that it is their [`fault`](Self::fault): it was surely meant to limit them.
    #[inline]
    pub(crate) fn of_membership(
        self,
        scope: usize,
        list: &[Box<str>],
        holder: Holder<'_>,
    ) -> impl Iterator<Item = RoleRef> {
        list.iter().filter_map(move |id| self.known(id.as_bytes())).filter(
            move |&role| match holder {
                Holder::Limit(..) => self.roles.is_limit(role) && self.counts(role, Some(scope)),
                Holder::Caller(Some(caller))
                    if self.roles.is_limit(role) && !caller.limits().is_empty() =>
                {
                    self.engine.mistakes.of_scope(
                        ScopeMistake::LimitRole,
                        &self.scopes.declared[scope],
                        self.scopes,
                    );
                    false
                }
                Holder::Caller(_) => self.counts(role, Some(scope)),
            },
        )
    }

    /// What denies this caller whatever the rules say, given their own roles. It is logged.
    #[inline(always)]
    pub(crate) fn fault(self, who: Who<'_>, own: &[RoleRef]) -> Option<CallerFault> {
        if !self.roles.has_limit_roles() && who.limits().is_empty() {
            return None;
        }
        self.find_fault(who, own)
    }

    fn find_fault(self, who: Who<'_>, own: &[RoleRef]) -> Option<CallerFault> {
        let fault = match own.iter().find(|&&role| self.roles.is_limit(role)) {
            Some(role) => CallerFault::LimitRole(role.index),
            None if who.limits().iter().all(|limit| limit.attributes().is_empty()) => return None,
            None => CallerFault::LimitWithAttributes,
        };
        self.engine.mistakes.of_caller(fault, self.roles);
        Some(fault)
    }

    /// As [`fault`](Self::fault), where their roles have not been looked up.
    pub(crate) fn fault_of(self, who: Who<'_>, implied: &Implied) -> Option<CallerFault> {
        let mut own = Judged::new();
        self.everywhere(who, implied, &mut own).ok()?;
        self.fault(who, &own)
    }

    /// Fills `judged`, which is too large to return cheaply, with the caller's own roles. `hold` is
    /// told the numbers of each scope in which roles are held, and of their list.
    #[inline(always)]
    pub(crate) fn gather<'a>(
        self,
        check: &Check<'a>,
        implied: &'a Implied,
        judged: &mut Judged,
        hold: impl FnMut(usize, usize),
    ) -> Result<(), Stop<'a>> {
        self.everywhere(check.who, implied, judged)?;
        let caller = check.who.caller();
        if !self.scopes.declared.is_empty() || caller.is_some_and(Roles::has_scopes) {
            self.in_scopes(check, Holder::Caller(caller), judged, hold)?;
        }
        if judged.is_empty() {
            judged.push(self.anonymous_role(implied)?);
        }
        Ok(())
    }

    /// Adds the roles that count in a limit.
    #[inline]
    pub(crate) fn gather_limit(
        self,
        check: &Check<'_>,
        (index, limit): (usize, &Roles),
        judged: &mut Judged,
    ) -> Result<(), Stop<'static>> {
        self.of_limit(limit).for_each(|role| judged.push(role));
        if limit.has_scopes() {
            self.in_scopes(check, Holder::Limit(index, limit), judged, |_, _| {})?;
        }
        Ok(())
    }

    /// Adds the roles that a caller or a limit holds in the check's scopes.
    #[inline(never)]
    fn in_scopes(
        self,
        check: &Check<'_>,
        holder: Holder<'_>,
        judged: &mut Judged,
        mut hold: impl FnMut(usize, usize),
    ) -> Result<(), Stop<'static>> {
        let values = ScopeValues { scopes: self.scopes, check };
        // Those of the holder's scopes in which nothing is amiss are counted off.
        let mut doubtful = holder.roles().map_or(0, Roles::scope_count);
        let mut outcome = Ok(());
        for (number, scope) in self.scopes.declared.iter().enumerate() {
            let memberships = holder.roles().and_then(|it| it.memberships(scope));
            let is_sound = |it| ScopeMistake::in_declared(it, number, self.scopes).next().is_none();
            doubtful -= usize::from(memberships.is_some_and(is_sound));
            if memberships.is_some_and(|it| it.has_respelled() && values.are_missed_by(number, it))
            {
                self.engine.mistakes.of_scope(ScopeMistake::Respelled, scope, self.scopes);
            }
            let add = |list| {
                hold(number, list);
                let list = memberships.map_or(&[][..], |it| it.list(list));
                self.of_membership(number, list, holder).for_each(|role| judged.push(role));
            };
            outcome = outcome.and_then(|()| values.for_each_list(number, memberships, add));
        }
        if let Some(holder) = holder.roles().filter(|_| doubtful > 0) {
            self.log_scope_mistakes(holder);
        }
        outcome.map_err(|(scope, fault)| Stop::Scope(scope, fault))
    }
}
