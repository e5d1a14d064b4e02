use acl_core::{LoadError, SaveError};

use crate::connection::advice;
use crate::revision::Revision;

/// The error of a [`PolicyStore`](crate::PolicyStore) operation.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The database failed or could not be reached. A write that ends this way is stored whole or
    /// not at all; the history says which.
    #[error("PostgreSQL: {0}{advice}", advice = advice(.0))]
    Database(#[from] sqlx::Error),
    /// Nothing has been published under this name.
    #[error("the database has no policy named {name:?}: publish one first, as `acl push` does")]
    #[non_exhaustive]
    NoPolicy {
        /// The name.
        name: String,
    },
    /// The policy has no such revision.
    #[error("the policy has no revision {}", revision.id())]
    #[non_exhaustive]
    NoRevision {
        /// The revision.
        revision: Revision,
    },
    /// The write was not based on the latest revision, and nothing was written.
    #[error("the write is based on {}, but the latest is {}", named(*based_on), beside(*latest, *based_on))]
    #[non_exhaustive]
    Conflict {
        /// What the write was based on.
        based_on: Option<Revision>,
        /// What it should have been based on.
        latest: Option<Revision>,
    },
    /// A stored revision is corrupt, or uses a condition that this store's loader lacks.
    #[error("revision {revision} cannot be loaded here: {error}")]
    #[non_exhaustive]
    Unloadable {
        /// The revision.
        revision: Revision,
        /// What is wrong with it.
        error: LoadError,
    },
    /// This store's loader would not load the policy, so it was not written.
    #[error("the policy was not published, since it would not load again: {0}")]
    Invalid(LoadError),
    /// The policy is beyond the format's limits, so it was not written.
    #[error(transparent)]
    Save(#[from] SaveError),
    /// The closure given to `update` failed, so nothing was written.
    #[error(transparent)]
    Edit(#[from] acl_core::Error),
    /// The database lacks the revision that this process is enforcing. That happens with a standby
    /// that lags, or a database that was restored and has not been written to since.
    #[error("the database has gone back to {}, and this replica keeps revision {kept}", beside(*latest, Some(*kept)))]
    #[non_exhaustive]
    Rewound {
        /// The revision in force.
        kept: Revision,
        /// The latest in the database.
        latest: Option<Revision>,
    },
    /// A later release has changed the tables.
    #[error(
        "the tables are at schema version {found}, which this release does not know: upgrade it"
    )]
    #[non_exhaustive]
    NewerSchema {
        /// Their version.
        found: i32,
    },
    /// The schema does not exist, or none was named and the connection has no current one.
    #[error("the database has no schema {}: create it, or name another", name.as_ref().map_or("on its search_path".into(), |name| format!("{name:?}")))]
    #[non_exhaustive]
    NoSchema {
        /// The name, if one was given.
        name: Option<String>,
    },
    /// The text is neither a revision's number nor its id.
    #[error("{text:?} is not a revision: give its id, such as 2-6474a1f0c3b2e, or its number")]
    #[non_exhaustive]
    NotARevision {
        /// The text.
        text: String,
    },
}

fn named(revision: Option<Revision>) -> String {
    revision.map_or("no revision".to_owned(), |revision| format!("revision {revision}"))
}

fn beside(revision: Option<Revision>, other: Option<Revision>) -> String {
    match revision {
        Some(_) if revision == other => {
            format!("another {}, since a restore or a failover reused the number", named(revision))
        }
        _ => named(revision),
    }
}

/// Reads an [`id`](Revision::id), or a bare number.
impl std::str::FromStr for Revision {
    type Err = StoreError;

    fn from_str(text: &str) -> Result<Self, StoreError> {
        let whole = || {
            let (number, written) = text.split_once('-')?;
            let written = u64::from_str_radix(written, 16).ok()?.cast_signed();
            Some(Self::stored((number.parse().ok()?, written)))
        };
        let revision = text.parse().ok().map(Self::new).or_else(whole);
        revision.ok_or_else(|| StoreError::NotARevision { text: text.to_owned() })
    }
}
