//! Notices when no request ever has a caller, which is how authentication inside the guard looks.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use crate::http::judge::hints::ALWAYS_ANONYMOUS;

/// Refusals after which it warns, even if none of those requests seemed to be signed in.
const PATIENCE: u32 = 10;

#[derive(Debug, Default)]
pub(super) struct Anonymity {
    has_seen_a_caller: AtomicBool,
    refusals: AtomicU32,
    has_warned: AtomicBool,
}

impl Anonymity {
    /// It writes only once, so that cores go on sharing the cache line.
    #[inline]
    pub(super) fn note_caller(&self) {
        if !self.has_seen_a_caller.load(Relaxed) {
            self.has_seen_a_caller.store(true, Relaxed);
        }
    }

    /// Notes that an anonymous request was refused something, and says whether every request so far has been anonymous.
    #[cold]
    pub(super) fn note_refusal(&self, has_credentials: bool) -> bool {
        if self.has_seen_a_caller.load(Relaxed) {
            return false;
        }
        let is_suspect = has_credentials || self.refusals.fetch_add(1, Relaxed) >= PATIENCE;
        if is_suspect && !self.has_warned.swap(true, Relaxed) {
            tracing::warn!(target: "acl", "an anonymous request was refused something, and {ALWAYS_ANONYMOUS}");
        }
        true
    }
}
