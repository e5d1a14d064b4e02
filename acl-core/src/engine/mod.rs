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
pub(crate) mod mistakes;
pub(crate) mod query;
pub(crate) mod route_params;
pub(crate) mod scope_values;
pub(crate) mod scopes;
pub(crate) mod search;
