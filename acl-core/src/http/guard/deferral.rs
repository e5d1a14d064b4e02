//! Rejects a success from a deferred or `per_object` route whose requirement was not met.

use std::fmt;
use std::sync::Arc;

use super::framework::{Framework, RefusalMark};
use super::progress::{OpenRequirement, Progress};
use super::request_state::RequestState;
use super::respond::fit_to;
use crate::http::judge::verdict::{Pending, Reason};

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
