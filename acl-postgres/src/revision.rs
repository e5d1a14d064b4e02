//! What identifies and describes a revision.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::time::SystemTime;

/// Identifies one stored version of a policy. Revisions are numbered from 1, and print and compare
/// by their numbers.
///
/// After a restore or a failover, a number can be used again. So a revision that comes from the
/// store also records when it was written, and the store does not mistake another of the same
/// number for it. To send a revision through a form, put its [`id`](Self::id) there and parse that.
///
/// ```
/// let revision: acl_postgres::Revision = "2-6474a1f0c3b2e".parse()?;
/// assert_eq!((revision.number(), &*revision.id()), (2, "2-6474a1f0c3b2e"));
/// # Ok::<(), acl_postgres::StoreError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Revision {
    pub(crate) number: i64,
    /// In microseconds since 1970, by the database's clock.
    pub(crate) written: Option<i64>,
}

/// All that tells one revision from another.
pub(crate) type Identity = (i64, Option<i64>);

impl Revision {
    /// Makes a revision from a number alone. It refers to whichever revision has that number when
    /// the store is asked.
    pub fn new(number: i64) -> Self {
        Self { number, written: None }
    }

    pub(crate) fn stored((number, written): (i64, i64)) -> Self {
        Self { number, written: Some(written) }
    }

    /// Its number.
    pub fn number(self) -> i64 {
        self.number
    }

    /// Returns text that identifies this revision, even among others of the same number. For a
    /// revision made by [`new`](Self::new), it is only the number.
    pub fn id(self) -> String {
        self.written.map_or(self.to_string(), |written| format!("{self}-{written:x}"))
    }

    /// Whether this refers to `stored`, which is a revision that came from the store.
    pub fn names(self, stored: Self) -> bool {
        self.number == stored.number && self.written.is_none_or(|it| Some(it) == stored.written)
    }

    pub(crate) fn identity(self) -> Identity {
        (self.number, self.written)
    }
}

impl PartialEq for Revision {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl Eq for Revision {}

impl PartialOrd for Revision {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Revision {
    fn cmp(&self, other: &Self) -> Ordering {
        self.number.cmp(&other.number)
    }
}

impl Hash for Revision {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.number.hash(state);
    }
}

impl fmt::Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.number, f)
    }
}

impl fmt::Debug for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Revision({})", self.id())
    }
}

/// The author of a change and their reason for it, which are stored with the revision.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Note {
    pub(crate) author: String,
    pub(crate) comment: String,
}

impl Note {
    /// Makes a note by this author, with no comment.
    pub fn by(author: impl Into<String>) -> Self {
        Self { author: author.into(), comment: String::new() }
    }

    /// Sets the comment.
    #[must_use]
    pub fn comment(self, comment: impl Into<String>) -> Self {
        Self { comment: comment.into(), ..self }
    }
}

/// One entry in a policy's [history](crate::PolicyStore::history).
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

    /// The comment from the change's [`Note`].
    pub fn comment(&self) -> &str {
        &self.note.comment
    }
}
