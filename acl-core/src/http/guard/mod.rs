//! The whole of an adapter but its framework. A request is decided by the judge, the decision is
//! reported (`report`), and a refusal becomes a response (`respond`). `admit` does that for a
//! request that arrives, and `request_state` for the checks further in.

pub(crate) mod access;
pub(crate) mod annotation;
mod anonymity;
pub(crate) mod builder;
pub(crate) mod deferral;
pub(crate) mod framework;
pub(crate) mod gate;
pub(crate) mod listing;
pub(crate) mod loading;
mod methods;
pub(crate) mod needs;
#[cfg(feature = "openapi")]
mod openapi;
mod options;
mod progress;
mod report;
pub(crate) mod request_state;
pub(crate) mod respond;
pub(crate) mod route_list;
