//! What a request requires, whoever makes it.
//!
//! It is worked out here and nowhere else. Deciding, `Checked`, explanations and the command all read
//! it, so they cannot disagree. A plain path allocates nothing.

use std::any::{Any, TypeId};
use std::ops::ControlFlow::{self, Continue};

use super::prepared::Judge;
use super::request::Request;
use crate::engine::check::{Ambiguous, Facts};
use crate::engine::context::Context;
use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::method::MethodIx;
use crate::http::needs::need::{Found, Kind, Need, Wanted};
use crate::http::paths::matched::{Entry, Matched};
use crate::http::paths::route::{Matching, Route};
use crate::http::paths::spelling::BadPath;
use crate::model::id::{PrivilegeId, ResourceId};
use crate::value::attribute::AttributeValue;

/// One thing that a request must meet. It must meet them all.
#[derive(Clone, Copy)]
pub(crate) struct Requirement<'a> {
    pub(crate) kind: Required,
    /// Who asks for it, as the log says.
    pub(crate) source: Source<'a>,
    /// The pattern that it comes from.
    pub(crate) pattern: Option<&'a Entry>,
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

/// Whose need was decided.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Source<'a> {
    Method,
    Pattern(&'a Route),
    Route(&'a GuardedRoute),
    Annotation,
    Handler,
    /// `on_object` or `Checked`, with the guarded route whose need is checked.
    Object(Option<&'a GuardedRoute>),
}

/// What conditions learn of a request, under one reading of its path.
pub(crate) struct RequestFacts<'a, 'r> {
    /// `None` on a guarded route, whose parameters are in the context.
    pub(crate) matched: Option<&'r Matched<'a, 'r>>,
    context: &'r Context,
}

impl Facts for RequestFacts<'_, '_> {
    fn param(&self, name: &str) -> Result<Option<&str>, Ambiguous> {
        let of_pattern = self.matched.map(|matched| matched.param(name)).transpose()?.flatten();
        of_pattern.map_or_else(|| self.context.param(name), |value| Ok(Some(value)))
    }

    fn attribute(&self, name: &str) -> AttributeValue<'_> {
        self.context.attribute(name)
    }

    fn value(&self, wanted: TypeId) -> Option<&dyn Any> {
        self.context.value(wanted)
    }
}

/// How far a walk over a request got: to its end, or to where the visitor broke off.
pub(crate) type Walked = Result<ControlFlow<()>, BadPath>;

impl Judge {
    /// Calls `visit` with each of the request's requirements, until it breaks.
    #[inline]
    pub(crate) fn for_each_requirement<'a>(
        &'a self,
        request: &Request<'_>,
        mut visit: impl FnMut(&Requirement<'a>, &RequestFacts<'a, '_>) -> ControlFlow<()>,
    ) -> Walked {
        let flow = self.requirements_as(self.method(request), request, &mut visit)?;
        if request.websocket && flow.is_continue() {
            return self.requirements_of_connect(request, &mut visit);
        }
        Ok(flow)
    }

    /// A WebSocket stands for a GET, and also meets whatever the policy says of CONNECT by name.
    #[cold]
    fn requirements_of_connect<'a>(
        &'a self,
        request: &Request<'_>,
        visit: &mut dyn FnMut(&Requirement<'a>, &RequestFacts<'a, '_>) -> ControlFlow<()>,
    ) -> Walked {
        let connect = self.table.methods.get(request.method);
        let has_privilege = self.table.methods.privilege(connect).0.is_some();
        let names_it = |pattern: &Entry| connect != MethodIx::ANY && pattern.method == connect;
        self.requirements_as(connect, request, &mut |requirement, facts| match has_privilege
            || requirement.pattern.is_some_and(names_it)
        {
            true => visit(requirement, facts),
            false => Continue(()),
        })
    }

    #[inline]
    fn requirements_as<'a>(
        &'a self,
        method: MethodIx,
        request: &Request<'_>,
        visit: &mut impl FnMut(&Requirement<'a>, &RequestFacts<'a, '_>) -> ControlFlow<()>,
    ) -> Walked {
        if let Some((route, prepared)) = self.guarded(request.route) {
            let facts = RequestFacts { matched: None, context: request.context };
            return Ok(route.needs().iter().zip(&prepared.found).try_for_each(|(need, &found)| {
                visit(&self.requirement(Source::Route(route), Some((need, found)), method), &facts)
            }));
        }
        self.for_each_match(method, request, |matched, facts| {
            let mut meet = |pattern| visit(&self.requirement_of_pattern(pattern, method), facts);
            match matched.only() {
                only @ Some(_) => meet(only),
                None => or_none(matched.applying().map(|entry| [entry; 2])).try_for_each(meet),
            }
        })
    }

    /// `pattern` is the one that applies, with one that has the same need.
    #[inline]
    fn requirement_of_pattern<'a>(
        &'a self,
        pattern: Option<[&'a Entry; 2]>,
        method: MethodIx,
    ) -> Requirement<'a> {
        let need = pattern.map(|[_, alike]| (&alike.route.need, alike.found));
        let mut requirement = self.requirement(Source::Method, need, method);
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

    /// With no need, it is the method's privilege on all resources.
    #[inline]
    fn requirement<'a>(
        &'a self,
        source: Source<'a>,
        need: Option<(&'a Need, Found)>,
        method: MethodIx,
    ) -> Requirement<'a> {
        let (need, mut found) =
            need.map_or((None, Found::ALL), |(need, found)| (Some(need), found));
        let (privilege, of_method) = match need.map(|need| &need.privilege) {
            Some(Wanted::Named(id)) => (Some(id), None),
            Some(Wanted::AllAtOnce) => (None, None),
            Some(Wanted::OfMethod) | None => {
                let (id, index) = self.table.methods.privilege(method);
                found.privilege = Some(index);
                (id, Some(method))
            }
        };
        let kind = match need.map(|need| need.kind) {
            Some(Kind::Public) => Required::Public,
            Some(Kind::Deferred) => Required::Deferred,
            Some(Kind::PerObject) => Required::ObjectCheck,
            Some(Kind::Privilege | Kind::ByPath) | None => Required::Check,
        };
        let resource = need.and_then(Need::resource);
        Requirement { kind, source, pattern: None, resource, privilege, of_method, found }
    }

    /// Calls `visit` with the facts under each reading of the path, until it breaks. A guarded route
    /// has one reading, which is its framework's.
    pub(crate) fn for_each_reading<'a>(
        &'a self,
        request: &Request<'_>,
        mut visit: impl FnMut(&RequestFacts<'a, '_>) -> ControlFlow<()>,
    ) -> Walked {
        match self.guarded(request.route) {
            Some(_) => Ok(visit(&RequestFacts { matched: None, context: request.context })),
            None => self.for_each_match(self.method(request), request, |_, facts| visit(facts)),
        }
    }

    #[inline]
    fn for_each_match<'a>(
        &'a self,
        method: MethodIx,
        request: &Request<'_>,
        mut visit: impl FnMut(&Matched<'a, '_>, &RequestFacts<'a, '_>) -> ControlFlow<()>,
    ) -> Walked {
        let (mut flow, mut next, mut last) = (Continue(()), Some(request.path), request.other_path);
        while let Some(path) = next.filter(|_| flow.is_continue()) {
            self.table.resolve(method, path, |matched| {
                let facts = RequestFacts { matched: Some(matched), context: request.context };
                flow = visit(matched, &facts);
                flow
            })?;
            next = last.take();
        }
        Ok(flow)
    }

    #[inline]
    fn method(&self, request: &Request<'_>) -> MethodIx {
        if request.websocket { MethodIx::GET } else { self.table.methods.get(request.method) }
    }

    /// The resources that an annotation means where it names none; `None` is all.
    pub(crate) fn annotated<'a>(
        &'a self,
        request: &Request<'_>,
        facts: &RequestFacts<'a, '_>,
    ) -> Vec<Option<&'a ResourceId>> {
        let Some(matched) = facts.matched else {
            let needs =
                self.guarded(request.route).into_iter().flat_map(|(route, _)| route.needs());
            return needs.filter_map(Need::resource).map(Some).collect();
        };
        let named =
            matched.naming_resources().into_iter().filter_map(|it| it.route.need.resource());
        or_none(named)
            .filter(|id| id.is_some() || self.table.matching == Matching::Covering)
            .collect()
    }
}

/// The items, or a lone `None` if there are none.
#[inline]
fn or_none<T>(items: impl Iterator<Item = T>) -> impl Iterator<Item = Option<T>> {
    let mut items = items.fuse();
    std::iter::once(items.next()).chain(items.map(Some))
}
