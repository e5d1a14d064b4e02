//! The three questions about objects that are not at hand: which, whether any, and whether all.

use std::cell::Cell;

use super::handing_on::HandingOn;
use super::held_roles::{Detail, HeldRoles};
use super::partial::Partial;
use super::scope_cases::{Case, Range, cases};
use super::tree::Filter;
use super::unknowns::{Functions, IfUnknown, Obstacles};
use crate::caller::roles::Roles;
use crate::engine::callers::{Callers, Holder, IfMisplaced, Implied, Judged, Stop};
use crate::engine::check::Check;
use crate::engine::clock::Clock;
use crate::engine::decide::{Engine, Place};
use crate::engine::mistakes::CallerFault;
use crate::error::Error;
use crate::model::lineage::RoleKind;

/// Whether a caller has a privilege on all of a resource's objects, on none, or on some. An
/// adapter's `Access::answer` returns it, for menus.
///
/// With the feature `serde` it implements `Serialize`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "lowercase"))]
pub enum Answer {
    /// The caller has it on every object.
    Yes,
    /// The caller has it on no object.
    No,
    /// It depends on the object.
    Depends,
}

impl std::fmt::Display for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Yes => "yes",
            Self::No => "no",
            Self::Depends => "depends",
        })
    }
}

/// What keeps a caller from every object.
pub(crate) enum NoObject {
    OwnRoles,
    /// The limit with this index, together with those before it.
    Limit(usize),
    Fault(CallerFault),
}

/// The resources whose objects are asked about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Resource,
    /// Those below it too.
    Subtree,
}

/// A check whose object is not known.
#[derive(Clone, Copy)]
pub(crate) struct CheckWithoutObject<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) check: Check<'a>,
    pub(crate) implied: &'a Implied,
}

impl<'a> CheckWithoutObject<'a> {
    /// Each question takes several passes over the rules, which must all see one instant.
    fn at<'c>(&'c self, clock: &'c Clock<'_>) -> CheckWithoutObject<'c> {
        CheckWithoutObject { check: clock.time(&self.check), ..*self }
    }

    /// A function bears on the answer if the filter differs with how it comes out.
    pub(crate) fn filter(&self, place: Place) -> Result<Filter, Error> {
        let (clock, obstacles) = (Clock::of(&self.check), Obstacles::default());
        let timed = self.at(&clock);
        let build = |unknown| {
            timed.build(
                place,
                Range::All,
                self.check.who.limits(),
                Functions { run: false, unknown },
                &obstacles,
            )
        };
        let filter = build(IfUnknown::Exclude)?;
        let met = obstacles.functions.borrow().first().copied();
        if let Some((hit, name)) = met
            && build(IfUnknown::Include)? != filter
        {
            let reason = format!(
                "`{}` bears on it, and {name:?} is a function: write that condition as an expression",
                self.engine.model.rule(hit)
            );
            return Err(Error::Unfilterable { reason });
        }
        if obstacles.is_too_large() {
            let reason = "its conditions multiply out too far: compare fewer bools with ==, and alternate fewer allows and denies";
            return Err(Error::Unfilterable { reason: reason.into() });
        }
        let is_empty = !filter.is_satisfiable();
        if let Some(caller) = self.check.who.caller() {
            self.engine.mistakes.of_attributes(caller, &self.engine.attributes, is_empty);
        }
        Ok(if is_empty { Filter::Nothing } else { filter })
    }

    /// `Some` only if no object could be allowed.
    pub(crate) fn why_no_object(&self, place: Place, reach: Reach) -> Option<NoObject> {
        if self.allows_likely_object(place) {
            return None;
        }
        let (callers, who) = (self.engine.callers(), self.check.who);
        let clock = Clock::of(&self.check);
        let may = |limits| self.at(&clock).may_allow_any(place, reach, &who.limits()[..limits]);
        if may(who.limits().len()) {
            return None;
        }
        if let Some(fault) = callers.fault_of(who, self.implied) {
            return Some(NoObject::Fault(fault));
        }
        let passed = (0..who.limits().len()).rfind(|&limits| may(limits));
        Some(passed.map_or(NoObject::OwnRoles, NoObject::Limit))
    }

    pub(super) fn may_allow_any(
        &self,
        (resource, privilege): Place,
        reach: Reach,
        limits: &[Roles],
    ) -> bool {
        let model = &self.engine.model;
        let may = |resource| {
            self.estimate((resource, privilege), Range::All, limits, IfUnknown::Include)
                .is_satisfiable()
        };
        let has_rules = |&at: &_| at != resource && model.slots.on(at).next().is_some();
        let below = || model.resources.subtree(resource).into_iter().filter(has_rules).any(may);
        may(resource) || (reach == Reach::Subtree && below())
    }

    pub(crate) fn answer(&self, place: Place) -> Answer {
        let clock = Clock::of(&self.check);
        match [IfUnknown::Include, IfUnknown::Exclude].map(|unknown| {
            self.at(&clock).estimate(place, Range::InScope, self.check.who.limits(), unknown)
        }) {
            [best, _] if !best.is_satisfiable() => Answer::No,
            [_, worst] if !worst.complement().is_satisfiable() => Answer::Yes,
            _ => Answer::Depends,
        }
    }

    fn estimate(&self, place: Place, range: Range, limits: &[Roles], unknown: IfUnknown) -> Filter {
        self.build(place, range, limits, Functions { run: true, unknown }, &Obstacles::default())
            .unwrap_or(Filter::Nothing)
    }

    fn build(
        &self,
        place: Place,
        range: Range,
        limits: &[Roles],
        functions: Functions,
        obstacles: &Obstacles<'a>,
    ) -> Result<Filter, Stop<'a>> {
        if self.engine.stale {
            return Err(Stop::Stale);
        }
        let noted = Cell::new(None);
        let build = |if_misplaced| {
            let callers = self.engine.callers().with(if_misplaced);
            self.build_for(callers, (place, range), limits, functions, obstacles)
        };
        match (build(IfMisplaced::Note(&noted))?, noted.get()) {
            (filter, None) => Ok(filter),
            (filter, Some(_)) => Ok(Filter::all([filter, build(IfMisplaced::Drop)?])),
        }
    }

    fn build_for(
        &self,
        callers: Callers<'_>,
        (place, range): (Place, Range),
        limits: &[Roles],
        functions: Functions,
        obstacles: &Obstacles<'a>,
    ) -> Result<Filter, Stop<'a>> {
        let (Self { engine, check, implied }, mut global) = (*self, Judged::new());
        callers.everywhere(check.who, implied, &mut global)?;
        check.who.caller().into_iter().for_each(|caller| callers.log_scope_mistakes(caller));
        if callers.fault(check.who, &global).is_some() {
            return Ok(Filter::Nothing);
        }
        let detail = if functions.run { Detail::Lists } else { Detail::Values };
        let filter_of = |Case { tests, known }| {
            let held = |holder, global| HeldRoles::new(callers, holder, global, &known, detail);
            let mut own = held(Holder::Caller(check.who.caller()), global.to_vec());
            callers.fault(check.who, &own.roles); // to log it; `unbarred` says where it denies
            if own.lacks_a_role_somewhere() {
                own.set_anonymous(callers.anonymous_role(implied)?);
            }
            let of_limit = |(index, limit)| {
                held(Holder::Limit(index, limit), callers.of_limit(limit).collect())
            };
            let holders = RoleKind::ALL.map(|kind| match kind {
                _ if !engine.conditions.hands_on(kind) => Vec::new(),
                RoleKind::Limit => check.who.limits().iter().enumerate().map(of_limit).collect(),
                RoleKind::Ordinary => {
                    let mut given = Judged::new();
                    let _ = callers.everywhere(check.who, &Implied::default(), &mut given);
                    vec![held(Holder::Caller(check.who.caller()), given.to_vec())]
                }
            });
            let handing_on = &HandingOn::new(callers.roles, holders);
            let allowed = |held_roles: &HeldRoles<'_>| {
                let own_roles = &own;
                let partial = Partial {
                    engine,
                    check,
                    held_roles,
                    own_roles,
                    handing_on,
                    callers,
                    functions,
                    obstacles,
                };
                Filter::all([held_roles.unbarred.clone(), partial.filter(place)])
            };
            let limits = limits.iter().enumerate().map(|limit| allowed(&of_limit(limit)));
            Ok(Filter::all(tests.into_iter().chain([allowed(&own)]).chain(limits)))
        };
        let filters = cases(engine, &check, limits, range).into_iter().flatten().map(filter_of);
        Ok(Filter::any(filters.collect::<Result<Vec<_>, _>>()?))
    }
}
