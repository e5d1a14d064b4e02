//! From a request and a question to a decision.

use std::ops::ControlFlow::{self, Break, Continue};

use super::decision::{Decision, Hiding};
use super::prepared::Judge;
use super::reasons;
use super::request::Request;
use super::requirements::{Permission, RequestFacts, Required, Requirement, Source};
use super::verdict::{Pending, Reason, Verdict};
use crate::engine::arguments::Who;
use crate::engine::callers::Stop;
use crate::engine::check::{Check, Facts};
use crate::engine::decide::Place;
use crate::error::IdKind;
use crate::filter::answers::{Answer, CheckWithoutObject, NoObject, Reach};
use crate::filter::tree::Filter;
use crate::http::needs::need::{Found, Need};
use crate::http::needs::typed::{Form, IfNone};
use crate::model::id::Resource;

/// What is asked about a request's caller, further in than its gate.
pub(crate) enum Question<'a, 'o> {
    /// Whether they have each requirement's privilege on this object.
    Object(&'a dyn Resource),
    Annotation(&'a Need),
    /// A handler's own check.
    Check(Permission<'a>),
    /// On which objects they have it, by each reading. The decision refuses only for a mistake.
    Filter(Permission<'a>, &'o mut Vec<Filter>),
    /// Whether they have it on all objects, by each reading. The decision tells only of a mistake.
    Answer(Permission<'a>, &'o mut Vec<Answer>),
}

impl Judge {
    /// Decides a request. If its path can be read in several ways, as with an encoded slash, every
    /// reading is checked.
    ///
    /// It logs nothing. Call [`Decision::log`] for that.
    #[inline]
    pub fn decide<'a>(&'a self, request: Request<'a>) -> Decision<'a> {
        let mut decision = Decision::new(&self.acl, request, Source::Method);
        self.meet_requirements(&mut decision);
        decision
    }

    /// Fills in a new decision, which is large enough that a gate would rather not move it.
    #[inline]
    pub(crate) fn meet_requirements<'a>(&'a self, decision: &mut Decision<'a>) {
        self.walk(decision, |step| self.requirements(step.facts, |it| step.meet(it)));
        let verdict = &mut decision.verdict;
        if self.acl.engine.stale
            && (verdict.pending.is_some() || matches!(verdict.reason, Reason::Unlisted))
        {
            verdict.settle(Reason::Stale);
        }
    }

    pub(crate) fn ask<'a>(
        &'a self,
        request: Request<'a>,
        mut question: Question<'a, '_>,
    ) -> Decision<'a> {
        let source = match question {
            Question::Object(_) => Source::Object(self.guarded(request.route).map(|it| it.0)),
            Question::Annotation(_) => Source::Annotation,
            _ => Source::Handler,
        };
        let mut decision = Decision::new(&self.acl, request, source);
        self.walk(&mut decision, |step| match &mut question {
            Question::Object(object) => {
                self.requirements(step.facts, |it| step.check_object(it, *object))
            }
            _ if step.facts.is_of_connect => Continue(()),
            Question::Annotation(need) => step.check_annotation(need),
            Question::Check(on) => step.check(*on),
            Question::Filter(on, filters) => step.filter(*on).map_continue(|it| filters.push(it)),
            Question::Answer(on, answers) => {
                step.asked(*on).map_continue(|(asked, place)| answers.push(asked.answer(place)))
            }
        });
        decision
    }

    /// Every decision is this: one step under each reading of the path, until one refuses.
    #[inline]
    fn walk<'a>(
        &'a self,
        Decision { verdict, request, .. }: &mut Decision<'a>,
        mut take: impl FnMut(&mut Step<'a, '_>) -> ControlFlow<()>,
    ) {
        let walked = self.for_each_reading(request, |facts| {
            let flow = take(&mut Step { judge: self, verdict, request, facts });
            verdict.note_reading(flow, facts)
        });
        if let Err(fault) = walked {
            verdict.settle(Reason::BadPath(fault));
        }
    }

    /// The engine's check for this permission in this request.
    #[inline]
    pub(crate) fn without_object<'c>(
        &'c self,
        request: &Request<'c>,
        Permission { target, privilege, .. }: Permission<'c>,
        facts: &'c dyn Facts,
    ) -> CheckWithoutObject<'c> {
        let who = request.caller.map_or(Who::Nobody, Who::Held);
        let check = Check { who, target, privilege, facts };
        CheckWithoutObject { engine: &self.acl.engine, check, implied: &self.table.implied }
    }

    /// Refuses a handler's check for a reason that is no rule's.
    pub(crate) fn refuse<'a>(
        &'a self,
        request: Request<'a>,
        on: Permission<'a>,
        reason: Reason<'a>,
    ) -> Decision<'a> {
        let mut decision = Decision::new(&self.acl, request, Source::Handler);
        decision.verdict.begin(on);
        decision.verdict.reason = if self.acl.engine.stale { Reason::Stale } else { reason };
        decision
    }

    /// The same for a mistake of the handler's, with what to do about it.
    pub(crate) fn refuse_mistake<'a>(
        &'a self,
        request: Request<'a>,
        on: Permission<'a>,
        mistake: &str,
    ) -> Decision<'a> {
        let mut decision = self.refuse(request, on, Reason::Mistake);
        decision.verdict.detail = Some(mistake.into());
        decision
    }

    /// Refuses a deferred or `per_object` request for a reason that is no rule's. The decision names
    /// the need that was left to the object, if there is one.
    pub(crate) fn refuse_need<'a>(
        &'a self,
        request: Request<'a>,
        reason: Reason<'a>,
    ) -> Decision<'a> {
        let mut decision = Decision::new(&self.acl, request, Source::Handler);
        if let Some(requirement) = self.object_need(&request) {
            decision.verdict.source = requirement.source;
            decision.verdict.begin(requirement.permission());
        }
        decision.verdict.reason = reason;
        decision
    }
}

/// A decision under one reading of the path. Each method breaks with a refusal.
struct Step<'a, 's> {
    judge: &'a Judge,
    verdict: &'s mut Verdict<'a>,
    request: &'s Request<'a>,
    facts: &'s RequestFacts<'a, 's>,
}

impl<'a, 's> Step<'a, 's> {
    #[inline]
    fn meet(&mut self, requirement: &Requirement<'a>) -> ControlFlow<()> {
        let verdict = &mut *self.verdict;
        match requirement.kind {
            Required::Check => {
                verdict.source = requirement.source;
                self.check(requirement.permission())
            }
            Required::ObjectCheck => {
                verdict.source = requirement.source;
                self.check_for_any_object(requirement.permission())
            }
            Required::Unlisted => self.refuse(Reason::Unlisted),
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
    fn check_for_any_object(&mut self, permission: Permission<'a>) -> ControlFlow<()> {
        let (asked, place) = self.asked(permission)?;
        let (route, verdict) = (self.judge.guarded(self.request.route), &mut *self.verdict);
        if route.is_some_and(|(_, prepared)| !prepared.mistakes.is_empty()) {
            verdict.reason = Reason::Misfit;
            return Break(());
        }
        let form = route.and_then(|(route, _)| route.typed()).map(|typed| typed.form);
        // A type's objects are of the route's very resource. A handler may check one below it.
        let (reach, pending) = match form {
            None => (Reach::Subtree, Pending::Object),
            Some(Form::List(_)) => (Reach::Subtree, Pending::Filter),
            Some(Form::Object(_)) => (Reach::Resource, Pending::Object),
            Some(Form::Create) => (Reach::Resource, Pending::Create),
            Some(Form::Change(_)) => (Reach::Resource, Pending::Change),
        };
        // Then the object or the filter gives the answer, which is 404 or an empty list.
        let is_signed_in = self.request.caller.is_some();
        let always_hides = is_signed_in && self.judge.code.hiding == Hiding::Always;
        let lets_all_in = match form {
            Some(Form::List(if_none)) => is_signed_in && if_none == IfNone::Empty,
            form => always_hides && form.and_then(Form::key).is_some(),
        };
        if !lets_all_in && let Some(cause) = asked.why_no_object(place, reach) {
            verdict.told = reasons::without_object(&asked, place);
            // With `per_object` the handler would have to run to tell more, and it may write.
            verdict.is_hidden = form.is_none() && always_hides && {
                let reading = self.judge.reading(permission.target).found.privilege;
                reading.is_some_and(|it| asked.why_no_object((place.0, it), reach).is_some())
            };
            verdict.search_notes.note_held_on_any_object(&asked);
            (verdict.reason, verdict.search_notes.limit) = match cause {
                NoObject::OwnRoles => (Reason::NoObject, None),
                NoObject::Limit(limit) => (Reason::NoObject, Some(limit)),
                NoObject::Fault(fault) => (Reason::Caller(fault), None),
            };
            return Break(());
        }
        verdict.reason = Reason::Deferred;
        verdict.pending = Some(pending);
        Continue(())
    }

    /// A requirement's privilege on an object. If a `per_object` route names a resource that the
    /// object's does not lie under, the rules on both must allow.
    fn check_object(&mut self, of: &Requirement<'a>, object: &'a dyn Resource) -> ControlFlow<()> {
        let Permission { target, privilege, found } = of.permission();
        let (judge, id) = (self.judge, object.resource_id());
        let own = judge.acl.engine.model.resources.get(id);
        let mut check = |id, resource| {
            let (target, found) = (Some((id, object)), Found { resource, ..found });
            self.check(Permission { target, privilege, found })
        };
        check(id, own)?;
        let is_elsewhere =
            of.kind == Required::ObjectCheck && !judge.lies_under(own, found.resource);
        target.filter(|_| is_elsewhere).map_or(Continue(()), |(id, _)| check(id, found.resource))
    }

    fn check_annotation(&mut self, need: &'a Need) -> ControlFlow<()> {
        let of_route = || self.judge.annotated(self.facts);
        let resources = need.resource().map_or_else(of_route, |id| vec![Some(id)]);
        if resources.is_empty() {
            return self.refuse(Reason::NoResource);
        }
        let privilege = need.privilege().map(|id| id.as_str());
        let mut targets = resources.into_iter().map(|id| id.map(|id| (id.as_str(), id as _)));
        targets.try_for_each(|target| self.check(self.judge.permission(target, privilege)))
    }

    fn filter(&mut self, permission: Permission<'a>) -> ControlFlow<(), Filter> {
        let (asked, place) = self.asked(permission)?;
        self.verdict.reason = Reason::Filtered;
        let narrow = |filter| match self.request.within {
            Some(within) => Filter::all([filter, within.filter(asked.engine)]),
            None => filter,
        };
        asked.filter(place).map(narrow).map(Continue).unwrap_or_else(|error| {
            self.verdict.reason = Reason::Unfilterable;
            self.verdict.detail = Some(error.to_string().into());
            Break(())
        })
    }

    #[inline]
    fn check(&mut self, permission: Permission<'a>) -> ControlFlow<()> {
        let (asked, place) = self.asked(permission)?;
        let (engine, verdict) = (&self.judge.acl.engine, &mut *self.verdict);
        let decided = engine.decide(&asked.check, place, asked.implied, &mut verdict.search_notes);
        verdict.reason = match decided {
            Ok(hit) => Reason::Rule(hit),
            Err(Stop::UnknownRole(_)) => Reason::Unknown(IdKind::Role),
            Err(Stop::Caller(fault)) => Reason::Caller(fault),
            Err(Stop::Stale) => Reason::Stale,
            Err(Stop::Scope(scope, fault)) => Reason::Scope(scope, fault),
        };
        if verdict.passes() {
            return Continue(());
        }
        if let Reason::Rule(Some(hit)) = verdict.reason {
            verdict.told = reasons::of_rule(&asked, place, hit);
        }
        if !engine.scopes.declared.is_empty() {
            verdict.search_notes.note_unheld(&asked);
        }
        Break(())
    }

    /// Records what is asked, and refuses it if the policy is stale or lacks an id, or the object lies
    /// outside the place of `within`.
    #[inline]
    fn asked(&mut self, on: Permission<'a>) -> ControlFlow<(), (CheckWithoutObject<'s>, Place)> {
        self.verdict.begin(on);
        let asked = self.judge.without_object(self.request, on, self.facts);
        if let Some(within) = self.request.within.filter(|_| !asked.engine.stale) {
            within.admit(&asked.engine.scopes, asked.check.object(), self.verdict)?;
        }
        self.verdict.reason = match (on.found.resource, on.found.privilege) {
            _ if asked.engine.stale => Reason::Stale,
            (Some(resource), Some(privilege)) => return Continue((asked, (resource, privilege))),
            (None, _) => Reason::Unknown(IdKind::Resource),
            (_, None) => Reason::Unknown(IdKind::Privilege),
        };
        Break(())
    }

    fn refuse(&mut self, reason: Reason<'a>) -> ControlFlow<()> {
        self.verdict.settle(reason);
        Break(())
    }
}
