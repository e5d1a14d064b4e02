//! The whole of an adapter but its framework. A request is decided by the judge, the decision is
//! reported (`report`), and a refusal becomes a response (`respond`). `entrance` does that for a
//! request that arrives, and `admission` for the checks further in.

pub(crate) mod access;
pub(crate) mod admission;
pub(crate) mod builder;
pub(crate) mod deferral;
pub(crate) mod entrance;
pub(crate) mod framework;
mod options;
mod public_methods;
mod report;
pub(crate) mod respond;
pub(crate) mod route_list;
