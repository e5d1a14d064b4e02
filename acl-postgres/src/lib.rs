#![doc = include_str!("../README.md")]
//!
//! # Items by task
//!
//! Start with [`PolicyStore`], whose operations fail with a [`StoreError`].
//!
//! | To | Use |
//! |---|---|
//! | Keep this replica in step | [`PolicyStore::follow`], and [`Status`] for a health check |
//! | Change the policy | [`PolicyStore::update`] or [`PolicyStore::publish`], with a [`Note`] that says who and why |
//! | See or undo changes | [`PolicyStore::history`], which gives a [`Record`] for each [`Revision`], and [`PolicyStore::rollback`] |

mod connection;
mod error;
mod follow;
mod look;
mod queries;
mod replica;
mod revision;
mod schema;
mod source;
mod staleness;
mod state;
mod status;
mod store;
mod tls;

pub use error::StoreError;
pub use revision::{Note, Record, Revision};
pub use status::Status;
pub use store::PolicyStore;

/// What the `acl` command shares with the store. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::connection::advice;
    pub use crate::schema::{Location, locate};
    pub use crate::tls::verify_as_libpq;
}
