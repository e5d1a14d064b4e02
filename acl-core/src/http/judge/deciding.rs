//! From a request and a question to a decision.

use std::ops::ControlFlow::{self, Break, Continue};

use super::decision::Decision;
use super::prepared::Judge;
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
use crate::http::needs::typed::Form;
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
        self.walk(decision, |verdict, request, facts| {
            self.requirements(facts, |it| self.meet(verdict, request, it, facts))
        });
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
        self.walk(&mut decision, |verdict, request, facts| match &mut question {
            Question::Object(object) => self.requirements(facts, |it| {
                self.check_object(verdict, request, (it, *object), facts)
            }),
            _ if facts.is_of_connect => Continue(()),
            Question::Annotation(need) => self.check_annotation(verdict, request, need, facts),
            Question::Check(permission) => self.check(verdict, request, *permission, facts),
            Question::Filter(permission, filters) => {
                self.add_filter(verdict, request, (*permission, filters), facts)
            }
            Question::Answer(permission, answers) => {
                self.place(verdict, *permission).map_continue(|place| {
                    answers.push(self.without_object(request, *permission, facts).answer(place))
                })
            }
        });
        decision
    }

    /// Every decision is this: one step under each reading of the path, until one breaks with a refusal.
    #[inline]
    fn walk<'a>(
        &'a self,
        Decision { verdict, request, .. }: &mut Decision<'a>,
        mut step: impl FnMut(&mut Verdict<'a>, &Request<'a>, &RequestFacts<'a, '_>) -> ControlFlow<()>,
    ) {
        let walked = self.for_each_reading(request, |facts| {
            let flow = step(verdict, request, facts);
            verdict.note_reading(flow, facts)
        });
        if let Err(fault) = walked {
            verdict.settle(Reason::BadPath(fault));
        }
    }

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
                self.check(verdict, request, requirement.permission(), facts)
            }
            Required::ObjectCheck => {
                verdict.source = requirement.source;
                self.check_for_any_object(verdict, request, requirement.permission(), facts)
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
        permission: Permission<'a>,
        facts: &dyn Facts,
    ) -> ControlFlow<()> {
        let place = self.place(verdict, permission)?;
        let route = self.guarded(request.route);
        if route.is_some_and(|(_, prepared)| !prepared.mistakes.is_empty()) {
            verdict.reason = Reason::Misfit;
            return Break(());
        }
        let asked = self.without_object(request, permission, facts);
        let form = route.and_then(|(route, _)| route.typed()).map(|typed| typed.form);
        // The guard loads an object of the route's very resource. A handler may check one below it.
        let reach = if let Some(Form::Object(_)) = form { Reach::Resource } else { Reach::Subtree };
        if let Some(cause) = asked.why_no_object(place, reach) {
            verdict.search_notes.note_held_on_any_object(&asked);
            (verdict.reason, verdict.search_notes.limit) = match cause {
                NoObject::OwnRoles => (Reason::NoObject, None),
                NoObject::Limit(limit) => (Reason::NoObject, Some(limit)),
                NoObject::Fault(fault) => (Reason::Caller(fault), None),
            };
            return Break(());
        }
        verdict.reason = Reason::Deferred;
        verdict.pending =
            Some(if form == Some(Form::List) { Pending::Filter } else { Pending::Object });
        Continue(())
    }

    /// A requirement's privilege on an object. If a `per_object` route names a resource that the
    /// object's does not lie under, the rules on both must allow.
    fn check_object<'a>(
        &'a self,
        verdict: &mut Verdict<'a>,
        request: &Request<'_>,
        (requirement, object): (&Requirement<'a>, &'a dyn Resource),
        facts: &dyn Facts,
    ) -> ControlFlow<()> {
        let Permission { target, privilege, found } = requirement.permission();
        let id = object.resource_id();
        let own = self.acl.engine.model.resources.get(id);
        let mut check = |id, resource| {
            let (target, found) = (Some((id, object)), Found { resource, ..found });
            self.check(verdict, request, Permission { target, privilege, found }, facts)
        };
        check(id, own)?;
        let is_elsewhere =
            requirement.kind == Required::ObjectCheck && !self.lies_under(own, found.resource);
        target.filter(|_| is_elsewhere).map_or(Continue(()), |(id, _)| check(id, found.resource))
    }

    fn check_annotation<'a>(
        &'a self,
        verdict: &mut Verdict<'a>,
        request: &Request<'_>,
        need: &'a Need,
        facts: &RequestFacts<'a, '_>,
    ) -> ControlFlow<()> {
        let resources = need.resource().map_or_else(|| self.annotated(facts), |id| vec![Some(id)]);
        if resources.is_empty() {
            verdict.settle(Reason::NoResource);
            return Break(());
        }
        let privilege = need.privilege().map(|id| id.as_str());
        let mut targets = resources.into_iter().map(|id| id.map(|id| (id.as_str(), id as _)));
        targets
            .try_for_each(|on| self.check(verdict, request, self.permission(on, privilege), facts))
    }

    fn add_filter<'a>(
        &'a self,
        verdict: &mut Verdict<'a>,
        request: &Request<'_>,
        (permission, filters): (Permission<'a>, &mut Vec<Filter>),
        facts: &dyn Facts,
    ) -> ControlFlow<()> {
        let place = self.place(verdict, permission)?;
        match self.without_object(request, permission, facts).filter(place) {
            Ok(filter) => filters.push(filter),
            Err(error) => {
                verdict.reason = Reason::Unfilterable;
                verdict.detail = Some(error.to_string().into());
                return Break(());
            }
        }
        verdict.reason = Reason::Filtered;
        Continue(())
    }

    #[inline]
    fn check<'a>(
        &'a self,
        verdict: &mut Verdict<'a>,
        request: &Request<'_>,
        permission: Permission<'a>,
        facts: &dyn Facts,
    ) -> ControlFlow<()> {
        let place = self.place(verdict, permission)?;
        let asked = self.without_object(request, permission, facts);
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
    fn place<'a>(
        &self,
        verdict: &mut Verdict<'a>,
        permission: Permission<'a>,
    ) -> ControlFlow<(), Place> {
        (verdict.resource, verdict.privilege) =
            (permission.target.map(|(id, _)| id), permission.privilege);
        verdict.search_notes.held.clear();
        (verdict.search_notes.limit, verdict.search_notes.unmet) = (None, None);
        verdict.reason = match (permission.found.resource, permission.found.privilege) {
            _ if self.acl.engine.stale => Reason::Stale,
            (Some(on), Some(to)) => return Continue((on, to)),
            (None, _) => Reason::Unknown(IdKind::Resource),
            (_, None) => Reason::Unknown(IdKind::Privilege),
        };
        Break(())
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
            let _ = self.place(&mut decision.verdict, requirement.permission());
        }
        decision.verdict.reason = reason;
        decision
    }
}
