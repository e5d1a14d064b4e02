//! From a request's method and path to the routes that apply to it.

pub(crate) mod forks;
pub(crate) mod homes;
pub(crate) mod matched;
pub(crate) mod overlaps;
pub(crate) mod pattern;
pub(crate) mod reading;
pub(crate) mod route;
pub(crate) mod segment;
pub(crate) mod settings;
pub mod shape;
mod shortcuts;
pub(crate) mod spelling;
pub(crate) mod table;
mod template;
pub(crate) mod trie;
