//! The audit log, and the warnings that requests have no caller by mistake.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use tracing::Level;

use super::framework::Line;
use crate::caller::roles::Roles;
use crate::http::judge::decision::{Decision, Outcome};
use crate::http::judge::hints::ALWAYS_ANONYMOUS;

fn roles_of(limits: &[Roles]) -> Vec<Vec<&str>> {
    limits.iter().map(|limit| limit.iter().collect()).collect()
}

impl Decision<'_> {
    /// Writes it to the audit log, a `tracing` event with the target `acl`. The adapters do this
    /// themselves.
    #[inline]
    pub fn log(&self) {
        // An event's level is part of its call site, hence one expansion for each.
        macro_rules! event {
            ($level:ident) => {
                tracing::event!(
                    target: "acl",
                    Level::$level,
                    outcome = self.outcome().as_str(),
                    user = self.caller().and_then(Roles::user),
                    roles = self.caller().map(|roles| tracing::field::debug(roles.iter().collect::<Vec<_>>())),
                    roles_in = Some(self.scoped_roles()).filter(|held| !held.is_empty()).map(tracing::field::debug),
                    limits = self.caller().map(Roles::limits).filter(|all| !all.is_empty()).map(|all| tracing::field::debug(roles_of(all))),
                    method = self.method(),
                    path = self.path(),
                    resource = self.resource(),
                    privilege = self.privilege(),
                    field = self.verdict.field,
                    rule = self.rule().map(tracing::field::display),
                    "{self}"
                )
            };
        }
        match self.outcome() {
            _ if self.verdict.is_mistake() => event!(ERROR),
            Outcome::WouldRefuse => event!(WARN),
            Outcome::Refused => event!(INFO),
            _ => event!(DEBUG),
        }
    }
}

/// Refusals after which it warns, even if none of those requests seemed to be signed in.
const PATIENCE: u32 = 10;

#[derive(Debug, Default)]
pub(super) struct Anonymity {
    has_seen_a_caller: AtomicBool,
    refusals: AtomicU32,
    has_warned: AtomicBool,
    has_warned_of_public: AtomicBool,
}

impl Anonymity {
    /// It writes only once, so that cores go on sharing the cache line.
    #[inline]
    pub(super) fn note_caller(&self) {
        if !self.has_seen_a_caller.load(Relaxed) {
            self.has_seen_a_caller.store(true, Relaxed);
        }
    }

    #[cold]
    pub(super) fn note_unasked(&self, Line { method, path }: Line<'_>) {
        if !self.has_warned_of_public.swap(true, Relaxed) {
            tracing::warn!(target: "acl", method, path, "a check behind a public route takes everyone for anonymous, since `authenticate` does not run there: give the route a need that anonymous callers meet");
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
