//! The net under deferred routes: a success that nothing authorised does not go out.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use super::entrance::Gate;
use super::framework::Framework;
use super::judge::Case;
use super::ruling::{Asker, Ground, Ruling};
use crate::decision::context::Values;
use crate::decision::roles::Roles;
use crate::shared::Routed;

/// How far the inside of the layer has got with deciding. It only moves forward.
#[derive(Clone, Copy)]
pub(crate) enum Progress {
    Unasked,
    /// A requirement failed, and the handler has the refusal.
    Refused,
    /// A requirement was met, or its refusal became the response.
    Decided,
}

/// The open decision on one deferred request.
pub struct Deferral<F: Framework>(Arc<Open<F>>);

struct Open<F: Framework> {
    progress: AtomicU8,
    gate: Arc<Gate<F>>,
    routed: Arc<Routed>,
    method: Box<str>,
    path: Box<str>,
    caller: Option<Roles>,
}

impl<F: Framework> Deferral<F> {
    pub(crate) fn new(
        gate: Arc<Gate<F>>,
        routed: Arc<Routed>,
        (method, path): (&str, &str),
        caller: Option<Roles>,
    ) -> Self {
        let progress = AtomicU8::new(Progress::Unasked as u8);
        Self(Arc::new(Open {
            progress,
            gate,
            routed,
            method: method.into(),
            path: path.into(),
            caller,
        }))
    }

    pub(crate) fn advance(&self, progress: Progress) {
        self.0.progress.fetch_max(progress as u8, Ordering::AcqRel);
    }

    /// The response to send in place of one with this status, if that must not go out.
    pub fn replacement(self, status: u16) -> Option<F::Response> {
        let Open { progress, gate, routed, method, path, caller } = &*self.0;
        let needed = match status {
            400.. => Progress::Unasked,
            300.. => Progress::Refused, // the handler's own redirect, say to a login page
            _ => Progress::Decided,
        };
        if progress.load(Ordering::Acquire) >= needed as u8 {
            return None;
        }
        let values = Values::default();
        let case = Case::new((method, path), caller.as_ref(), &values);
        let ruling = Ruling::without_rules(Asker::Handler, Ground::Unchecked);
        gate.conclude(routed, &case, &ruling).err().map(|refusal| refusal.response())
    }
}

impl<F: Framework> Clone for Deferral<F> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<F: Framework> fmt::Debug for Deferral<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Deferral").finish_non_exhaustive()
    }
}
