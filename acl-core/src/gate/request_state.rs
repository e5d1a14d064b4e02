//! What a request carries once it is let in, so that every later check sees the same caller and
//! the same version of the policy.

use std::sync::Arc;

use super::framework::Framework;
use super::options::Options;
use super::progress::{OpenRequirement, Progress};
use super::respond::Refused;
use crate::engine::context::Context;
use crate::engine::roles::Roles;
use crate::judge::decision::Decision;
use crate::judge::outcome::Outcome;
use crate::judge::prepared::Judge;
use crate::judge::request::Request;
use crate::judge::requirements::Source;
use crate::judge::verdict::{Pending, Reason};
use crate::model::id::Resource;
use crate::routes::spelling::BadPath;
use crate::view::ThreadSlot;

pub(super) struct RequestState<F: Framework> {
    pub(super) slot: Arc<ThreadSlot<Options<F>>>,
    pub(super) caller: Option<Roles>,
    pub(super) context: Context,
    pub(super) route: Option<usize>,
    pub(super) websocket: bool,
    /// What [`Framework::rewritten`] gave at the gate.
    pub(super) rewritten: Option<Arc<(String, Option<String>)>>,
    pub(super) open: Option<Arc<OpenRequirement>>,
    /// The state at a gate further out, whose open requirement this gate's has taken over.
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

    pub(super) fn pending(&self) -> Option<Pending> {
        self.open.as_ref().map(|open| open.pending)
    }

    /// This state, and those further out that have an open requirement.
    pub(super) fn and_outer(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |state| state.outer.as_deref())
    }

    /// Decides the need of each `per_object` mount further out on an object, and then the route's.
    pub(super) fn decide_object<'a>(
        &'a self,
        head: &'a F::Head,
        object: &'a dyn Resource,
    ) -> Decision<'a> {
        let decide = |state: &'a Self| state.judge().decide_object(state.request(head), object);
        let outer = self.and_outer().skip(1).filter(|it| it.pending() == Some(Pending::Object));
        outer.map(decide).find(|decision| !decision.passes()).unwrap_or_else(|| decide(self))
    }

    /// Reports a decision made further in. One that passes meets a deferred route's requirement, and
    /// a `per_object` route's if `is_own_need` says so.
    pub(super) fn conclude(
        &self,
        mut decision: Decision<'_>,
        is_own_need: impl FnOnce() -> bool,
    ) -> Result<(), Refused> {
        let result = self.options().conclude(&mut decision);
        self.advance(match (decision.outcome(), self.pending()) {
            (_, None) => return result,
            (Outcome::Refused, _) => Progress::Refused,
            (Outcome::WouldRefuse, _) => Progress::Reported,
            (_, Some(Pending::AnyCheck)) => Progress::Met,
            (_, Some(Pending::Object)) if is_own_need() => Progress::Met,
            (_, Some(Pending::Object | Pending::Filter)) => Progress::Unasked,
        });
        result
    }

    /// What one gate's report-only mode lets through does not count at a gate that enforces.
    pub(super) fn advance(&self, progress: Progress) {
        let counts =
            |state: &&Self| progress != Progress::Reported || state.options().reporter.report_only;
        self.and_outer()
            .filter(counts)
            .flat_map(|state| &state.open)
            .for_each(|open| open.advance(progress));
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
