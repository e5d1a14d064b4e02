//! Decides what annotations and handlers ask, inside a request that has been let in.

use std::ops::ControlFlow::{self, Break, Continue};

use super::deciding::Question;
use super::decision::Decision;
use super::prepared::Judge;
use super::request::Request;
use super::requirements::{RequestFacts, Required, Requirement, Source};
use super::verdict::{Reason, Verdict};
use crate::engine::check::Target;
use crate::filter::answers::Answer;
use crate::filter::tree::Filter;
use crate::http::needs::method::MethodIx;
use crate::http::needs::need::Need;
use crate::http::paths::matched::Found;
use crate::model::id::Resource;
use crate::model::index::{PrivilegeIx, ResourceIx};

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
