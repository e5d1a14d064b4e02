//! An issue tracker with organisations, on SQLite: all of it but the routes.

mod authorization;
mod granting;
mod store;
mod tour;

pub use authorization::{Grant, Issue, Token};
pub use example_site::{Failure, Site, exit_code};
pub use granting::{Membership, Minted, Staged, TokenDraft};
pub use store::{Destination, Draft, Page, Permissions, Tracker, Trouble};
pub use tour::print_tour;

/// The stock policy.
pub const POLICY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/policy.toml");
