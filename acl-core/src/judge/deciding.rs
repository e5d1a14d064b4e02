//! Matches a request, and decides each of its needs.

use std::any::{Any, TypeId};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use super::decision::{Decision, Reason, Source};
use super::request::Request;
use crate::acl::Acl;
use crate::engine::arguments::Who;
use crate::engine::callers::Stop;
use crate::engine::check::{Ambiguous, Check, Facts, Target};
use crate::engine::context::Context;
use crate::error::IdKind;
use crate::filter::answers::CheckWithoutObject;
use crate::model::attribute::AttributeValue;
use crate::model::id::PrivilegeId;
use crate::routes::guarded::GuardedRoute;
use crate::routes::matched::{Entry, Found, Matched};
use crate::routes::method::MethodIx;
use crate::routes::need::{Kind, Need, Wanted};
use crate::routes::reading::{Departure, PLAIN_SEGMENTS};
use crate::routes::route::Matching;
use crate::routes::settings::Settings;
use crate::routes::table::Table;

/// Decides requests by one version of a policy, with no framework. The adapters and the `acl`
/// command decide with it too. [`SharedAcl::judge`](crate::SharedAcl::judge) gives the current one.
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
    pub(crate) table: Table,
    pub(crate) code: Arc<CodeSettings>,
    /// For each need of each guarded route.
    found: Vec<Vec<Found>>,
}

/// What an application's code adds to the policy's `[http]`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct CodeSettings {
    pub(crate) http: Settings,
    /// Whatever the policy says, matching is at least this strict.
    pub(crate) matching: Matching,
    /// Defer all routes but the public ones and those that name a privilege.
    pub(crate) defer_all: bool,
    pub(crate) routes: Vec<GuardedRoute>,
}

impl Judge {
    /// Builds the policy's route table, so make one for many requests.
    pub fn new(acl: impl Into<Arc<Acl>>) -> Self {
        Self::with_settings(acl.into(), Arc::default())
    }

    pub(crate) fn with_settings(acl: Arc<Acl>, code: Arc<CodeSettings>) -> Self {
        let model = &acl.engine.model;
        let look_up =
            |route: &GuardedRoute| route.needs.iter().map(|it| Found::new(model, it)).collect();
        let found = code.routes.iter().map(look_up).collect();
        Self { table: Table::new(model, &acl.http, &code.http, code.matching), found, code, acl }
    }

    /// The judge of another version of the policy, with the same settings in code.
    pub(crate) fn successor(&self, acl: Arc<Acl>) -> Self {
        for mistake in self.code.routes.iter().flat_map(|route| route.mistakes(&acl.engine.model)) {
            tracing::error!(target: "acl", "the new policy leaves a route refusing everyone: {mistake}");
        }
        Self::with_settings(acl, self.code.clone())
    }

    /// The policy, for further checks within a request.
    pub fn acl(&self) -> &Acl {
        &self.acl
    }

    /// Decides a request under every reading of its path. It logs nothing: see [`Decision::log`].
    #[inline]
    pub fn decide<'a>(&'a self, request: Request<'a>) -> Decision<'a> {
        let mut decision = Decision::new(&self.acl, request, Source::Method);
        match self.guarded(request.route) {
            Some((route, found)) => _ = self.decide_guarded(&mut decision, route, found),
            None if self.decide_plainly(&mut decision) => {}
            None => self.decide_by_path(&mut decision),
        }
        if self.acl.engine.stale
            && (decision.deferred || matches!(decision.reason, Reason::Unlisted))
        {
            decision.settle(Reason::Stale);
        }
        decision
    }

    /// The guarded route with this number, unless that leaves its requests to the patterns.
    #[inline]
    pub(crate) fn guarded(&self, number: Option<usize>) -> Option<(&GuardedRoute, &[Found])> {
        let (route, found) = number.map(|at| (&self.code.routes[at], &*self.found[at]))?;
        route.needs.iter().all(|need| need.kind != Kind::ByPath).then_some((route, found))
    }

    /// The privileges that methods, patterns and guarded routes name.
    pub(crate) fn privileges_of_routes(&self) -> impl Iterator<Item = &PrivilegeId> {
        let needs = self.table.entries.iter().map(|entry| &entry.route.need);
        let needs = needs.chain(self.code.routes.iter().flat_map(|route| &route.needs));
        self.table.methods.privileges().chain(needs.filter_map(Need::privilege))
    }

    #[inline]
    pub(crate) fn method(&self, request: &Request<'_>) -> MethodIx {
        if request.websocket { MethodIx::GET } else { self.table.methods.get(request.method) }
    }

    #[inline]
    fn decide_guarded<'a>(
        &'a self,
        decision: &mut Decision<'a>,
        route: &'a GuardedRoute,
        found: &[Found],
    ) -> ControlFlow<()> {
        decision.source = Source::Route(route);
        let (method, context) = (self.method(&decision.request), decision.request.context);
        route.needs.iter().zip(found).try_for_each(|(need, &found)| {
            if need.is_public() {
                decision.settle(Reason::Public);
                return Continue(());
            }
            self.check_need(decision, Some((need, found)), method, context)
        })
    }

    /// Decides the commonest request, or gives `false`: its path has one reading, and one route that
    /// asks for a privilege applies.
    #[inline]
    fn decide_plainly<'a>(&'a self, decision: &mut Decision<'a>) -> bool {
        let request @ Request { other_path: None, websocket: false, .. } = &decision.request else {
            return false;
        };
        let (method, context, mut ends) =
            (self.method(request), request.context, [0; PLAIN_SEGMENTS]);
        let shortcut = self.table.shortcut(method, request.path, &mut ends);
        // The need is read from its first route, which many requests keep in the cache.
        let Some((matched, Some([own, Entry { route, found, .. }]))) = shortcut else {
            return false;
        };
        if route.need.kind != Kind::Privilege || self.code.defer_all {
            return false;
        }
        if route.need.privilege().is_some() {
            decision.source = Source::Pattern(&own.route);
        }
        let facts = RequestFacts { matched: &matched, context };
        let _ = self.check_need(decision, Some((&route.need, *found)), method, &facts);
        true
    }

    #[inline(never)]
    fn decide_by_path<'a>(&'a self, decision: &mut Decision<'a>) {
        let mut checked = false;
        let mut decide = |decision: &mut Decision<'a>,
                          entry: Option<&'a Entry>,
                          method,
                          facts: &dyn Facts| {
            let kind = entry.map_or(Kind::Privilege, |entry| entry.route.need.kind);
            let named = entry.filter(|entry| entry.route.need.privilege().is_some());
            let source = |entry: Option<&'a Entry>| {
                entry.map_or(Source::Method, |it| Source::Pattern(&it.route))
            };
            let (source, reason) = match kind {
                _ if entry.is_none() && self.table.matching == Matching::Strict => {
                    decision.settle(Reason::Unlisted);
                    return Break(());
                }
                Kind::Public => (source(entry), Reason::Public),
                Kind::Deferred => (source(entry), Reason::Deferred),
                _ if self.code.defer_all && named.is_none() => (Source::Method, Reason::Deferred),
                _ => {
                    (checked, decision.source) = (true, source(named));
                    let need = entry.map(|entry| (&entry.route.need, entry.found));
                    return self.check_need(decision, need, method, facts);
                }
            };
            // A check says more than a deferral, and that more than a public route.
            let defers = matches!(reason, Reason::Deferred);
            if !checked && (defers || !decision.deferred) {
                decision.source = source;
                decision.settle(reason);
            }
            decision.deferred |= defers;
            Continue(())
        };
        let method = self.method(&decision.request);
        self.for_each_reading(decision, method, |decision, matched, facts| {
            or_none(matched.applying()).try_for_each(|entry| decide(decision, entry, method, facts))
        });
        // What a policy says of CONNECT by name holds for a WebSocket too.
        if decision.request.websocket && decision.passes() {
            let method = self.table.methods.get(decision.request.method);
            let has_privilege = self.table.methods.privilege(method).0.is_some();
            let names_it = |entry: &Option<&Entry>| {
                has_privilege
                    || (method != MethodIx::ANY && entry.is_some_and(|it| it.method == method))
            };
            self.for_each_reading(decision, method, |decision, matched, facts| {
                let mut entries = or_none(matched.applying()).filter(names_it);
                entries.try_for_each(|entry| decide(decision, entry, method, facts))
            });
        }
    }

    /// Goes on until `visit` breaks, which it does with a refusal.
    #[inline]
    pub(super) fn for_each_reading<'a>(
        &'a self,
        decision: &mut Decision<'a>,
        method: MethodIx,
        mut visit: impl FnMut(&mut Decision<'a>, &Matched<'a, '_>, &dyn Facts) -> ControlFlow<()>,
    ) {
        let Request { path, other_path, context, .. } = decision.request;
        for path in std::iter::once(path).chain(other_path) {
            let mut flow = Continue(());
            let read = self.table.resolve(method, path, |matched| {
                flow = visit(decision, matched, &RequestFacts { matched, context });
                if flow.is_break() && matched.reading.departure != Departure::None {
                    decision.reading = Some(matched.reading.to_string().into());
                }
                flow
            });
            if let Err(fault) = read {
                return decision.settle(Reason::BadPath(fault));
            }
            if flow.is_break() {
                return;
            }
        }
    }

    /// Checks a route's need, or with none, the method's privilege on all resources.
    #[inline]
    fn check_need<'a>(
        &'a self,
        decision: &mut Decision<'a>,
        need: Option<(&'a Need, Found)>,
        method: MethodIx,
        facts: &dyn Facts,
    ) -> ControlFlow<()> {
        let mut found = need.map_or(Found::ALL, |(_, found)| found);
        let privilege = match need.map(|(need, _)| &need.privilege) {
            Some(Wanted::Named(id)) => Some(id),
            Some(Wanted::AllAtOnce) => None,
            Some(Wanted::OfMethod) | None => {
                let (id, index) = self.table.methods.privilege(method);
                found.privilege = Some(index);
                id
            }
        };
        let target = need.and_then(|(need, _)| need.resource()).map(|id| (id.as_str(), id as _));
        let privilege = privilege.map(|id| id.as_str());
        if !need.is_some_and(|(need, _)| need.is_per_object()) {
            return self.check(decision, target, privilege, found, facts);
        }
        let place = decision.aim(target, privilege, found)?;
        decision.deferred = self.unseen(decision, target, facts).may_allow_any(place);
        decision.reason = if decision.deferred { Reason::Deferred } else { Reason::NoObject };
        if decision.deferred { Continue(()) } else { Break(()) }
    }

    #[inline]
    pub(super) fn check<'a>(
        &'a self,
        decision: &mut Decision<'a>,
        target: Target<'a>,
        privilege: Option<&'a str>,
        found: Found,
        facts: &dyn Facts,
    ) -> ControlFlow<()> {
        let place = decision.aim(target, privilege, found)?;
        let check = self.unseen(decision, target, facts).check;
        decision.reason = match self.acl.engine.decide(
            &check,
            place,
            &self.table.implied,
            &mut decision.search_notes,
        ) {
            Ok(hit) => Reason::Rule(hit),
            Err(Stop::UnknownRole(_)) => Reason::Unknown(IdKind::Role),
            Err(Stop::Stale) => Reason::Stale,
            Err(Stop::Scope(scope, fault)) => Reason::Scope(scope, fault),
        };
        if decision.passes() { Continue(()) } else { Break(()) }
    }

    /// The check that a decision is aimed at.
    #[inline]
    pub(super) fn unseen<'c, 'a: 'c>(
        &'c self,
        decision: &Decision<'a>,
        target: Target<'c>,
        facts: &'c dyn Facts,
    ) -> CheckWithoutObject<'c> {
        let who = decision.request.caller.map_or(Who::Nobody, Who::Held);
        let check = Check { who, target, privilege: decision.privilege, facts };
        CheckWithoutObject { engine: &self.acl.engine, check, implied: &self.table.implied }
    }
}

/// The items, or a lone `None` if there are none.
#[inline]
pub(crate) fn or_none<T>(items: impl Iterator<Item = T>) -> impl Iterator<Item = Option<T>> {
    let mut items = items.fuse();
    std::iter::once(items.next()).chain(items.map(Some))
}

struct RequestFacts<'a> {
    matched: &'a Matched<'a, 'a>,
    context: &'a Context,
}

impl Facts for RequestFacts<'_> {
    fn param(&self, name: &str) -> Result<Option<&str>, Ambiguous> {
        self.matched.param(name)?.map_or_else(|| self.context.param(name), |value| Ok(Some(value)))
    }

    fn attribute(&self, name: &str) -> AttributeValue<'_> {
        self.context.attribute(name)
    }

    fn value(&self, wanted: TypeId) -> Option<&dyn Any> {
        self.context.value(wanted)
    }
}
