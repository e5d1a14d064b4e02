//! What a request carries once it is let in, so that every later check sees the same caller and
//! the same version of the policy.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use super::framework::Framework;
use super::options::Options;
use super::respond::{Refused, fit_to};
use crate::engine::context::Context;
use crate::engine::roles::Roles;
use crate::judge::decision::Decision;
use crate::judge::prepared::Judge;
use crate::judge::request::Request;
use crate::judge::requirements::Source;
use crate::judge::verdict::Reason;
use crate::routes::need::Need;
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
    /// The [`Progress`] of a deferred request.
    pub(super) progress: Option<Arc<AtomicU8>>,
}

/// How far the inside of a deferred route has got with deciding. It only moves forward.
#[derive(Clone, Copy)]
pub(super) enum Progress {
    Unasked,
    /// A need was not met, and the handler has the refusal.
    Refused,
    /// A need was met, or its refusal became the response.
    Decided,
}

impl<F: Framework> RequestState<F> {
    #[inline]
    pub(super) fn new(slot: Arc<ThreadSlot<Options<F>>>, caller: Option<Roles>) -> Self {
        let (context, route, websocket, rewritten, progress) = Default::default();
        Self { slot, caller, context, route, websocket, rewritten, progress }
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

    /// Reports a decision made further in, which settles a deferred request.
    pub(super) fn conclude(&self, mut decision: Decision<'_>) -> Result<(), Refused> {
        let result = self.options().conclude(&mut decision);
        self.advance(if result.is_ok() { Progress::Decided } else { Progress::Refused });
        result
    }

    pub(super) fn respond(&self, refused: Refused, head: &F::Head) -> F::Response {
        self.advance(Progress::Decided);
        self.options().responder.respond(refused, head)
    }

    fn advance(&self, progress: Progress) {
        self.progress
            .iter()
            .for_each(|so_far| _ = so_far.fetch_max(progress as u8, Ordering::AcqRel));
    }
}

/// Enforces an annotation.
pub fn enforce<F: Framework>(head: &mut F::Head, need: &Need) -> Result<(), Box<F::Response>> {
    let state = RequestState::<F>::find(head)
        .map_err(|refused| fit_to::<F>(F::method(head), refused.default_response::<F>()))?;
    let request = state.request(head);
    let of_route = state.judge().guarded(request.route).map_or(&[][..], |(route, _)| &route.needs);
    // An `annotated()` route has decided it already, or has left it to the object.
    if of_route
        .iter()
        .any(|own| (own.resource(), &own.privilege) == (need.resource(), &need.privilege))
    {
        return Ok(());
    }
    let mut decision = state.judge().decide_annotation(request, need);
    let result = match of_route.iter().any(Need::is_per_object) {
        true => state.options().conclude(&mut decision), // the object is still to be checked
        false => state.conclude(decision),
    };
    result.map_err(|refused| Box::new(state.respond(refused, head)))
}

/// Implemented by the type that `#[require]` makes for each use.
pub trait Annotation: 'static {
    /// What the attribute's arguments say.
    fn need() -> &'static Need;

    /// The same, and what the attributes that it wraps say.
    fn stacked() -> Vec<Need>;
}

impl<F: Framework> Clone for RequestState<F> {
    fn clone(&self) -> Self {
        Self {
            slot: self.slot.clone(),
            caller: self.caller.clone(),
            context: self.context.clone(),
            rewritten: self.rewritten.clone(),
            progress: self.progress.clone(),
            ..*self
        }
    }
}
