//! Workload C: an API, and the same application on each framework.

pub mod actix_app;
pub mod api;
pub mod axum_app;

/// A middleware that does nothing, with no box and no future of its own.
#[derive(Clone)]
pub struct Idle<S>(S);

/// The header from which the applications' authentication takes the caller's role.
pub const ROLE: &str = "x-role";

/// How an application finds its handler.
#[derive(Clone, Copy)]
pub enum Routing {
    CatchAll,
    EveryRoute,
}

impl Routing {
    pub const ALL: [Self; 2] = [Self::CatchAll, Self::EveryRoute];
}

impl std::fmt::Display for Routing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::CatchAll => "catch-all",
            Self::EveryRoute => "every route",
        })
    }
}
