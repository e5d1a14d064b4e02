//! From a check to the rule that decides it.

use std::cell::Cell;

use super::callers::{Callers, IfMisplaced, Implied, Judged, Stop};
use super::check::Check;
use super::clock::Clock;
use super::combine::Combine;
use super::conditions::Conditions;
use super::failure::ConditionError;
use super::mistakes::{Misplaced, MistakeLog};
use super::query::Query;
use super::scopes::Scopes;
use super::search::{forbids, search};
use crate::error::Error;
use crate::expression::declared::Declared;
use crate::model::Model;
use crate::model::index::{PrivilegeIx, ResourceIx};
use crate::model::roles::RoleRef;
use crate::model::rule::Effect;
use crate::model::slots::Hit;

#[derive(Debug, Clone, Default)]
pub(crate) struct Engine {
    pub(crate) model: Model,
    pub(crate) scopes: Scopes,
    pub(crate) attributes: Declared,
    pub(crate) conditions: Conditions,
    pub(crate) combine: Combine,
    /// The policy may be out of date, so it allows nothing.
    pub(crate) stale: bool,
    pub(crate) mistakes: MistakeLog,
}

/// A check's resource and privilege, looked up.
pub(crate) type Place = (ResourceIx, PrivilegeIx);

/// [`IfMisplaced::Keep`] as a type, so that a policy without `held_in` has a search compiled for it alone.
#[derive(Clone, Copy)]
struct NoHeldIn;

impl From<NoHeldIn> for IfMisplaced<'_> {
    #[inline(always)]
    fn from(NoHeldIn: NoHeldIn) -> Self {
        Self::Keep
    }
}

/// Told how the condition of each rule that is met comes out.
pub(crate) trait SearchObserver<'m> {
    fn meet(&mut self, hit: Hit<'m>, holds: Result<bool, ConditionError>);

    /// Whether the search is to pass over this rule, and not evaluate its condition.
    fn passes_over(&self, _hit: Hit<'m>) -> bool {
        false
    }

    /// The caller holds roles in a scope: its number, and their list's.
    fn hold(&mut self, _scope: usize, _list: usize) {}

    /// All has allowed so far, and what follows is about the caller's limit with this index.
    fn enter_limit(&mut self, _limit: usize) {}

    /// The caller has a misplaced role.
    fn misplaced(&mut self, _first: Misplaced) {}

    /// All has allowed with the misplaced roles, and what follows starts again without them.
    fn restart(&mut self) {}

    /// The search for this role is over.
    fn conclude(&mut self, _role: RoleRef, _found: Option<Hit<'m>>) {}
}

impl SearchObserver<'_> for () {
    #[inline]
    fn meet(&mut self, _: Hit<'_>, _: Result<bool, ConditionError>) {}
}

#[inline]
pub(crate) fn allows(hit: Option<Hit<'_>>) -> bool {
    hit.is_some_and(|hit| hit.slot.effect == Effect::Allow)
}

/// Whether a rule applies, given its condition's answer; `None` is failure, which never grants.
pub(crate) fn applies(effect: Effect, holds: Option<bool>) -> bool {
    holds.unwrap_or(effect != Effect::Allow)
}

impl Engine {
    #[inline]
    pub(crate) fn callers(&self) -> Callers<'_> {
        Callers {
            roles: &self.model.roles,
            scopes: &self.scopes,
            engine: self,
            if_misplaced: IfMisplaced::Keep,
        }
    }

    /// The answer to the commonest check, unless it is a limit role's, meets a condition or may meet a
    /// forbid.
    pub(crate) fn plain_answer(&self, role: &str, resource: &str, privilege: &str) -> Option<bool> {
        let Model { roles, resources, privileges, .. } = &self.model;
        let (Some(role), Some(resource), Some(privilege)) =
            (roles.get(role), resources.get(resource), privileges.get(privilege))
        else {
            return Some(false);
        };
        if roles.is_limit(role) {
            return None;
        }
        match search(&self.model, role, resource, privilege, |_| true) {
            Some(hit) if hit.slot.condition.is_some() => None,
            hit if allows(hit) && self.model.forbids.may_cover(resource) => None,
            hit => Some(allows(hit) & !self.stale),
        }
    }

    /// Whether any check could ask for a parameter.
    #[inline]
    pub(crate) fn may_read_params(&self) -> bool {
        self.conditions.may_read_params() || !self.scopes.declared.is_empty()
    }

    /// `false` wherever [`Self::decide`] gives an error, without the cost of building one.
    pub(crate) fn is_allowed(&self, check: &Check<'_>, implied: &Implied) -> bool {
        let place = self.known_place(check.resource(), check.privilege);
        place.is_some_and(|place| self.decide(check, place, implied, &mut ()).is_ok_and(allows))
    }

    /// `None` as an argument is all, and as the result is where [`Self::place`] gives an error.
    #[inline]
    pub(crate) fn known_place(
        &self,
        resource: Option<&str>,
        privilege: Option<&str>,
    ) -> Option<Place> {
        Some((
            resource.map_or(Some(ResourceIx::ALL), |id| self.model.resources.get(id))?,
            privilege.map_or(Some(PrivilegeIx::ALL), |id| self.model.privileges.get(id))?,
        ))
    }

    pub(crate) fn place(&self, check: &Check<'_>) -> Result<Place, Error> {
        let Model { resources, privileges, .. } = &self.model;
        Ok((
            check.resource().map_or(Ok(ResourceIx::ALL), |id| resources.find(id))?,
            check.privilege.map_or(Ok(PrivilegeIx::ALL), |id| privileges.find(id))?,
        ))
    }

    /// The deciding rule; with none, access is denied. Where a limit refuses, it is that limit's.
    #[inline]
    pub(crate) fn decide<'m, 'c>(
        &'m self,
        check: &Check<'c>,
        place: Place,
        implied: &'c Implied,
        observer: &mut impl SearchObserver<'m>,
    ) -> Result<Option<Hit<'m>>, Stop<'c>> {
        if self.stale {
            return Err(Stop::Stale);
        }
        if self.model.roles.uses_held_in() {
            return self.decide_both_ways(check, place, implied, observer);
        }
        self.decide_for(NoHeldIn, &Clock::of(check), check, place, implied, observer)
    }

    /// With the caller's misplaced roles and, if there are any, without them.
    #[inline(never)]
    fn decide_both_ways<'m, 'c>(
        &'m self,
        check: &Check<'c>,
        place: Place,
        implied: &'c Implied,
        observer: &mut impl SearchObserver<'m>,
    ) -> Result<Option<Hit<'m>>, Stop<'c>> {
        let (noted, clock) = (Cell::new(None), Clock::of(check));
        let decide = |if_misplaced, observer: &mut _| {
            self.decide_for(if_misplaced, &clock, check, place, implied, observer)
        };
        let with = decide(IfMisplaced::Note(&noted), observer);
        let Some(misplaced) = noted.get() else { return with };
        observer.misplaced(misplaced);
        if !with.is_ok_and(allows) {
            return with;
        }
        observer.restart();
        decide(IfMisplaced::Drop, observer)
    }

    #[inline(always)]
    fn decide_for<'m, 'c, 'p>(
        &'m self,
        if_misplaced: impl Into<IfMisplaced<'p>> + Copy,
        clock: &Clock<'_>,
        check: &Check<'c>,
        place: Place,
        implied: &'c Implied,
        observer: &mut impl SearchObserver<'m>,
    ) -> Result<Option<Hit<'m>>, Stop<'c>> {
        let (callers, mut judged) = (self.callers().with(if_misplaced.into()), Judged::new());
        callers.gather(check, implied, &mut judged, |scope, list| observer.hold(scope, list))?;
        if let Some(fault) = callers.fault(check.who, &judged) {
            return Err(Stop::Caller(fault));
        }
        let timed;
        let check = if self.conditions.reads_clock() {
            timed = clock.time(check);
            &timed
        } else {
            check
        };
        let own =
            self.judge((check, if_misplaced), place, &judged, judged.iter().enumerate(), observer);
        if check.who.limits().is_empty() || !allows(own) {
            return Ok(own);
        }
        self.narrow(own, if_misplaced.into(), check, place, &mut judged, observer)
    }

    /// `own` if every limit allows too. A limit's roles are put after the caller's own, which
    /// conditions go on seeing: `caller.is` cannot name a limit role.
    #[inline(never)]
    fn narrow<'m>(
        &'m self,
        own: Option<Hit<'m>>,
        if_misplaced: IfMisplaced<'_>,
        check: &Check<'_>,
        place: Place,
        judged: &mut Judged,
        observer: &mut impl SearchObserver<'m>,
    ) -> Result<Option<Hit<'m>>, Stop<'static>> {
        let first = judged.len();
        for (index, limit) in check.who.limits().iter().enumerate() {
            observer.enter_limit(index);
            judged.truncate(first);
            self.callers().with(if_misplaced).gather_limit(check, (index, limit), judged)?;
            let found = self.judge(
                (check, if_misplaced),
                place,
                judged,
                (first..).zip(&judged[first..]),
                observer,
            );
            if !allows(found) {
                return Ok(found);
            }
        }
        Ok(own)
    }

    /// The rule that decides for `roles`, which are some of `judged` with their indexes.
    #[inline(always)]
    fn judge<'m, 'r, 'p>(
        &'m self,
        asked: (&Check<'_>, impl Into<IfMisplaced<'p>> + Copy),
        (resource, privilege): Place,
        judged: &[RoleRef],
        roles: impl Iterator<Item = (usize, &'r RoleRef)> + Clone,
        observer: &mut impl SearchObserver<'m>,
    ) -> Option<Hit<'m>> {
        if self.model.forbids.may_cover(resource) {
            for (role_index, &role) in roles.clone() {
                let mut listed = forbids(&self.model, role, resource, privilege);
                if let found @ Some(_) =
                    listed.find(|&hit| self.applies(hit, asked, judged, role_index, observer))
                {
                    observer.conclude(role, found);
                    return found;
                }
            }
        }
        self.combine.pick(roles.map(|(role_index, &role)| {
            let applies = |hit| self.applies(hit, asked, judged, role_index, observer);
            let found = search(&self.model, role, resource, privilege, applies);
            observer.conclude(role, found);
            found
        }))
    }

    #[inline]
    fn applies<'m, 'p>(
        &self,
        hit: Hit<'m>,
        (check, if_misplaced): (&Check<'_>, impl Into<IfMisplaced<'p>>),
        judged: &[RoleRef],
        role_index: usize,
        observer: &mut impl SearchObserver<'m>,
    ) -> bool {
        let Some(condition) = &hit.slot.condition else { return true };
        if observer.passes_over(hit) {
            return false;
        }
        let holds = self.conditions.evaluate(
            condition,
            &Query::new(*check, &self.callers().with(if_misplaced.into()), judged, role_index),
        );
        let taken = applies(hit.slot.effect, holds.as_ref().ok().copied());
        observer.meet(hit, holds);
        taken
    }
}
