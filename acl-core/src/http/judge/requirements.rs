//! What a request requires, whoever makes it.
//!
//! A path has one or more readings, and each reading has one or more requirements. Deciding,
//! explanations and the command all take them from here. A plain path allocates nothing.

use std::any::{Any, TypeId};
use std::ops::ControlFlow::{self, Break, Continue};

use super::prepared::{Judge, PreparedRoute};
use super::request::Request;
use super::within::Within;
use crate::engine::check::{Ambiguous, Facts, Target};
use crate::engine::context::Context;
use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::method::MethodIx;
use crate::http::needs::need::{Found, Kind, Need, Wanted};
use crate::http::paths::matched::{Matched, RouteEntry};
use crate::http::paths::route::{Matching, Route};
use crate::http::paths::spelling::BadPath;
use crate::model::id::{PrivilegeId, ResourceId};
use crate::model::index::{PrivilegeIx, ResourceIx};
use crate::value::attribute::AttributeValue;

/// One thing that a request must meet. It must meet them all.
#[derive(Clone, Copy)]
pub(crate) struct Requirement<'a> {
    pub(crate) kind: Required,
    /// Who asks for it, as the log says.
    pub(crate) source: Source<'a>,
    /// The pattern that it comes from.
    pub(crate) pattern: Option<&'a RouteEntry>,
    /// `None` is all resources.
    pub(crate) resource: Option<&'a ResourceId>,
    /// `None` is all privileges at once. A public or deferred route has one too, for `Checked`.
    pub(crate) privilege: Option<&'a PrivilegeId>,
    /// The method that gives the privilege, unless the need names one.
    pub(crate) of_method: Option<MethodIx>,
    pub(crate) found: Found,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Required {
    Public,
    /// An annotation or the handler decides.
    Deferred,
    /// No strict route matches, so nobody meets it.
    Unlisted,
    /// The privilege on the resource.
    Check,
    /// The privilege on an object of the resource, which is not at hand yet.
    ObjectCheck,
}

/// A privilege on a resource or an object, with both looked up. `None` is all.
#[derive(Clone, Copy)]
pub(crate) struct Permission<'a> {
    pub(crate) target: Target<'a>,
    pub(crate) privilege: Option<&'a str>,
    pub(crate) found: Found,
}

impl<'a> Requirement<'a> {
    #[inline]
    pub(crate) fn permission(&self) -> Permission<'a> {
        Permission {
            target: self.resource.map(|id| (id.as_str(), id as _)),
            privilege: self.privilege.map(|id| id.as_str()),
            found: self.found,
        }
    }
}

/// Whose need was decided.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) enum Source<'a> {
    #[default]
    Method,
    Pattern(&'a Route),
    Route(&'a GuardedRoute),
    Annotation,
    Handler,
    /// `on_object` or `Checked`, with the guarded route whose need is checked.
    Object(Option<&'a GuardedRoute>),
}

/// A request under one reading of its path. It is what conditions learn of the request.
pub(crate) struct RequestFacts<'a, 'r> {
    taken_by: TakenBy<'a, 'r>,
    method: MethodIx,
    /// It reads a WebSocket as the CONNECT that opens it, and not as the GET that it stands for.
    pub(crate) is_of_connect: bool,
    context: &'r Context,
    within: Option<&'r Within>,
}

#[derive(Clone, Copy)]
enum TakenBy<'a, 'r> {
    /// The framework has matched it, and its parameters are in the context.
    Route(&'a GuardedRoute, &'a PreparedRoute),
    Patterns(&'r Matched<'a, 'r>),
}

impl<'a, 'r> RequestFacts<'a, 'r> {
    /// `None` on a guarded route.
    #[inline]
    pub(crate) fn matched(&self) -> Option<&'r Matched<'a, 'r>> {
        if let TakenBy::Patterns(matched) = self.taken_by { Some(matched) } else { None }
    }
}

impl Facts for RequestFacts<'_, '_> {
    fn param(&self, name: &str) -> Result<Option<&str>, Ambiguous> {
        if self.within.is_some_and(|it| it.has_none_of(name)) {
            return Ok(None);
        }
        let of_pattern = self.matched().map(|matched| matched.param(name)).transpose()?.flatten();
        of_pattern.map_or_else(|| self.context.param(name), |value| Ok(Some(value)))
    }

    fn attribute(&self, name: &str) -> AttributeValue<'_> {
        let standing_in = self.within.and_then(|it| it.requested(name));
        standing_in.unwrap_or_else(|| self.context.attribute(name))
    }

    fn value(&self, wanted: TypeId) -> Option<&dyn Any> {
        self.context.value(wanted)
    }
}

/// How far a walk over a request got: to its end, or to where the visitor broke off.
pub(crate) type Walked = Result<ControlFlow<()>, BadPath>;

impl Judge {
    /// Calls `visit` under each reading of the path, until it breaks. A guarded route has one
    /// reading, which is its framework's. A WebSocket is read as a GET, and then as a CONNECT.
    #[inline]
    pub(crate) fn for_each_reading<'a>(
        &'a self,
        request: &Request<'_>,
        mut visit: impl FnMut(&RequestFacts<'a, '_>) -> ControlFlow<()>,
    ) -> Walked {
        let (own, mut flow) = (self.table.methods.get(request.method), Continue(()));
        let mut next = Some(if request.websocket { MethodIx::GET } else { own });
        let (mut last, mut is_of_connect) = (request.websocket.then_some(own), false);
        while let Some(method) = next.filter(|_| flow.is_continue()) {
            let Request { context, within, .. } = *request;
            if let Some((route, prepared)) = self.guarded(request.route) {
                let taken_by = TakenBy::Route(route, prepared);
                flow = visit(&RequestFacts { taken_by, method, is_of_connect, context, within });
            } else {
                let (mut next, mut last) = (Some(request.path), request.other_path);
                while let Some(path) = next.filter(|_| flow.is_continue()) {
                    self.table.resolve(method, path, |matched| {
                        let taken_by = TakenBy::Patterns(matched);
                        flow = visit(&RequestFacts {
                            taken_by,
                            method,
                            is_of_connect,
                            context,
                            within,
                        });
                        flow
                    })?;
                    next = last.take();
                }
            }
            (next, is_of_connect) = (last.take(), true);
        }
        Ok(flow)
    }

    /// Calls `visit` with each requirement under each reading, until it breaks.
    pub(crate) fn for_each_requirement<'a>(
        &'a self,
        request: &Request<'_>,
        mut visit: impl FnMut(&Requirement<'a>, &RequestFacts<'a, '_>) -> ControlFlow<()>,
    ) -> Walked {
        self.for_each_reading(request, |facts| self.requirements(facts, |it| visit(it, facts)))
    }

    /// Calls `visit` with each requirement under one reading, until it breaks.
    #[inline]
    pub(super) fn requirements<'a>(
        &'a self,
        facts: &RequestFacts<'a, '_>,
        mut visit: impl FnMut(&Requirement<'a>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let method = facts.method;
        let counts = |it: &Requirement<'_>| !facts.is_of_connect || self.names_method(it, method);
        match facts.taken_by {
            TakenBy::Route(route, prepared) => {
                for (need, &found) in route.needs().iter().zip(&prepared.found) {
                    let requirement = self.requirement(Source::Route(route), need, found, method);
                    if counts(&requirement) {
                        visit(&requirement)?;
                    }
                }
                Continue(())
            }
            TakenBy::Patterns(matched) => {
                let (mut pattern, mut others) = (matched.only(), None);
                if pattern.is_none() {
                    pattern = others.insert(matched.applying().map(|entry| [entry; 2])).next();
                }
                loop {
                    let requirement = self.requirement_of_pattern(pattern, method);
                    if counts(&requirement) {
                        visit(&requirement)?;
                    }
                    pattern = pattern.and(others.as_mut()).and_then(Iterator::next);
                    if pattern.is_none() {
                        return Continue(());
                    }
                }
            }
        }
    }

    /// As a CONNECT, a WebSocket meets only what the policy says of that method by name.
    #[cold]
    fn names_method(&self, requirement: &Requirement<'_>, method: MethodIx) -> bool {
        self.table.methods.privilege(method).0.is_some()
            || requirement.pattern.is_some_and(|it| method != MethodIx::ANY && it.method == method)
    }

    /// `pattern` is the one that applies, with one that has the same need.
    #[inline]
    fn requirement_of_pattern<'a>(
        &'a self,
        pattern: Option<[&'a RouteEntry; 2]>,
        method: MethodIx,
    ) -> Requirement<'a> {
        /// Where no pattern applies: the method's privilege on all resources.
        static DEFAULT: Need = Need::of_kind(Kind::Privilege);
        let (need, found) =
            pattern.map_or((&DEFAULT, Found::ALL), |[_, alike]| (&alike.route.need, alike.found));
        let mut requirement = self.requirement(Source::Method, need, found, method);
        requirement.pattern = pattern.map(|[own, _]| own);
        let is_of_method = requirement.kind == Required::Check && requirement.of_method.is_some();
        match requirement.pattern {
            None if self.table.matching == Matching::Strict => {
                requirement.kind = Required::Unlisted
            }
            _ if is_of_method && self.code.defer_all => requirement.kind = Required::Deferred,
            Some(own) if !is_of_method => requirement.source = Source::Pattern(&own.route),
            _ => {}
        }
        requirement
    }

    #[inline]
    fn requirement<'a>(
        &'a self,
        source: Source<'a>,
        need: &'a Need,
        found: Found,
        method: MethodIx,
    ) -> Requirement<'a> {
        let (privilege, index) = need.privilege_for(method, &self.table.methods, found);
        let kind = match need.kind {
            Kind::Public => Required::Public,
            Kind::Deferred => Required::Deferred,
            Kind::PerObject => Required::ObjectCheck,
            Kind::Privilege | Kind::ByPath => Required::Check,
        };
        let (resource, found) = (need.resource(), Found { privilege: index, ..found });
        let of_method = (need.privilege == Wanted::OfMethod).then_some(method);
        Requirement { kind, source, pattern: None, resource, privilege, of_method, found }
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

    /// Whether a filter for this permission is the one that the request's route needs.
    pub(crate) fn needs_filter(&self, request: &Request<'_>, on: Permission<'_>) -> bool {
        let methods = &self.table.methods;
        let is_for = |requirement: &Requirement<'_>| match requirement.of_method {
            _ if requirement.permission().privilege == on.privilege => true,
            Some(MethodIx::GET | MethodIx::HEAD) => true,
            // A POST that lists is a search.
            Some(method) if method == methods.get("POST") => {
                self.reading(on.target).privilege == on.privilege
            }
            _ => false,
        };
        let walked = self.for_each_requirement(request, |requirement, _| {
            let meets = is_for(requirement)
                && self.lies_under(on.found.resource, requirement.found.resource);
            if meets { Continue(()) } else { Break(()) }
        });
        walked == Ok(Continue(()))
    }

    /// Whether both are known, and the first is the second or lies below it.
    pub(super) fn lies_under(
        &self,
        resource: Option<ResourceIx>,
        outer: Option<ResourceIx>,
    ) -> bool {
        let tree = &self.acl.engine.model.resources;
        resource.is_some_and(|resource| tree.chain(resource).any(|at| Some(at) == outer))
    }

    pub(crate) fn permission<'a>(
        &self,
        target: Target<'a>,
        privilege: Option<&'a str>,
    ) -> Permission<'a> {
        let model = &self.acl.engine.model;
        let found = Found {
            resource: target.map_or(Some(ResourceIx::ALL), |(id, _)| model.resources.get(id)),
            privilege: privilege.map_or(Some(PrivilegeIx::ALL), |id| model.privileges.get(id)),
        };
        Permission { target, privilege, found }
    }

    /// The privilege of GET. Whoever has it on an object may know that the object exists.
    pub(crate) fn reading<'a>(&'a self, target: Target<'a>) -> Permission<'a> {
        let (id, index) = self.table.methods.privilege(MethodIx::GET);
        let found = Found { privilege: Some(index), ..self.permission(target, None).found };
        Permission { target, privilege: id.map(|id| id.as_str()), found }
    }

    /// The resources that an annotation means where it names none; `None` is all.
    pub(crate) fn annotated<'a>(
        &'a self,
        facts: &RequestFacts<'a, '_>,
    ) -> Vec<Option<&'a ResourceId>> {
        let matched = match facts.taken_by {
            TakenBy::Patterns(matched) => matched,
            TakenBy::Route(route, _) => {
                return route.needs().iter().filter_map(Need::resource).map(Some).collect();
            }
        };
        let named =
            matched.naming_resources().into_iter().filter_map(|it| it.route.need.resource());
        let named = Vec::from_iter(named.map(Some));
        if named.is_empty() && self.table.matching == Matching::Covering {
            vec![None]
        } else {
            named
        }
    }
}
