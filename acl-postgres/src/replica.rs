//! Keeps a `SharedAcl` in step with a replica's [`State`], and logs what changes.

use std::io;
use std::pin::pin;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::Thread;
use std::time::{Duration, Instant, SystemTime};

use acl_core::internal::WeakAcl;
use acl_core::{Acl, SharedAcl};

use crate::error::StoreError;
use crate::look::{Extent, Look, Start};
use crate::revision::Revision;
use crate::state::{Next, State};
use crate::status::Status;

/// A healthy database may take this long, however often it is polled.
const LEAST_PATIENCE: Duration = Duration::from_millis(100);

#[derive(Debug)]
pub(crate) struct Replica {
    pub(crate) acl: WeakAcl,
    /// Held while the policy is swapped, so that the status never disagrees with it.
    state: Mutex<State>,
    last_contact: Mutex<SystemTime>,
    /// How long an answer may take before its absence is the last error.
    patience: Duration,
    /// The thread that holds it to its limit. A recovery wakes it, since little of that may be left.
    pub(crate) watcher: OnceLock<Thread>,
}

impl Replica {
    pub(crate) fn new(shared: &SharedAcl, state: State, poll_interval: Duration) -> Self {
        let patience = (poll_interval / 2).max(LEAST_PATIENCE);
        let (state, last_contact) = (Mutex::new(state), Mutex::new(SystemTime::now()));
        let replica = Self {
            acl: WeakAcl::new(shared),
            state,
            last_contact,
            patience,
            watcher: OnceLock::new(),
        };
        replica.tick();
        replica
    }

    pub(crate) fn status(&self) -> Status {
        let state = lock(&self.state);
        Status {
            revision: state.in_force(),
            last_contact: *lock(&self.last_contact),
            last_error: state.error(),
            stale: state.is_stale(),
        }
    }

    pub(crate) fn start(&self) -> Start {
        lock(&self.state).start(Instant::now())
    }

    pub(crate) fn extent(&self) -> Extent {
        lock(&self.state).extent()
    }

    pub(crate) fn looked(&self, start: Start, look: &Look) -> Next {
        *lock(&self.last_contact) = SystemTime::now();
        self.change(None, |state| state.looked(start, look))
    }

    pub(crate) fn loaded(
        &self,
        start: Start,
        look: &Look,
        outcome: Result<Acl, StoreError>,
    ) -> Next {
        match outcome {
            Ok(acl) => self.change(Some(acl), |state| state.loaded(start, look, Ok(()))),
            Err(error) => self.change(None, |state| state.loaded(start, look, Err(error))),
        }
    }

    pub(crate) fn wrote(
        &self,
        start: Start,
        based_on: Option<Revision>,
        revision: Revision,
        acl: Acl,
    ) {
        self.change(Some(acl), |state| state.wrote(start, based_on, revision));
    }

    pub(crate) fn failed(&self, error: sqlx::Error) {
        self.change(None, |state| state.failed(error.into()));
    }

    /// Awaits something from the database. A pool retries a refused connection in silence, so one that
    /// is overdue counts as a failure. The wait goes on, since a slow answer still brings the policy.
    pub(crate) async fn awaiting<T>(&self, answer: impl Future<Output = T>) -> T {
        let mut answer = pin!(answer);
        if let Ok(answer) = tokio::time::timeout(self.patience, &mut answer).await {
            return answer;
        }
        let text = format!("no answer, or no free connection, has come within {:?}", self.patience);
        self.failed(io::Error::new(io::ErrorKind::TimedOut, text).into());
        answer.await
    }

    /// Stops the policy from allowing if it is past the limit, and gives the time that is left.
    pub(crate) fn tick(&self) -> Option<Duration> {
        self.change(None, |state| state.tick(Instant::now()))
    }

    /// Feeds the state one observation. `offered` is the policy that it may put in force.
    fn change<T>(&self, offered: Option<Acl>, observe: impl FnOnce(&mut State) -> T) -> T {
        let mut state = lock(&self.state);
        let (was_in_force, was_stale) = (state.in_force(), state.is_stale());
        let (was_reachable, old_refusal) = (state.unreachable().is_none(), refusal(&state));
        let result = observe(&mut state);
        state.tick(Instant::now());

        // The mark goes on before a swap and comes off after it, so no outdated policy ever allows.
        if state.is_stale() && !was_stale {
            self.acl.set_stale(true);
            tracing::error!(target: "acl", "the policy is past its limit on staleness; refusing all but public requests");
        }
        if !state.in_force().names(was_in_force)
            && let Some(acl) = offered
        {
            self.acl.enforce(acl);
            tracing::info!(target: "acl", revision = state.in_force().number, "now enforcing a new revision");
        }
        if was_stale && !state.is_stale() {
            self.acl.set_stale(false);
            if let Some(watcher) = self.watcher.get() {
                watcher.unpark();
            }
            tracing::info!(target: "acl", "the policy is current again");
        }

        if let Some(error) = state.unreachable().filter(|_| was_reachable) {
            tracing::warn!(target: "acl", %error, "lost the database; keeping the last good policy");
        }
        if let Some(error) = refusal(&state).filter(|new| old_refusal.as_ref() != Some(new)) {
            tracing::error!(target: "acl", "keeping the last good policy: {error}");
        }
        result
    }
}

fn refusal(state: &State) -> Option<String> {
    state.refusal().map(ToString::to_string)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
