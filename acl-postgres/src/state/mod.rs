//! A replica's state: what it holds, what it has seen, and when it was last sure. It does no I/O and
//! reads no clock.
//!
//! Two rules make it right. The revision in force only ever gives way to a later one. And once a
//! revision could not be loaded, nothing makes the replica sure until a later one is in force.

#[cfg(test)]
mod model;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::error::StoreError;
use crate::look::{Document, Extent, Look, Start};
use crate::revision::{Identity, Revision};

/// What the follower must do about a look.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Next {
    Done,
    /// Load the latest revision, and report it to [`State::loaded`].
    Load,
    /// Look again at the whole history, since the recent part shows too little.
    ReadWhole,
    /// Look again, since the replica has met a new revision since this look began.
    Outdated,
}

#[derive(Debug)]
pub(crate) struct State {
    in_force: Revision,
    /// The revision in force, and every revision known to be earlier.
    passed: HashSet<Identity>,
    /// The last revision in force whose whole history is in `passed`. The replica's own write can be
    /// in force before its history has been read.
    traced: Revision,
    /// The revisions that could not be loaded, until a later one than all of them is in force.
    unloadable: Vec<(Revision, Arc<StoreError>)>,
    /// Those revisions, and what was known to be earlier when they were met.
    up_to_unloadable: HashSet<Identity>,
    /// Counts the revisions met, whether they could be loaded or not.
    generation: u64,
    /// The number of the database's latest revision at the last look; 0 if it had none.
    last_shown: i64,
    /// When the database was last known to hold nothing later than the revision in force.
    sure_at: Instant,
    limit: Option<Duration>,
    stale: bool,
    /// Why the last attempt to reach the database failed.
    unreachable: Option<Arc<StoreError>>,
    /// What the last look showed, if that was earlier than the revision in force.
    rewound: Option<Arc<StoreError>>,
}

impl State {
    /// `history` is the whole history of `in_force`, which was the latest at `sure_at`.
    pub(crate) fn new(
        in_force: Revision,
        history: &[Revision],
        sure_at: Instant,
        limit: Option<Duration>,
    ) -> Self {
        Self {
            in_force,
            passed: identities(history).collect(),
            traced: in_force,
            unloadable: Vec::new(),
            up_to_unloadable: HashSet::new(),
            generation: 1,
            last_shown: in_force.number,
            sure_at,
            limit,
            stale: false,
            unreachable: None,
            rewound: None,
        }
    }

    pub(crate) fn in_force(&self) -> Revision {
        self.in_force
    }

    /// As of the last [`tick`](Self::tick).
    pub(crate) fn is_stale(&self) -> bool {
        self.stale
    }

    pub(crate) fn unreachable(&self) -> Option<&Arc<StoreError>> {
        self.unreachable.as_ref()
    }

    /// Why what the database has shown is not in force.
    pub(crate) fn refusal(&self) -> Option<&Arc<StoreError>> {
        self.unloadable.last().map(|(_, error)| error).or(self.rewound.as_ref())
    }

    /// Why the replica may be behind. A look that hangs has no error of its own yet.
    pub(crate) fn error(&self) -> Option<Arc<StoreError>> {
        let silence = || {
            let text = "no answer has come within the limit on staleness";
            Arc::new(sqlx::Error::from(io::Error::new(io::ErrorKind::TimedOut, text)).into())
        };
        self.unreachable().or(self.refusal()).cloned().or_else(|| self.stale.then(silence))
    }

    /// To be taken before each look or write, and given back with its result.
    pub(crate) fn start(&self, time: Instant) -> Start {
        Start { time, generation: self.generation }
    }

    /// What to read. It is enough when nothing has been written since the last look, or one revision.
    pub(crate) fn extent(&self) -> Extent {
        let unloadable = self.unloadable.iter().map(|(revision, _)| revision.number);
        let wanted = unloadable.chain([self.in_force.number, self.traced.number]);
        Extent {
            from: wanted.fold(self.last_shown, i64::min),
            document: Document::Numbered(self.last_shown.saturating_add(1)),
        }
    }

    /// The database has answered a look.
    pub(crate) fn looked(&mut self, start: Start, look: &Look) -> Next {
        if start.generation != self.generation {
            return Next::Outdated;
        }
        let holds_in_force = look.holds(self.in_force);
        let is_judged = look.latest().is_some_and(|latest| self.has_judged(latest));
        let is_complete = look.is_whole || look.holds(self.traced);
        if !is_complete && (holds_in_force || !is_judged) {
            return Next::ReadWhole;
        }
        if holds_in_force {
            let earlier = look.history.iter().filter(|it| it.number < self.in_force.number);
            self.passed.extend(earlier.map(|it| it.identity()));
            self.traced = self.in_force;
        }
        if !is_judged && look.is_later_than(self.in_force) {
            return Next::Load;
        }
        self.finish_look(start, look);
        Next::Done
    }

    /// The latest revision of a look has been loaded, or could not be, after [`Next::Load`].
    pub(crate) fn loaded(
        &mut self,
        start: Start,
        look: &Look,
        outcome: Result<(), StoreError>,
    ) -> Next {
        let (Next::Load, Some(latest)) = (self.looked(start, look), look.latest()) else {
            return Next::Outdated;
        };
        match outcome {
            Ok(()) => {
                self.enforce(latest, look);
                self.traced = latest;
            }
            Err(error) => {
                self.unloadable.push((latest, Arc::new(error)));
                self.up_to_unloadable.extend(identities(&look.history));
                self.up_to_unloadable.insert(self.in_force.identity());
                self.generation += 1;
            }
        }
        self.finish_look(start, look);
        Next::Done
    }

    /// This process has written `revision`, and holds its policy.
    pub(crate) fn wrote(&mut self, start: Start, based_on: Option<Revision>, revision: Revision) {
        let look = Look {
            history: [revision].into_iter().chain(based_on).collect(),
            is_whole: false,
            // What the replica has met since the write began may have been written after it.
            may_lag: start.generation != self.generation,
        };
        if !self.has_judged(revision) && look.is_later_than(self.in_force) {
            self.enforce(revision, &look);
            self.confirm(start, &look);
        }
    }

    /// An attempt to reach the database has failed.
    pub(crate) fn failed(&mut self, error: StoreError) {
        self.unreachable = Some(Arc::new(error));
    }

    /// Decides whether the replica is stale at `now`, and gives the time left until it is.
    pub(crate) fn tick(&mut self, now: Instant) -> Option<Duration> {
        let left = self.limit?.checked_sub(now.saturating_duration_since(self.sure_at));
        self.stale = left.is_none();
        left
    }

    fn has_judged(&self, revision: Revision) -> bool {
        self.passed.contains(&revision.identity())
            || self.unloadable.iter().any(|(it, _)| it.identity() == revision.identity())
    }

    fn enforce(&mut self, revision: Revision, look: &Look) {
        self.passed.extend(identities(&look.history));
        (self.in_force, self.last_shown, self.rewound) = (revision, revision.number, None);
        self.generation += 1;
    }

    fn finish_look(&mut self, start: Start, look: &Look) {
        self.confirm(start, look);
        let (kept, latest) = (self.in_force, look.latest());
        self.last_shown = latest.map_or(0, Revision::number);
        self.unreachable = None;
        self.rewound =
            (!look.ends_with(kept)).then(|| Arc::new(StoreError::Rewound { kept, latest }));
    }

    /// The look has shown nothing that could replace the revision in force. This is the only place
    /// where the replica becomes sure.
    fn confirm(&mut self, start: Start, look: &Look) {
        if look.ends_with(self.in_force)
            && !self.up_to_unloadable.contains(&self.in_force.identity())
            && self.unloadable.iter().all(|&(revision, _)| look.is_later_than(revision))
        {
            self.passed.extend(self.up_to_unloadable.drain());
            self.unloadable.clear();
        }
        if self.unloadable.is_empty() {
            self.sure_at = self.sure_at.max(start.time);
        }
    }
}

fn identities(history: &[Revision]) -> impl Iterator<Item = Identity> {
    history.iter().map(|revision| revision.identity())
}
