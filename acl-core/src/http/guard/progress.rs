//! The requirement that a deferred or `per_object` request has yet to meet.

use std::sync::atomic::{AtomicU8, Ordering};

use crate::http::judge::verdict::Pending;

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
