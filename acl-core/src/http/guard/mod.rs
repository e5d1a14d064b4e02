//! The whole of an adapter but its framework. A request is decided by the judge, the decision is
//! reported (`report`), and a refusal becomes a response (`respond`). `admit` does that for a
//! request that arrives, and `request_state` for the checks further in.

pub(crate) mod access;
pub(crate) mod builder;
pub(crate) mod framework;
pub(crate) mod gate;
pub(crate) mod loading;
mod log;
mod methods;
pub(crate) mod needs;
pub(crate) mod obligations;
mod options;
pub(crate) mod respond;
pub(crate) mod route_list;
