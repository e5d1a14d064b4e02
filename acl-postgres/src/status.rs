use std::sync::Arc;
use std::time::SystemTime;

use crate::error::StoreError;
use crate::revision::Revision;

/// The state of this process's copy of a [followed](crate::PolicyStore::follow) policy, for a
/// health check.
#[derive(Debug, Clone)]
pub struct Status {
    pub(crate) revision: Revision,
    pub(crate) last_contact: SystemTime,
    pub(crate) last_error: Option<Arc<StoreError>>,
    pub(crate) stale: bool,
}

impl Status {
    /// The revision that this process is enforcing.
    pub fn revision(&self) -> Revision {
        self.revision
    }

    /// When the database last answered.
    pub fn last_contact(&self) -> SystemTime {
        self.last_contact
    }

    /// The reason why this copy may be out of date: the database cannot be reached, is slow to answer
    /// or has gone back to an earlier revision, or a revision could not be loaded here.
    ///
    /// It is `None` again once the problem is over, and is always `Some` while the copy [is
    /// stale](Self::is_stale).
    pub fn last_error(&self) -> Option<&StoreError> {
        self.last_error.as_deref()
    }

    /// Whether the copy has been out of date for longer than
    /// [`max_staleness`](crate::PolicyStore::max_staleness), and so allows nothing.
    pub fn is_stale(&self) -> bool {
        self.stale
    }
}
