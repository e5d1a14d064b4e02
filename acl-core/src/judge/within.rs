//! Decides what annotations and handlers ask, inside a request that has been let in.

use std::ops::ControlFlow::{self, Break, Continue};

use super::deciding::{Judge, or_none};
use super::decision::{Decision, Reason, Source};
use super::request::Request;
use crate::engine::check::{Facts, Target};
use crate::filter::answers::Answer;
use crate::filter::tree::Filter;
use crate::model::id::{Resource, ResourceId};
use crate::model::index::{PrivilegeIx, ResourceIx};
use crate::routes::matched::{Found, Matched};
use crate::routes::need::{Need, Wanted};
use crate::routes::route::Matching;

impl Judge {
    /// Visits the surroundings that a check inside a request has: its guarded route's, or those of
    /// each reading of its path.
    pub(crate) fn within<'a>(
        &'a self,
        request: Request<'a>,
        source: Source<'a>,
        mut visit: impl FnMut(
            &mut Decision<'a>,
            Option<&Matched<'a, '_>>,
            &dyn Facts,
        ) -> ControlFlow<()>,
    ) -> Decision<'a> {
        let mut decision = Decision::new(&self.acl, request, source);
        if self.guarded(request.route).is_some() {
            let _ = visit(&mut decision, None, request.context);
        } else {
            let visit = |decision: &mut _, matched: &Matched<'a, '_>, facts: &dyn Facts| {
                visit(decision, Some(matched), facts)
            };
            self.for_each_reading(&mut decision, self.method(&request), visit);
        }
        decision
    }

    /// The needs of the guarded route, or of the patterns that apply.
    fn needs<'a>(
        &'a self,
        request: &Request<'_>,
        matched: Option<&Matched<'a, '_>>,
    ) -> Vec<&'a Need> {
        let of_route = self.guarded(request.route).into_iter().flat_map(|(route, _)| &route.needs);
        of_route
            .chain(matched.into_iter().flat_map(Matched::applying).map(|it| &it.route.need))
            .collect()
    }

    pub(crate) fn decide_annotation<'a>(
        &'a self,
        request: Request<'a>,
        need: &'a Need,
    ) -> Decision<'a> {
        let privilege = need.privilege().map(|id| id.as_str());
        self.within(request, Source::Annotation, |decision, matched, facts| {
            let resources: Vec<_> = match matched {
                _ if need.resource.is_some() => vec![need.resource()],
                Some(matched) => self.annotated(matched).collect(),
                None => self
                    .needs(&request, None)
                    .into_iter()
                    .filter_map(Need::resource)
                    .map(Some)
                    .collect(),
            };
            if resources.is_empty() {
                decision.settle(Reason::NoResource);
                return Break(());
            }
            let mut targets = resources.into_iter().map(|id| id.map(|id| (id.as_str(), id as _)));
            targets.try_for_each(|target| {
                self.check(decision, target, privilege, self.find(target, privilege), facts)
            })
        })
    }

    /// The resources that an annotation means where it names none; `None` is all.
    pub(crate) fn annotated<'a>(
        &self,
        matched: &Matched<'a, '_>,
    ) -> impl Iterator<Item = Option<&'a ResourceId>> {
        let resources =
            matched.naming_resources().into_iter().filter_map(|it| it.route.need.resource());
        or_none(resources).filter(|id| id.is_some() || self.table.matching == Matching::Covering)
    }

    /// Decides a handler's own check.
    pub(crate) fn decide_check<'a>(
        &'a self,
        request: Request<'a>,
        target: Target<'a>,
        privilege: Option<&'a str>,
    ) -> Decision<'a> {
        let found = self.find(target, privilege);
        self.within(request, Source::Handler, |decision, _, facts| {
            self.check(decision, target, privilege, found, facts)
        })
    }

    /// Decides the route's privilege on an object. If a `per_object` route names a resource that the
    /// object's does not lie under, the rules on both must allow.
    pub(crate) fn decide_object<'a>(
        &'a self,
        request: Request<'a>,
        object: &'a dyn Resource,
    ) -> Decision<'a> {
        let of_method = self.table.methods.privilege(self.method(&request));
        self.within(request, Source::Object, |decision, matched, facts| {
            or_none(self.needs(&request, matched).into_iter()).try_for_each(|need| {
                let own = object.resource_id();
                let elsewhere =
                    |id: &&str| *id != own && self.acl.inherits_resource(own, id) != Ok(true);
                let routes = need.filter(|need| need.is_per_object()).and_then(Need::resource);
                let mut resources =
                    [own].into_iter().chain(routes.map(|id| id.as_str()).filter(elsewhere));
                resources.try_for_each(|id| {
                    let (target, named) =
                        (Some((id, object)), need.and_then(Need::privilege).map(|id| id.as_str()));
                    let found = self.find(target, named);
                    match need.map_or(&Wanted::OfMethod, |need| &need.privilege) {
                        Wanted::OfMethod => {
                            let found = Found { privilege: Some(of_method.1), ..found };
                            self.check(
                                decision,
                                target,
                                of_method.0.map(|id| id.as_str()),
                                found,
                                facts,
                            )
                        }
                        _ => self.check(decision, target, named, found, facts),
                    }
                })
            })
        })
    }

    /// The objects that are allowed. The decision refuses only for a mistake.
    pub(crate) fn decide_filter<'a>(
        &'a self,
        request: Request<'a>,
        target: Target<'a>,
        privilege: Option<&'a str>,
    ) -> (Decision<'a>, Filter) {
        let (found, mut filters) = (self.find(target, privilege), Vec::new());
        let decision = self.within(request, Source::Handler, |decision, _, facts| {
            let place = decision.aim(target, privilege, found)?;
            match self.unseen(decision, target, facts).filter(place) {
                Ok(filter) => filters.push(filter),
                Err(error) => {
                    (decision.reason, decision.detail) =
                        (Reason::Unfilterable, Some(error.to_string().into()));
                    return Break(());
                }
            }
            decision.reason = Reason::Filtered;
            Continue(())
        });
        let filter = if decision.passes() { Filter::all(filters) } else { Filter::Nothing };
        (decision, filter)
    }

    /// The decision tells only of a mistake.
    pub(crate) fn decide_answer<'a>(
        &'a self,
        request: Request<'a>,
        target: Target<'a>,
        privilege: Option<&'a str>,
    ) -> (Decision<'a>, Answer) {
        let (found, mut answers) = (self.find(target, privilege), Vec::new());
        let decision = self.within(request, Source::Handler, |decision, _, facts| {
            let place = decision.aim(target, privilege, found)?;
            answers.push(self.unseen(decision, target, facts).answer(place));
            Continue(())
        });
        let least =
            [Answer::No, Answer::Depends, Answer::Yes].into_iter().find(|it| answers.contains(it));
        (decision, least.unwrap_or(Answer::No))
    }

    fn find(&self, target: Target<'_>, privilege: Option<&str>) -> Found {
        let model = &self.acl.engine.model;
        Found {
            resource: target.map_or(Some(ResourceIx::ALL), |(id, _)| model.resources.get(id)),
            privilege: privilege.map_or(Some(PrivilegeIx::ALL), |id| model.privileges.get(id)),
        }
    }
}
