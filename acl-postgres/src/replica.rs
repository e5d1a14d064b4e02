//! What one process knows of the policy that it follows.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use acl_core::internal::WeakAcl;
use acl_core::{Acl, SharedAcl};

use crate::error::StoreError;
use crate::revision::Revision;

/// How a followed policy stands, for a health check.
#[derive(Debug, Clone)]
pub struct Status {
    revision: Revision,
    last_contact: SystemTime,
    /// Why the last attempt to reach the database failed.
    unreachable: Option<Arc<StoreError>>,
    /// Why the database's latest revision is not in force.
    refused: Option<Arc<StoreError>>,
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
}

#[derive(Debug)]
pub(crate) struct Replica {
    pub(crate) acl: WeakAcl,
    status: Mutex<Status>,
}

impl Replica {
    pub(crate) fn new(shared: &SharedAcl, revision: Revision) -> Self {
        let last_contact = SystemTime::now();
        let status = Status { revision, last_contact, unreachable: None, refused: None };
        Self { acl: WeakAcl::new(shared), status: Mutex::new(status) }
    }

    fn lock(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn status(&self) -> Status {
        self.lock().clone()
    }

    /// Swaps in a revision, unless a later one is in force.
    pub(crate) fn advance(&self, revision: Revision, acl: Acl) {
        let mut status = self.lock();
        if revision > status.revision
            && let Some(shared) = self.acl.upgrade()
        {
            shared.replace(acl);
            (status.revision, status.refused) = (revision, None);
            tracing::info!(target: "acl", revision = revision.0, "now enforcing a new revision");
        }
    }

    pub(crate) fn reached(&self) {
        let mut status = self.lock();
        (status.last_contact, status.unreachable) = (SystemTime::now(), None);
    }

    pub(crate) fn lost(&self, error: StoreError) {
        let error = Arc::new(error);
        if self.lock().unreachable.replace(error.clone()).is_none() {
            tracing::warn!(target: "acl", %error, "lost the database; keeping the last good policy");
        }
    }

    /// Records why the latest revision is not in force, unless `kept` has been replaced meanwhile.
    pub(crate) fn refuse(&self, kept: Revision, error: StoreError) {
        let mut status = self.lock();
        if status.revision == kept {
            tracing::error!(target: "acl", "keeping the last good policy: {error}");
            status.refused = Some(Arc::new(error));
        }
    }
}
