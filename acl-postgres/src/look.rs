//! A look is one read of a policy's history: what a replica asks for, and what it is shown.

use std::time::Instant;

use crate::revision::Revision;

/// What to read: the revisions from the number `from` on, and one document.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Extent {
    pub(crate) from: i64,
    pub(crate) document: Document,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Document {
    /// A guess at the latest revision's number. The server plans this faster.
    Numbered(i64),
    Latest,
}

impl Extent {
    pub(crate) const WHOLE: Self = Self { from: 1, document: Document::Latest };

    pub(crate) fn is_whole(self) -> bool {
        self.from <= 1
    }

    pub(crate) fn with_latest_document(self) -> Self {
        Self { document: Document::Latest, ..self }
    }
}

/// When a look or a write began.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Start {
    pub(crate) time: Instant,
    /// How many revisions the replica had met by then, counting the one that it began with.
    pub(crate) generation: u64,
}

impl Start {
    /// For a write during which the store may begin to follow.
    pub(crate) fn before_following() -> Self {
        Self { time: Instant::now(), generation: 0 }
    }
}

/// The revisions that one statement showed.
#[derive(Debug, Clone)]
pub(crate) struct Look {
    /// Newest first.
    pub(crate) history: Vec<Revision>,
    /// Whether it was read from the first revision on.
    pub(crate) is_whole: bool,
    /// Whether a restore or a failover may have abandoned this history already, as on a standby.
    pub(crate) may_lag: bool,
}

impl Look {
    pub(crate) fn latest(&self) -> Option<Revision> {
        self.history.first().copied()
    }

    pub(crate) fn ends_with(&self, revision: Revision) -> bool {
        self.latest().is_some_and(|latest| latest.identity() == revision.identity())
    }

    pub(crate) fn holds(&self, revision: Revision) -> bool {
        self.history.iter().any(|it| it.identity() == revision.identity())
    }

    /// Whether the latest revision, given that the replica has not met it before, was written after
    /// `other`.
    ///
    /// Numbers cannot tell, since a restore reuses them, and nor can the clocks of two servers. What
    /// a primary holds is new. Only a history that may lag can have been abandoned before the replica
    /// saw it, and there the clock decides.
    pub(crate) fn is_later_than(&self, other: Revision) -> bool {
        self.latest().is_some_and(|latest| {
            !self.may_lag || self.holds(other) || latest.written > other.written
        })
    }
}
