//! How a check about the model is answered.

pub(crate) mod arguments;
pub(crate) mod callers;
pub(crate) mod check;
pub(crate) mod clock;
pub(crate) mod combine;
pub(crate) mod conditions;
pub(crate) mod context;
pub(crate) mod decide;
mod declarations;
mod evaluation;
pub(crate) mod explanation;
pub(crate) mod failure;
mod id_spelling;
pub(crate) mod memberships;
pub(crate) mod mistakes;
pub(crate) mod query;
mod role_name;
pub(crate) mod roles;
pub(crate) mod route_params;
#[cfg(feature = "serde")]
mod saved_caller;
#[cfg(feature = "serde")]
mod saved_memberships;
pub(crate) mod scope_values;
pub(crate) mod scopes;
pub(crate) mod search;
pub(crate) mod value_tree;
