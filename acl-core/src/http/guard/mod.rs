//! The whole of an adapter but its framework.
//!
//! A `gate` makes an `admission` of each request and has it decided. What the handler must still
//! check is in its `obligations`, which `access` meets. Each decision goes to the `log`, and a
//! refusal becomes a response in `respond`.

pub(crate) mod access;
mod admission;
pub(crate) mod authentication;
pub(crate) mod builder;
pub(crate) mod framework;
pub(crate) mod gate;
pub(crate) mod loading;
mod log;
mod methods;
pub(crate) mod needs;
pub(crate) mod obligations;
pub(crate) mod respond;
pub(crate) mod route_list;
