//! From a request to a decision, with no framework and no side effect.
//!
//! `requirements` works out what a request requires. `deciding` holds the caller to that, and
//! `within` decides what is asked further in. Both fill in a `verdict`, which a `decision` shows.

pub(crate) mod deciding;
pub(crate) mod decision;
pub(crate) mod hints;
pub(crate) mod prepared;
pub(crate) mod request;
pub(crate) mod requirements;
pub(crate) mod verdict;
mod wording;
