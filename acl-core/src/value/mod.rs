//! The values that conditions read, and the Rust types that give them.

pub(crate) mod attribute;
pub(crate) mod field_type;
mod time_types;
pub(crate) mod timestamp;
