//! What identifies and describes a revision.

use std::fmt;
use std::time::SystemTime;

/// The number of one version of a policy. They count from 1, and a later one is greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Revision(pub(crate) i64);

impl Revision {
    /// The revision with this number, say from a form that showed it.
    pub fn new(number: i64) -> Self {
        Self(number)
    }

    /// Its number.
    pub fn number(self) -> i64 {
        self.0
    }
}

impl fmt::Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Who makes a change, and why.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Note {
    pub(crate) author: String,
    pub(crate) comment: String,
}

impl Note {
    /// A note with no comment.
    pub fn by(author: impl Into<String>) -> Self {
        Self { author: author.into(), comment: String::new() }
    }

    /// Sets the comment.
    #[must_use]
    pub fn comment(self, comment: impl Into<String>) -> Self {
        Self { comment: comment.into(), ..self }
    }
}

/// One line of a policy's history.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Record {
    pub(crate) revision: Revision,
    pub(crate) time: SystemTime,
    pub(crate) note: Note,
}

impl Record {
    /// The revision.
    pub fn revision(&self) -> Revision {
        self.revision
    }

    /// When it was written, by the database's clock.
    pub fn time(&self) -> SystemTime {
        self.time
    }

    /// Who wrote it.
    pub fn author(&self) -> &str {
        &self.note.author
    }

    /// Why.
    pub fn comment(&self) -> &str {
        &self.note.comment
    }
}
