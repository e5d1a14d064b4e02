//! Policy files.
//!
//! Loading goes from bytes to text (`decode`), to a tree that remembers positions (one parser for
//! each format), to a draft whose shape is checked (`draft`), to an `Acl` whose names are checked
//! (`build`). Each step after parsing goes on past an error, so that all are reported together.

mod build;
pub(crate) mod decode;
mod document;
mod draft;
pub(crate) mod error;
pub(crate) mod format;
#[cfg(feature = "json")]
mod json;
pub(crate) mod loader;
mod memory;
mod order;
mod quoting;
mod report;
pub(crate) mod save;
#[cfg(all(test, feature = "json"))]
mod schema;
mod shape;
pub(crate) mod sources;
#[cfg(feature = "toml")]
mod toml;
pub(crate) mod tree;
#[cfg(feature = "yaml")]
mod yaml;
