//! From a request's method and path to the resources and privileges that it needs.

pub(crate) mod homes;
pub(crate) mod method;
pub(crate) mod pattern;
pub(crate) mod reading;
pub(crate) mod route;
pub(crate) mod settings;
pub(crate) mod spelling;
pub(crate) mod table;
pub(crate) mod trie;
