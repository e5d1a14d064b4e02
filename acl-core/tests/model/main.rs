//! The model and its decisions, through the public API.

mod allocation;
mod conditions;
mod edits;
mod naive;
mod queries;
mod reference;
mod routes;
mod shared;
mod zend;
