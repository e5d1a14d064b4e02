//! Holds a replica to its limit on staleness.

use std::sync::Arc;
use std::time::Duration;
use std::{io, thread};

use crate::replica::Replica;

/// How long the thread may outlive the policy.
const LONGEST_SLEEP: Duration = Duration::from_secs(1);

/// On a thread of its own, since the limit must hold when the runtime is blocked or gone, or the
/// pool is closed.
pub(crate) fn watch(replica: Arc<Replica>) -> io::Result<()> {
    let watch = move || {
        replica.watcher.get_or_init(thread::current);
        while replica.acl.upgrade().is_some() {
            thread::park_timeout(replica.tick().unwrap_or(LONGEST_SLEEP).min(LONGEST_SLEEP));
        }
    };
    thread::Builder::new().name("acl-staleness".into()).spawn(watch).map(drop)
}
