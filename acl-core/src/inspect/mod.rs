//! What the `acl` command reads of a policy beyond the public API. It all runs the code that
//! requests do.

mod conditions;
pub(crate) mod parameters;
pub(crate) mod routes;
pub mod rules;
