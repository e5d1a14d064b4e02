//! Guarded routes in an OpenAPI document. `notes` says what an operation gains, and the others write
//! that into one kind of document each.

pub(crate) mod json;
pub(crate) mod notes;
#[cfg(feature = "utoipa")]
pub mod utoipa;
