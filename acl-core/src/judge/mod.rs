//! From a request to a decision, with no framework and no side effect.

pub(crate) mod deciding;
pub(crate) mod decision;
pub(crate) mod hints;
pub(crate) mod request;
mod within;
