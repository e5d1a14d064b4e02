//! An issue tracker with organisations, on SQLite: all of it but the routes.

mod authorization;
mod granting;
mod store;
mod tour;
mod writing;

pub use authorization::{Grant, Issue, Project, Token};
pub use example_site::{Failure, Site, exit_code};
pub use granting::{Membership, Minted, Staged, TokenDraft};
pub use store::{Page, Permissions, Tracker, Trouble};
pub use tour::print_tour;
pub use writing::{BODY_TIME, Draft, Edit, Writing};

/// The stock policy.
pub const POLICY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/policy.toml");
