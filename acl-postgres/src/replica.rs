//! What one process knows of the policy that it follows.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use acl_core::internal::WeakAcl;
use acl_core::{Acl, SharedAcl};

use crate::error::StoreError;
use crate::revision::{Identity, Revision};

/// How a followed policy stands, for a health check.
#[derive(Debug, Clone)]
pub struct Status {
    revision: Revision,
    last_contact: SystemTime,
    /// Why the last attempt to reach the database failed.
    unreachable: Option<Arc<StoreError>>,
    /// Why the database's latest revision is not in force.
    refused: Option<Arc<StoreError>>,
    stale: bool,
}

impl Status {
    /// The revision in force.
    pub fn revision(&self) -> Revision {
        self.revision
    }

    /// When the database last answered.
    pub fn last_contact(&self) -> SystemTime {
        self.last_contact
    }

    /// Why this replica may be behind: the database is away, or its latest revision cannot be used
    /// here. `None` again once that is over.
    pub fn last_error(&self) -> Option<&StoreError> {
        self.unreachable.as_deref().or(self.refused.as_deref())
    }

    /// Whether it is past [`max_staleness`](crate::PolicyStore::max_staleness), and allows nothing.
    pub fn is_stale(&self) -> bool {
        self.stale
    }
}

#[derive(Debug)]
pub(crate) struct Replica {
    pub(crate) acl: WeakAcl,
    state: Mutex<State>,
}

#[derive(Debug)]
struct State {
    status: Status,
    /// Every revision that has been in force here, and those that came before them.
    seen: HashSet<Identity>,
    /// When the database was last known to hold nothing newer.
    current_at: Instant,
}

impl Replica {
    pub(crate) fn new(
        shared: &SharedAcl,
        revision: Revision,
        earlier: impl Iterator<Item = Revision>,
        current_at: Instant,
    ) -> Self {
        let last_contact = SystemTime::now();
        let status =
            Status { revision, last_contact, unreachable: None, refused: None, stale: false };
        let seen = earlier.chain([revision]).map(Revision::identity).collect();
        Self { acl: WeakAcl::new(shared), state: Mutex::new(State { status, seen, current_at }) }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn status(&self) -> Status {
        self.lock().status.clone()
    }

    pub(crate) fn remember(&self, revisions: impl Iterator<Item = Revision>) {
        self.lock().seen.extend(revisions.map(Revision::identity));
    }

    pub(crate) fn has_seen(&self, revision: Revision) -> bool {
        self.lock().seen.contains(&revision.identity())
    }

    fn enforce(&self, state: &mut State, revision: Revision, acl: Acl) {
        let Some(shared) = self.acl.upgrade() else { return };
        shared.replace(acl);
        state.seen.insert(revision.identity());
        state.current_at = Instant::now();
        (state.status.revision, state.status.refused, state.status.stale) = (revision, None, false);
        tracing::info!(target: "acl", revision = revision.number, "now enforcing a new revision");
    }

    /// Swaps in this process's own write, unless a later one has come into force since `before`.
    pub(crate) fn wrote(&self, before: Option<Revision>, revision: Revision, acl: Acl) {
        let mut state = self.lock();
        let kept = state.status.revision;
        if before.is_some_and(|before| before.names(kept)) || revision > kept {
            self.enforce(&mut state, revision, acl);
        }
    }

    /// Takes what a look found: nothing new, a revision, or why the latest cannot be used. `false`
    /// if `kept` has been replaced meanwhile, which outdates the look.
    pub(crate) fn settle(
        &self,
        kept: Revision,
        verdict: Result<Option<(Revision, Acl)>, StoreError>,
    ) -> bool {
        let mut state = self.lock();
        if !kept.names(state.status.revision) {
            return false;
        }
        match verdict {
            Ok(None) => state.status.refused = None,
            Ok(Some((revision, acl))) => self.enforce(&mut state, revision, acl),
            Err(error) => {
                tracing::error!(target: "acl", "keeping the last good policy: {error}");
                state.status.refused = Some(Arc::new(error));
            }
        }
        true
    }

    /// The database has answered a look that began at `asked`.
    pub(crate) fn reached(&self, asked: Instant) {
        let State { status, current_at, .. } = &mut *self.lock();
        (status.last_contact, status.unreachable) = (SystemTime::now(), None);
        if !matches!(status.refused.as_deref(), Some(StoreError::Unloadable { .. })) {
            *current_at = asked.max(*current_at);
            if std::mem::take(&mut status.stale) {
                self.acl.set_stale(false);
                tracing::info!(target: "acl", "the policy is current again");
            }
        }
    }

    pub(crate) fn lost(&self, error: StoreError) {
        let error = Arc::new(error);
        if self.lock().status.unreachable.replace(error.clone()).is_none() {
            tracing::warn!(target: "acl", %error, "lost the database; keeping the last good policy");
        }
    }

    /// Stops the policy from allowing if it is past the limit, and gives the time that is left.
    pub(crate) fn expire(&self, limit: Duration) -> Option<Duration> {
        let mut state = self.lock();
        let left = limit.checked_sub(state.current_at.elapsed());
        if left.is_none() && !std::mem::replace(&mut state.status.stale, true) {
            self.acl.set_stale(true);
            tracing::error!(target: "acl", ?limit, "the policy is past its limit on staleness; refusing all but public requests");
        }
        left
    }
}
