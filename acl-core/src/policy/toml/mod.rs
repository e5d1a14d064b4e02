//! TOML.

mod read;
mod tables;
mod write;

pub(super) use read::parse;
pub(super) use write::write;
