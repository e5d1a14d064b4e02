//! Holds a request's caller to its requirements.

use std::ops::ControlFlow::{self, Break, Continue};

use super::decision::Decision;
use super::prepared::Judge;
use super::request::Request;
use super::requirements::{RequestFacts, Required, Requirement, Source};
use super::verdict::{Pending, Reason, Verdict};
use crate::engine::arguments::Who;
use crate::engine::callers::Stop;
use crate::engine::check::{Check, Facts, Target};
use crate::engine::decide::Place;
use crate::error::IdKind;
use crate::filter::answers::{CheckWithoutObject, NoObject};
use crate::http::needs::typed::Form;
use crate::http::paths::matched::Found;

/// A privilege on a resource or an object, with both looked up. `None` is all.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub(crate) target: Target<'a>,
    pub(crate) privilege: Option<&'a str>,
    pub(crate) found: Found,
}

impl<'a> Requirement<'a> {
    #[inline]
    pub(crate) fn question(&self) -> Question<'a> {
        Question {
            target: self.resource.map(|id| (id.as_str(), id as _)),
            privilege: self.privilege.map(|id| id.as_str()),
            found: self.found,
        }
    }
}

impl Judge {
    /// Decides a request. If its path can be read in several ways, as with an encoded slash, every
    /// reading is checked.
    ///
    /// It logs nothing. Call [`Decision::log`] for that.
    #[inline]
    pub fn decide<'a>(&'a self, request: Request<'a>) -> Decision<'a> {
        let mut decision = Decision::new(&self.acl, request, Source::Method);
        let verdict = &mut decision.verdict;
        let walked = self.for_each_requirement(&request, |requirement, facts| {
            let flow = self.meet(verdict, &request, requirement, facts);
            verdict.note_reading(flow, facts)
        });
        verdict.note_bad_path(walked);
        if self.acl.engine.stale
            && (verdict.pending.is_some() || matches!(verdict.reason, Reason::Unlisted))
        {
            verdict.settle(Reason::Stale);
        }
        decision
    }

    /// It breaks with a refusal.
    #[inline]
    fn meet<'a>(
        &'a self,
        verdict: &mut Verdict<'a>,
        request: &Request<'_>,
        requirement: &Requirement<'a>,
        facts: &RequestFacts<'a, '_>,
    ) -> ControlFlow<()> {
        match requirement.kind {
            Required::Check => {
                verdict.source = requirement.source;
                self.check(verdict, request, requirement.question(), facts)
            }
            Required::ObjectCheck => {
                verdict.source = requirement.source;
                self.check_for_any_object(verdict, request, requirement.question(), facts)
            }
            Required::Unlisted => {
                verdict.settle(Reason::Unlisted);
                Break(())
            }
            Required::Public | Required::Deferred => {
                // In the log, a check says more than a deferral, and that more than a public route.
                let defers = requirement.kind == Required::Deferred;
                if !matches!(verdict.reason, Reason::Rule(Some(_)))
                    && (defers || verdict.pending.is_none())
                {
                    verdict.source = requirement.source;
                    verdict.settle(if defers { Reason::Deferred } else { Reason::Public });
                }
                verdict.pending = verdict.pending.or(defers.then_some(Pending::AnyCheck));
                Continue(())
            }
        }
    }

    /// Refuses whoever could be allowed on no object, and leaves the others to the object.
    fn check_for_any_object<'a>(
        &'a self,
        verdict: &mut Verdict<'a>,
        request: &Request<'_>,
        question: Question<'a>,
        facts: &dyn Facts,
    ) -> ControlFlow<()> {
        let place = self.ask(verdict, question)?;
        let route = self.guarded(request.route);
        if route.is_some_and(|(_, prepared)| !prepared.mistakes.is_empty()) {
            verdict.reason = Reason::Misfit;
            return Break(());
        }
        let asked = self.without_object(request, question, facts);
        if let Some(cause) = asked.why_no_object(place) {
            verdict.search_notes.note_held_on_any_object(&asked);
            (verdict.reason, verdict.search_notes.limit) = match cause {
                NoObject::OwnRoles => (Reason::NoObject, None),
                NoObject::Limit(limit) => (Reason::NoObject, Some(limit)),
                NoObject::Fault(fault) => (Reason::Caller(fault), None),
            };
            return Break(());
        }
        let lists =
            route.and_then(|(route, _)| route.typed()).is_some_and(|it| it.form == Form::List);
        verdict.reason = Reason::Deferred;
        verdict.pending = Some(if lists { Pending::Filter } else { Pending::Object });
        Continue(())
    }

    #[inline]
    pub(super) fn check<'a>(
        &'a self,
        verdict: &mut Verdict<'a>,
        request: &Request<'_>,
        question: Question<'a>,
        facts: &dyn Facts,
    ) -> ControlFlow<()> {
        let place = self.ask(verdict, question)?;
        let asked = self.without_object(request, question, facts);
        let (engine, CheckWithoutObject { check, implied, .. }) = (&self.acl.engine, &asked);
        verdict.reason = match engine.decide(check, place, implied, &mut verdict.search_notes) {
            Ok(hit) => Reason::Rule(hit),
            Err(Stop::UnknownRole(_)) => Reason::Unknown(IdKind::Role),
            Err(Stop::Caller(fault)) => Reason::Caller(fault),
            Err(Stop::Stale) => Reason::Stale,
            Err(Stop::Scope(scope, fault)) => Reason::Scope(scope, fault),
        };
        if verdict.passes() {
            return Continue(());
        }
        if !engine.scopes.declared.is_empty() {
            verdict.search_notes.note_unheld(&asked);
        }
        Break(())
    }

    /// Records what is asked, and refuses it if the policy is stale or lacks an id.
    #[inline]
    pub(super) fn ask<'a>(
        &self,
        verdict: &mut Verdict<'a>,
        question: Question<'a>,
    ) -> ControlFlow<(), Place> {
        (verdict.resource, verdict.privilege) =
            (question.target.map(|(id, _)| id), question.privilege);
        verdict.search_notes.held.clear();
        (verdict.search_notes.limit, verdict.search_notes.unmet) = (None, None);
        verdict.reason = match (question.found.resource, question.found.privilege) {
            _ if self.acl.engine.stale => Reason::Stale,
            (Some(on), Some(to)) => return Continue((on, to)),
            (None, _) => Reason::Unknown(IdKind::Resource),
            (_, None) => Reason::Unknown(IdKind::Privilege),
        };
        Break(())
    }

    /// The engine's check for this question in this request.
    #[inline]
    pub(crate) fn without_object<'c>(
        &'c self,
        request: &Request<'c>,
        Question { target, privilege, .. }: Question<'c>,
        facts: &'c dyn Facts,
    ) -> CheckWithoutObject<'c> {
        let who = request.caller.map_or(Who::Nobody, Who::Held);
        let check = Check { who, target, privilege, facts };
        CheckWithoutObject { engine: &self.acl.engine, check, implied: &self.table.implied }
    }
}
