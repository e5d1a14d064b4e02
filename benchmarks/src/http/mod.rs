//! Workload C: an API, and the same application on each framework.

pub mod actix_app;
pub mod api;
pub mod axum_app;

/// A middleware that does nothing, with no box and no future of its own.
#[derive(Clone)]
pub struct Idle<S>(S);

/// The header from which the applications' authentication takes the caller's role.
pub const ROLE: &str = "x-role";
