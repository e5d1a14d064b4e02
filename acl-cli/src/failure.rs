//! How a command ends.

use std::io;
use std::path::PathBuf;

use acl_core::{LoadError, SaveError};

/// A command's answer, which is its exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// Allowed, clean, same or done.
    Yes,
    /// Denied, findings or different.
    No,
}

impl Status {
    pub fn yes_if(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error(transparent)]
    Save(#[from] SaveError),
    #[error(transparent)]
    Query(#[from] acl_core::Error),
    /// A mistake in an argument or in a file other than a policy.
    #[error("{0}")]
    Input(String),
    #[error("{} exists: pass --force to replace it", .0.display())]
    Exists(PathBuf),
    #[error("cannot write {}: {error}", path.display())]
    Write { path: PathBuf, error: io::Error },
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("{0} combine in too many ways to try them all")]
    TooMany(&'static str),
    #[cfg(feature = "postgres")]
    #[error(transparent)]
    Store(#[from] acl_postgres::StoreError),
}
