//! One version of a policy, prepared for requests.

use std::sync::Arc;

use super::checked_types::CheckedTypes;
use super::decision::Hiding;
use crate::acl::Acl;
use crate::engine::check::Facts;
use crate::engine::context::Context;
use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::need::{Found, Kind, Need};
use crate::http::needs::wiring::{self, warnings};
use crate::http::paths::overlaps::Overlaps;
use crate::http::paths::route::Matching;
use crate::http::paths::settings::Settings;
use crate::http::paths::table::RouteTable;
use crate::model::id::PrivilegeId;
use crate::value::attribute::AttributeValue;

/// Decides HTTP requests by one version of a policy, without a web framework. Use it in tests, or
/// with a framework that has no adapter.
///
/// `acl-axum`, `acl-actix` and the `acl` command use it too.
/// [`SharedAcl::judge`](crate::SharedAcl::judge) gives the one for the current version.
///
/// ```
/// use acl_core::{Acl, Judge, RefusalKind, Request, Roles};
///
/// let mut acl = Acl::new();
/// acl.add_role("staff")?.add_resource("news")?.allow("staff", "news", "read")?;
/// let (judge, staff) = (Judge::new(acl), Roles::new(["staff"]));
///
/// assert!(judge.decide(Request::new("GET", "/news/7").with_caller(&staff)).is_allowed());
/// let decision = judge.decide(Request::new("GET", "/news/7"));
/// assert_eq!(decision.refusal(), Some(RefusalKind::Unauthenticated));
/// assert!(decision.to_string().contains("no rule allows it"));
/// # Ok::<(), acl_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Judge {
    pub(crate) acl: Arc<Acl>,
    pub(crate) table: RouteTable,
    pub(crate) code: Arc<CodeSettings>,
    routes: Vec<PreparedRoute>,
    pub(super) types: CheckedTypes,
}

/// A guarded route under this version of the policy.
#[derive(Debug)]
pub(crate) struct PreparedRoute {
    /// For each of its needs.
    pub(crate) found: Vec<Found>,
    /// With any, it refuses everyone.
    pub(crate) mistakes: Vec<String>,
    is_by_path: bool,
}

/// What an application's code adds to the policy's `[http]`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct CodeSettings {
    pub(crate) http: Settings,
    /// Whatever the policy says, matching is at least this strict.
    pub(crate) matching: Matching,
    /// Defer all routes but the public ones and those that name a privilege.
    pub(crate) defer_all: bool,
    pub(crate) hiding: Hiding,
    pub(crate) routes: Vec<GuardedRoute>,
    pub(crate) overlaps: Overlaps,
}

impl Judge {
    /// Makes a judge for this policy. That builds a table of the policy's routes, so reuse one
    /// judge for many requests.
    pub fn new(acl: impl Into<Arc<Acl>>) -> Self {
        Self::with_settings(acl.into(), Arc::default())
    }

    pub(crate) fn with_settings(acl: Arc<Acl>, code: Arc<CodeSettings>) -> Self {
        let model = &acl.engine.model;
        let table = RouteTable::new(model, &acl.http, &code.http, code.matching);
        let prepare = |route: &GuardedRoute| PreparedRoute {
            found: route.needs().iter().map(|need| Found::new(model, need)).collect(),
            mistakes: wiring::mistakes(route, &acl.engine, &table.methods),
            is_by_path: route.needs().iter().any(|need| need.kind == Kind::ByPath),
        };
        let routes = code.routes.iter().map(prepare).collect();
        Self { routes, table, code, acl, types: CheckedTypes::default() }
    }

    /// What is wrong with the guarded routes under this policy.
    pub(crate) fn mistakes(&self) -> impl Iterator<Item = &str> {
        self.routes.iter().flat_map(|route| &route.mistakes).map(String::as_str)
    }

    /// What else is doubtful about a route, now that all the parameters of its path are known.
    pub(crate) fn warnings_of_whole_path(
        &self,
        route: Option<usize>,
        names: &[&str],
        context: &Context,
    ) -> Vec<String> {
        let Some((route, _)) = self.guarded(route) else { return Vec::new() };
        let known = warnings::of_parameters(route, &route.parameters(), &self.acl.engine);
        let mut all = warnings::of_parameters(route, names, &self.acl.engine);
        all.retain(|warning| !known.contains(warning));
        let scopes = &self.acl.engine.scopes;
        let is_given = |scope: &&str| {
            names.contains(scope) || !matches!(context.attribute(scope), AttributeValue::Missing)
        };
        let given = Vec::from_iter(scopes.declared.iter().map(|it| &**it).filter(is_given));
        all.extend(warnings::missing_outer_scope(route, &given, scopes));
        all
    }

    /// What is doubtful about the routes, where `attribute_from` gives these attributes.
    pub(crate) fn warnings(&self, attributes: &[Box<str>]) -> Vec<String> {
        let (engine, routes) = (&self.acl.engine, &self.code.routes);
        let mut all: Vec<_> = routes
            .iter()
            .flat_map(|route| warnings::of_route(route, engine, &self.table.methods))
            .collect();
        all.extend(warnings::roles_without_held_in(engine));
        all.extend(engine.never_handed_on().into_iter().map(|(_, message)| message));
        let uses_patterns =
            routes.is_empty() || (0..routes.len()).any(|at| self.guarded(Some(at)).is_none());
        for scope in
            attributes.iter().filter(|name| self.acl.scopes().any(|scope| scope == &***name))
        {
            let route = routes.iter().find(|route| route.parameters().contains(&&**scope));
            let mut patterns = self
                .table
                .entries
                .iter()
                .map(|entry| &entry.route.pattern)
                .filter(|_| uses_patterns);
            let pattern = patterns.find(|pattern| pattern.place_of(scope).is_some());
            let place = route.map(GuardedRoute::line).or(pattern.map(ToString::to_string));
            all.extend(place.map(|place| warnings::ignored_path(scope, &place)));
        }
        all
    }

    /// The policy, for further checks within a request.
    pub fn acl(&self) -> &Acl {
        &self.acl
    }

    /// The guarded route with this number, unless that leaves its requests to the patterns.
    #[inline]
    pub(crate) fn guarded(&self, number: Option<usize>) -> Option<(&GuardedRoute, &PreparedRoute)> {
        let (route, prepared) = number.map(|at| (&self.code.routes[at], &self.routes[at]))?;
        (!prepared.is_by_path).then_some((route, prepared))
    }

    /// The privileges that methods, patterns and guarded routes name.
    pub(crate) fn privileges_of_routes(&self) -> impl Iterator<Item = &PrivilegeId> {
        let needs = self.table.entries.iter().map(|entry| &entry.route.need);
        let needs = needs.chain(self.code.routes.iter().flat_map(GuardedRoute::needs));
        self.table.methods.privileges().chain(needs.filter_map(Need::privilege))
    }
}
