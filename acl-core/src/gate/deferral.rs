//! The net under deferred routes: a success that nothing authorised does not go out.

use std::fmt;
use std::sync::atomic::Ordering;

use super::framework::Framework;
use super::request_state::{Progress, RequestState};
use super::respond::fit_to;
use crate::judge::verdict::{Pending, Reason};

/// The open decision on one deferred request.
pub struct Deferral<F: Framework>(Box<(RequestState<F>, String, String)>);

impl<F: Framework> Deferral<F> {
    #[cold]
    pub(super) fn open(state: &mut RequestState<F>, head: &F::Head) -> Self {
        state.progress = Some(Default::default());
        Self(Box::new((state.clone(), F::method(head).into(), F::path(head).into())))
    }

    /// The response to send in place of one with this status, if that must not go out.
    pub fn replacement(self, status: u16) -> Option<F::Response> {
        let (state, method, path) = &*self.0;
        let needed = match status {
            400.. => Progress::Unasked,
            300.. => Progress::Refused, // the handler's own redirect, say to a login page
            _ => Progress::Decided,
        };
        if state.progress.as_ref()?.load(Ordering::Acquire) >= needed as u8 {
            return None;
        }
        let refused = state
            .refuse(state.request_for(method, path), Reason::Unchecked(Pending::AnyCheck))
            .err()?;
        Some(fit_to::<F>(method, refused.default_response::<F>()))
    }
}

impl<F: Framework> fmt::Debug for Deferral<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Deferral").finish_non_exhaustive()
    }
}
