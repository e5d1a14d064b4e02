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
use crate::filter::answers::{Answer, CheckWithoutObject, NoObject};
use crate::filter::tree::Filter;
use crate::http::needs::method::MethodIx;
use crate::http::needs::need::{Found, Need};
use crate::http::needs::typed::Form;
use crate::model::id::Resource;
use crate::model::index::{PrivilegeIx, ResourceIx};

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

impl Judge {
    /// Decides under each reading of the path, until `decide` breaks with a refusal.
    fn decide_readings<'a>(
        &'a self,
        request: Request<'a>,
        source: Source<'a>,
        mut decide: impl FnMut(&mut Verdict<'a>, &RequestFacts<'a, '_>) -> ControlFlow<()>,
    ) -> Decision<'a> {
        let mut decision = Decision::new(&self.acl, request, source);
        let verdict = &mut decision.verdict;
        let walked = self.for_each_reading(&request, |facts| {
            let flow = decide(verdict, facts);
            verdict.note_reading(flow, facts)
        });
        verdict.note_bad_path(walked);
        decision
    }

    pub(crate) fn decide_annotation<'a>(
        &'a self,
        request: Request<'a>,
        need: &'a Need,
    ) -> Decision<'a> {
        let privilege = need.privilege().map(|id| id.as_str());
        self.decide_readings(request, Source::Annotation, |verdict, facts| {
            let resources = match need.resource() {
                Some(id) => vec![Some(id)],
                None => self.annotated(&request, facts),
            };
            if resources.is_empty() {
                verdict.settle(Reason::NoResource);
                return Break(());
            }
            let mut targets = resources.into_iter().map(|id| id.map(|id| (id.as_str(), id as _)));
            targets.try_for_each(|target| {
                self.check(verdict, &request, self.question(target, privilege), facts)
            })
        })
    }

    /// Decides a handler's own check.
    pub(crate) fn decide_check<'a>(
        &'a self,
        request: Request<'a>,
        target: Target<'a>,
        privilege: Option<&'a str>,
    ) -> Decision<'a> {
        let question = self.question(target, privilege);
        self.decide_readings(request, Source::Handler, |verdict, facts| {
            self.check(verdict, &request, question, facts)
        })
    }

    /// Decides each requirement's privilege on an object. If a `per_object` route names a resource
    /// that the object's does not lie under, the rules on both must allow.
    pub(crate) fn decide_object<'a>(
        &'a self,
        request: Request<'a>,
        object: &'a dyn Resource,
    ) -> Decision<'a> {
        let mut decision = Decision::new(&self.acl, request, self.source_of_object(&request));
        let (verdict, id) = (&mut decision.verdict, object.resource_id());
        let own = self.acl.engine.model.resources.get(id);
        let walked = self.for_each_requirement(&request, |requirement, facts| {
            let Question { target, privilege, found } = requirement.question();
            let is_elsewhere =
                requirement.kind == Required::ObjectCheck && !self.lies_under(own, found.resource);
            let of_route = target.filter(|_| is_elsewhere).map(|(id, _)| (id, found.resource));
            let flow = [(id, own)].into_iter().chain(of_route).try_for_each(|(id, resource)| {
                let question = Question {
                    target: Some((id, object)),
                    privilege,
                    found: Found { resource, ..found },
                };
                self.check(verdict, &request, question, facts)
            });
            verdict.note_reading(flow, facts)
        });
        verdict.note_bad_path(walked);
        decision
    }

    fn source_of_object(&self, request: &Request<'_>) -> Source<'_> {
        Source::Object(self.guarded(request.route).map(|(route, _)| route))
    }

    /// Whether the caller has the privilege of GET on the object, and so may know that it exists.
    pub(crate) fn may_read(&self, request: Request<'_>, object: &dyn Resource) -> bool {
        let (id, (privilege, index)) =
            (object.resource_id(), self.table.methods.privilege(MethodIx::GET));
        let question = Question {
            target: Some((id, object)),
            privilege: privilege.map(|id| id.as_str()),
            found: Found {
                resource: self.acl.engine.model.resources.get(id),
                privilege: Some(index),
            },
        };
        self.decide_readings(request, self.source_of_object(&request), |verdict, facts| {
            self.check(verdict, &request, question, facts)
        })
        .passes()
    }

    /// The objects that are allowed. The decision refuses only for a mistake.
    pub(crate) fn decide_filter<'a>(
        &'a self,
        request: Request<'a>,
        question: Question<'a>,
    ) -> (Decision<'a>, Filter) {
        let mut filters = Vec::new();
        let decision = self.decide_readings(request, Source::Handler, |verdict, facts| {
            let place = self.ask(verdict, question)?;
            match self.without_object(&request, question, facts).filter(place) {
                Ok(filter) => filters.push(filter),
                Err(error) => {
                    (verdict.reason, verdict.detail) =
                        (Reason::Unfilterable, Some(error.to_string().into()));
                    return Break(());
                }
            }
            verdict.reason = Reason::Filtered;
            Continue(())
        });
        let filter = if decision.passes() { Filter::all(filters) } else { Filter::Nothing };
        (decision, filter)
    }

    /// Whether a filter on this resource and privilege is the one that the request's route needs.
    pub(crate) fn filter_meets_route(
        &self,
        request: &Request<'_>,
        target: Target<'_>,
        privilege: Option<&str>,
    ) -> bool {
        let (resource, methods) =
            (self.question(target, privilege).found.resource, &self.table.methods);
        let is_for = |requirement: &Requirement<'_>| match requirement.of_method {
            _ if requirement.question().privilege == privilege => true,
            Some(MethodIx::GET | MethodIx::HEAD) => true,
            // A POST that lists is a search.
            Some(method) if method == methods.get("POST") => {
                methods.privilege(MethodIx::GET).0.map(|id| id.as_str()) == privilege
            }
            _ => false,
        };
        let walked = self.for_each_requirement(request, |requirement, _| {
            let meets =
                is_for(requirement) && self.lies_under(resource, requirement.found.resource);
            if meets { Continue(()) } else { Break(()) }
        });
        walked == Ok(Continue(()))
    }

    /// The decision tells only of a mistake.
    pub(crate) fn decide_answer<'a>(
        &'a self,
        request: Request<'a>,
        target: Target<'a>,
        privilege: Option<&'a str>,
    ) -> (Decision<'a>, Answer) {
        let (question, mut answers) = (self.question(target, privilege), Vec::new());
        let decision = self.decide_readings(request, Source::Handler, |verdict, facts| {
            let place = self.ask(verdict, question)?;
            answers.push(self.without_object(&request, question, facts).answer(place));
            Continue(())
        });
        let least =
            [Answer::No, Answer::Depends, Answer::Yes].into_iter().find(|it| answers.contains(it));
        (decision, least.unwrap_or(Answer::No))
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
            let _ = self.ask(&mut decision.verdict, requirement.question());
        }
        decision.verdict.reason = reason;
        decision
    }

    /// The first requirement that the request's route leaves to the object.
    pub(crate) fn object_need(&self, request: &Request<'_>) -> Option<Requirement<'_>> {
        let mut found = None;
        let _ = self.for_each_requirement(request, |requirement, _| {
            found = Some(*requirement).filter(|it| it.kind == Required::ObjectCheck);
            if found.is_some() { Break(()) } else { Continue(()) }
        });
        found
    }

    /// Whether both are known, and the first is the second or lies below it.
    fn lies_under(&self, resource: Option<ResourceIx>, outer: Option<ResourceIx>) -> bool {
        let tree = &self.acl.engine.model.resources;
        resource.is_some_and(|resource| tree.chain(resource).any(|at| Some(at) == outer))
    }

    pub(crate) fn question<'a>(
        &self,
        target: Target<'a>,
        privilege: Option<&'a str>,
    ) -> Question<'a> {
        let model = &self.acl.engine.model;
        let found = Found {
            resource: target.map_or(Some(ResourceIx::ALL), |(id, _)| model.resources.get(id)),
            privilege: privilege.map_or(Some(PrivilegeIx::ALL), |id| model.privileges.get(id)),
        };
        Question { target, privilege, found }
    }
}
