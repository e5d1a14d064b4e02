#![doc = include_str!("../README.md")]

mod error;
mod follow;
mod queries;
mod replica;
mod revision;
mod schema;
mod source;
mod store;

pub use error::StoreError;
pub use replica::Status;
pub use revision::{Note, Record, Revision};
pub use store::PolicyStore;
