use std::sync::Arc;
use std::time::SystemTime;

use crate::error::StoreError;
use crate::revision::Revision;

/// How a followed policy stands, for a health check.
#[derive(Debug, Clone)]
pub struct Status {
    pub(crate) revision: Revision,
    pub(crate) last_contact: SystemTime,
    pub(crate) last_error: Option<Arc<StoreError>>,
    pub(crate) stale: bool,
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

    /// Why this replica may be behind: the database is away or has gone back, or a revision could not
    /// be loaded here. `None` again once that is over. A stale replica always has one.
    pub fn last_error(&self) -> Option<&StoreError> {
        self.last_error.as_deref()
    }

    /// Whether it is past [`max_staleness`](crate::PolicyStore::max_staleness), and allows nothing.
    pub fn is_stale(&self) -> bool {
        self.stale
    }
}
