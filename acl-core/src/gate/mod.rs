//! The whole of a middleware but its framework: method, path and roles in, verdict out.

pub(crate) mod access;
pub(crate) mod audit;
pub(crate) mod builder;
pub(crate) mod deferral;
pub(crate) mod entrance;
pub(crate) mod framework;
pub(crate) mod judge;
mod public_methods;
pub(crate) mod refusal;
pub(crate) mod requirement;
pub(crate) mod ruling;
