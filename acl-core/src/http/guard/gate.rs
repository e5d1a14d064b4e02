//! Lets a request in, or answers it.

use std::fmt;
use std::sync::{Arc, Once, OnceLock};

use super::framework::Framework;
use super::obligations::{Deferral, Progress, RequestState};
use super::options::Options;
use super::respond::{Refused, fit_to};
use crate::http::judge::decision::{Outcome, RefusalKind};
use crate::http::judge::verdict::Reason;
use crate::http::needs::guarded::Serves;
use crate::http::paths::reading::is_plain;
use crate::shared::SharedAcl;
use crate::shared::view::View;

/// Stands before a middleware's whole service, or before one guarded route. A route's gate is made
/// with the route, and is given its policy when all the routes are known.
pub struct Gate<F: Framework>(Arc<OnceLock<Setup<F>>>);

pub(super) struct Setup<F: Framework> {
    pub(super) view: Arc<View<Options<F>>>,
    pub(super) route: Option<usize>,
    pub(super) first_request: Once,
    /// Whatever keeps the policy current runs for as long as someone holds it.
    pub(super) _policy: SharedAcl,
}

impl<F: Framework> Gate<F> {
    pub(super) fn pending() -> Self {
        Self(Arc::default())
    }

    pub(super) fn set_up(&self, setup: impl FnOnce() -> Setup<F>) {
        self.0.get_or_init(setup);
    }

    /// Admits the request, or gives the response that refuses it. If the handler must still check
    /// something, it returns a [`Deferral`], which rejects an unchecked success.
    #[inline]
    pub fn admit(&self, head: &mut F::Head) -> Result<Option<Deferral<F>>, Box<F::Response>> {
        let Some(Setup { view, route, first_request, .. }) = self.0.get() else {
            let response = Refused::missing_layer::<F>(head).default_response::<F>();
            return Err(Box::new(fit_to::<F>(F::method(head), response)));
        };
        let slot = view.slot();
        let (caller, context) = (slot.options.caller(head), slot.options.context(head));
        let (route, websocket) = (*route, F::is_websocket(head));
        let mut state =
            RequestState { context, route, websocket, ..RequestState::new(slot, caller) };
        if state.judge().guarded(route).is_none() {
            state.rewritten = F::rewritten(head).map(Arc::new);
        }
        first_request.call_once(|| warn_of_whole_path(&state, head));
        let decided =
            check_spelling(&state, head).and_then(|()| state.read_params(head)).and_then(|()| {
                let mut decision = state.judge().decide(state.request(head));
                if decision.refusal() == Some(RefusalKind::Unauthenticated) {
                    state.note_anonymous_refusal(head, &mut decision);
                }
                state.options().conclude(&mut decision)?;
                Ok((decision.outcome(), decision.verdict.pending))
            });
        // What report-only mode lets through is reported once, not again as unchecked.
        let progress = match decided {
            Err(refused) => return Err(Box::new(state.options().responder.respond(refused, head))),
            Ok((Outcome::Deferred, Some(pending))) => {
                let deferral = Deferral::open(&mut state, pending, head);
                F::extend(head, state);
                return Ok(Some(deferral));
            }
            Ok((Outcome::WouldRefuse, _)) => Progress::Reported,
            Ok(_) => Progress::Met,
        };
        if let Some(outer) = F::extend(head, state).filter(RequestState::is_within_open) {
            satisfy(outer, progress, head);
        }
        Ok(None)
    }
}

/// This gate's decision is the check that a gate further out was waiting for. That gate's need still
/// applies to any object that the handler checks.
#[cold]
fn satisfy<F: Framework>(outer: RequestState<F>, progress: Progress, head: &mut F::Head) {
    outer.advance(|_| progress);
    if let Some(state) = F::extension::<RequestState<F>>(head) {
        F::extend(head, RequestState { outer: Some(Arc::new(outer)), ..state });
    }
}

/// Start-up could not see the parameters of a prefix that the framework puts before the routes.
#[cold]
fn warn_of_whole_path<F: Framework>(state: &RequestState<F>, head: &mut F::Head) {
    let Some(params) = state.route.and_then(|_| F::params(head)) else { return };
    let names: Vec<_> = params.iter().map(|(name, _)| name).collect();
    for warning in state.judge().warnings_of_whole_path(state.route, &names, &state.context) {
        tracing::warn!(target: "acl", "{warning}");
    }
}

/// A guarded route goes by its framework's match, which says nothing of how the path was spelled.
#[inline]
fn check_spelling<F: Framework>(
    state: &RequestState<F>,
    head: &mut F::Head,
) -> Result<(), Refused> {
    let Some(route) = state.route else { return Ok(()) };
    let (path, current) = (F::path(head), F::current_path(head));
    let is_tidy = is_plain(path) && (path == current || is_plain(current));
    match is_tidy && !state.judge().code.overlaps.doubts_plain_paths(route) {
        true => Ok(()),
        false => check_untidy_spelling(state, route, head),
    }
}

#[cold]
fn check_untidy_spelling<F: Framework>(
    state: &RequestState<F>,
    route: usize,
    head: &mut F::Head,
) -> Result<(), Refused> {
    let (rewritten, code) = (F::rewritten(head), &state.judge().code);
    let (routed, other) = rewritten
        .as_ref()
        .map_or((F::path(head), None), |(routed, other)| (routed, other.as_deref()));
    let method = if state.websocket { "GET" } else { F::method(head) };
    let before_rest = match code.routes[route].serves {
        Serves::Path => F::segments_before_last_parameter(head),
        Serves::Mount | Serves::Fallback => Some(F::routed_segments(head)),
    };
    let check = |path| code.overlaps.check(&code.routes, route, (method, path), before_rest);
    let checked = [routed].into_iter().chain(other).try_for_each(check);
    checked.or_else(|fault| state.refuse(state.request(head), Reason::BadPath(fault)))
}

impl<F: Framework> Clone for Gate<F> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<F: Framework> fmt::Debug for Gate<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Gate").finish_non_exhaustive()
    }
}
