//! From a request and a question to a decision, with no framework.
//!
//! `requirements` works out what a request requires, and `deciding` holds the caller to that. It fills
//! in a `verdict`, which a `decision` shows. `writes` makes the several checks of a create or a change.

pub(crate) mod checked_types;
pub(crate) mod deciding;
pub(crate) mod decision;
pub(crate) mod hints;
pub(crate) mod prepared;
mod reasons;
pub(crate) mod request;
pub(crate) mod requirements;
pub(crate) mod verdict;
pub(crate) mod within;
mod wording;
pub(crate) mod writes;
