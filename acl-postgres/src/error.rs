use acl_core::{LoadError, SaveError};

use crate::revision::Revision;

/// Why the store could not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The database failed or could not be reached. A write that ends this way is stored whole or
    /// not at all; the history says which.
    #[error("PostgreSQL: {0}")]
    Database(#[from] sqlx::Error),
    /// Nothing has been published under this name.
    #[error("the database has no policy named {name:?}: publish one first, as `acl push` does")]
    #[non_exhaustive]
    NoPolicy {
        /// The name.
        name: String,
    },
    /// The policy has no such revision.
    #[error("the policy has no revision {revision}")]
    #[non_exhaustive]
    NoRevision {
        /// The revision.
        revision: Revision,
    },
    /// The write was not based on the latest revision, and nothing was written.
    #[error("the write is based on {}, but the latest is {}", named(*based_on), named(*latest))]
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
    /// The database lacks the revision in force, as after a restore from a backup.
    #[error("the database has gone back to {}, and this replica keeps revision {kept}", named(*latest))]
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
}

fn named(revision: Option<Revision>) -> String {
    revision.map_or("no revision".to_owned(), |revision| format!("revision {revision}"))
}
