//! What a request carries once it is let in, so that every later check sees the same caller and
//! the same version of the policy.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use super::framework::{Framework, RefusalMark};
use super::options::Options;
use super::respond::{Refused, fit_to};
use crate::caller::roles::Roles;
use crate::engine::check::Target;
use crate::engine::context::Context;
use crate::filter::tree::Filter;
use crate::http::judge::deciding::Question;
use crate::http::judge::decision::{Decision, Outcome};
use crate::http::judge::prepared::Judge;
use crate::http::judge::request::Request;
use crate::http::judge::requirements::Source;
use crate::http::judge::verdict::{Pending, Reason};
use crate::http::paths::spelling::BadPath;
use crate::model::id::Resource;
use crate::shared::view::ThreadSlot;

/// The resource and the privilege of a filter.
pub(super) type FilterOn<'a> = (Target<'a>, Option<&'a str>);

pub(super) struct DecidedFilter<R> {
    /// It lets nothing pass if the decision refused.
    pub(super) filter: Filter,
    /// The request's, with the time that the filter saw.
    pub(super) context: Context,
    pub(super) reported: R,
}

pub(super) struct RequestState<F: Framework> {
    pub(super) slot: Arc<ThreadSlot<Options<F>>>,
    pub(super) caller: Option<Roles>,
    pub(super) context: Context,
    pub(super) route: Option<usize>,
    pub(super) websocket: bool,
    /// What [`Framework::rewritten`] gave at the gate.
    pub(super) rewritten: Option<Arc<(String, Option<String>)>>,
    pub(super) open: Option<Arc<OpenRequirement>>,
    /// The state at the next gate further out, if a requirement is open there or beyond.
    pub(super) outer: Option<Arc<Self>>,
}

impl<F: Framework> RequestState<F> {
    #[inline]
    pub(super) fn new(slot: Arc<ThreadSlot<Options<F>>>, caller: Option<Roles>) -> Self {
        let (context, route, websocket, rewritten, open, outer) = Default::default();
        Self { slot, caller, context, route, websocket, rewritten, open, outer }
    }

    #[inline]
    pub(super) fn judge(&self) -> &Judge {
        &self.slot.judge
    }

    #[inline]
    pub(super) fn options(&self) -> &Options<F> {
        &self.slot.options
    }

    /// The one that the gate left, with the parameters that routers have matched since.
    pub(super) fn find(head: &mut F::Head) -> Result<Self, Refused> {
        let mut found: Self =
            F::extension(head).ok_or_else(|| Refused::missing_layer::<F>(head))?;
        found.read_params(head)?;
        Ok(found)
    }

    /// On a guarded route, conditions see the framework's parameters.
    #[inline]
    pub(super) fn read_params(&mut self, head: &mut F::Head) -> Result<(), Refused> {
        if self.route.is_none() || !self.judge().acl.engine.may_read_params() {
            return Ok(());
        }
        if let Some(params) = F::params(head) {
            self.context = std::mem::take(&mut self.context).with_route_params(params);
            return Ok(());
        }
        self.refuse(self.request(head), Reason::BadPath(BadPath::NotUtf8))
    }

    #[inline]
    pub(super) fn request<'a>(&'a self, head: &'a F::Head) -> Request<'a> {
        self.request_for(F::method(head), F::path(head))
    }

    #[inline]
    pub(super) fn request_for<'a>(&'a self, method: &'a str, path: &'a str) -> Request<'a> {
        let (path, other_path) = match self.rewritten.as_deref() {
            Some((routed, other)) => (routed.as_str(), other.as_deref()),
            None => (path, None),
        };
        let (caller, context) = (self.caller.as_ref(), &self.context);
        Request {
            method,
            path,
            other_path,
            caller,
            context,
            websocket: self.websocket,
            route: self.route,
        }
    }

    /// Reports a refusal that no rule made.
    #[cold]
    pub(super) fn refuse<'a>(
        &'a self,
        request: Request<'a>,
        reason: Reason<'a>,
    ) -> Result<(), Refused> {
        let mut decision = Decision::new(&self.judge().acl, request, Source::Handler);
        decision.verdict.settle(reason);
        self.options().conclude(&mut decision)
    }

    /// Has the decision say so if no request has had a caller yet, this one included.
    #[cold]
    pub(super) fn note_anonymous_refusal(&self, head: &F::Head, decision: &mut Decision<'_>) {
        let has_credentials = F::has_header(head, "authorization");
        decision.verdict.is_always_anonymous =
            self.caller.is_none() && self.options().anonymity.note_refusal(has_credentials);
    }

    pub(super) fn pending(&self) -> Option<Pending> {
        self.open.as_ref().map(|open| open.pending)
    }

    /// This state, and those further out.
    fn and_outer(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |state| state.outer.as_deref())
    }

    /// Whether a requirement is open at this gate or further out.
    #[inline]
    pub(super) fn is_within_open(&self) -> bool {
        self.open.is_some() || self.outer.is_some()
    }

    /// The states of the `per_object` mounts further out.
    fn mounts(&self) -> impl Iterator<Item = &Self> {
        self.and_outer().skip(1).filter(|it| it.pending() == Some(Pending::Object))
    }

    /// Decides the need of each `per_object` mount further out on an object, and then the route's.
    pub(super) fn decide_object<'a>(
        &'a self,
        head: &'a F::Head,
        object: &'a dyn Resource,
    ) -> Decision<'a> {
        let decide = |state: &'a Self| state.judge().decide_object(state.request(head), object);
        self.mounts().map(decide).find(|it| !it.passes()).unwrap_or_else(|| decide(self))
    }

    /// Whether a filter on this resource and privilege is the one that this gate's route needs.
    pub(super) fn needs_filter(&self, head: &F::Head, on: FilterOn<'_>) -> bool {
        self.judge().filter_meets_route(&self.request(head), on.0, on.1)
    }

    /// Makes a filter by this gate's policy alone, and hands the decision on it to `report`.
    pub(super) fn decide_filter<R>(
        &self,
        head: &F::Head,
        question: Question<'_>,
        report: impl FnOnce(Decision<'_>) -> R,
    ) -> DecidedFilter<R> {
        let judge = self.judge();
        let context = self.context.clone().at_one_instant(&judge.acl.engine.conditions);
        let (decision, filter) =
            judge.decide_filter(self.request(head).with_context(&context), question);
        DecidedFilter { reported: report(decision), filter, context }
    }

    /// Narrows a filter by the policy of each `per_object` mount further out that it will satisfy.
    pub(super) fn narrow(&self, head: &F::Head, on: FilterOn<'_>, filter: Filter) -> Filter {
        let of_mount = |mount: &Self| {
            let report = |decision: Decision<'_>| {
                if !decision.passes() {
                    decision.log();
                }
            };
            mount.decide_filter(head, mount.judge().question(on.0, on.1), report).filter
        };
        let satisfied = self.mounts().filter(|mount| mount.needs_filter(head, on));
        satisfied.map(of_mount).fold(filter, |filter, other| Filter::all(vec![filter, other]))
    }

    /// Reports a decision made further in. One that passes meets each deferred route's requirement,
    /// and that of each `per_object` route of whose state `is_needed_at` holds.
    pub(super) fn conclude(
        &self,
        mut decision: Decision<'_>,
        is_needed_at: impl Fn(&Self) -> bool,
    ) -> Result<(), Refused> {
        let result = self.options().conclude(&mut decision);
        self.advance(|state| match (decision.outcome(), state.pending()) {
            (Outcome::Refused, _) => Progress::Refused,
            (Outcome::WouldRefuse, _) => Progress::Reported,
            (_, Some(Pending::AnyCheck)) => Progress::Met,
            (_, Some(Pending::Object)) if is_needed_at(state) => Progress::Met,
            _ => Progress::Unasked,
        });
        result
    }

    /// What meets this route's requirement, and each further out that a filter of this kind can meet.
    pub(super) fn on_filtering(
        &self,
        head: &F::Head,
        on: FilterOn<'_>,
    ) -> impl Fn() + Send + Sync + use<F> {
        let is_met = |state: &&Self| {
            state.pending() != Some(Pending::Object) || state.needs_filter(head, on)
        };
        let met: Vec<_> = self.and_outer().filter(is_met).flat_map(|it| it.open.clone()).collect();
        move || met.iter().for_each(|open| open.advance(Progress::Met))
    }

    /// Advances each open requirement. What one gate's report-only mode lets through does not count at
    /// a gate that enforces.
    pub(super) fn advance(&self, progress_at: impl Fn(&Self) -> Progress) {
        for (state, open) in self.and_outer().filter_map(|it| Some((it, it.open.as_ref()?))) {
            match progress_at(state) {
                Progress::Reported if !state.options().reporter.report_only => {}
                progress => open.advance(progress),
            }
        }
    }
}

impl<F: Framework> Clone for RequestState<F> {
    fn clone(&self) -> Self {
        Self {
            slot: self.slot.clone(),
            caller: self.caller.clone(),
            context: self.context.clone(),
            rewritten: self.rewritten.clone(),
            open: self.open.clone(),
            outer: self.outer.clone(),
            ..*self
        }
    }
}

/// Shared by the gate and by every check further in.
pub(super) struct OpenRequirement {
    pub(super) pending: Pending,
    progress: AtomicU8,
}

/// How far the handler has got. It only moves forward, so a later failed check undoes nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Unasked,
    /// A check failed, and the handler has the refusal.
    Refused,
    /// Report-only mode let a failed check through, and has logged it.
    Reported,
    Met,
}

impl OpenRequirement {
    pub(super) fn new(pending: Pending) -> Self {
        Self { pending, progress: AtomicU8::new(Progress::Unasked as u8) }
    }

    pub(super) fn advance(&self, progress: Progress) {
        self.progress.fetch_max(progress as u8, Ordering::AcqRel);
    }

    pub(super) fn has_reached(&self, progress: Progress) -> bool {
        self.progress.load(Ordering::Acquire) >= progress as u8
    }
}

/// A request with an open requirement, as the gate keeps it until the response is there.
pub struct Deferral<F: Framework>(Box<(RequestState<F>, String, String)>);

impl<F: Framework> Deferral<F> {
    #[cold]
    pub(super) fn open(state: &mut RequestState<F>, pending: Pending, head: &F::Head) -> Self {
        state.open = Some(Arc::new(OpenRequirement::new(pending)));
        let outer = F::extension::<RequestState<F>>(head);
        state.outer = outer.filter(RequestState::is_within_open).map(Arc::new);
        Self(Box::new((state.clone(), F::method(head).into(), F::path(head).into())))
    }

    /// The response to send in place of one with this status and mark, if that must not go out.
    pub fn replacement(self, status: u16, mark: Option<&RefusalMark>) -> Option<F::Response> {
        let (state, method, path) = &*self.0;
        let needed = match status {
            _ if mark.is_some() => Progress::Unasked,
            400.. => Progress::Unasked,
            300.. => Progress::Refused, // the handler's own redirect, say to a login page
            _ => Progress::Reported,
        };
        let open = state.open.as_ref().filter(|open| !open.has_reached(needed))?;
        let mut decision = state
            .judge()
            .refuse_need(state.request_for(method, path), Reason::Unchecked(open.pending));
        let refused = state.options().conclude(&mut decision).err()?;
        Some(fit_to::<F>(method, refused.default_response::<F>()))
    }
}

impl<F: Framework> fmt::Debug for Deferral<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Deferral").finish_non_exhaustive()
    }
}
