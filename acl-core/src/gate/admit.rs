//! Lets a request in, or answers it.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::deferral::Deferral;
use super::framework::Framework;
use super::options::Options;
use super::request_state::RequestState;
use super::respond::{Refused, fit_to};
use crate::judge::outcome::Outcome;
use crate::shared::SharedAcl;
use crate::view::View;

/// Stands before a middleware's whole service, or before one guarded route. A route's gate is made
/// with the route, and is given its policy when all the routes are known.
pub struct Gate<F: Framework>(Arc<OnceLock<Setup<F>>>);

pub(super) struct Setup<F: Framework> {
    pub(super) view: Arc<View<Options<F>>>,
    pub(super) route: Option<usize>,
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

    /// Admits the request, with a net under it if it is deferred, or gives the response that
    /// refuses it.
    #[inline]
    pub fn admit(&self, head: &mut F::Head) -> Result<Option<Deferral<F>>, Box<F::Response>> {
        let Some(Setup { view, route, .. }) = self.0.get() else {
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
        let outcome = state.read_params(head).and_then(|()| {
            let mut decision = state.judge().decide(state.request(head));
            state.options().conclude(&mut decision).map(|()| decision.outcome())
        });
        // What report-only mode lets through is reported once, not again as unchecked.
        let deferral = match outcome {
            Err(refused) => {
                return Err(Box::new(state.options().responder.respond(refused, head)));
            }
            Ok(Outcome::Deferred) => Some(Deferral::open(&mut state, head)),
            Ok(_) => None,
        };
        F::extend(head, state);
        Ok(deferral)
    }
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
