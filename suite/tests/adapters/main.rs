//! Holds both adapters to one suite, which is compiled once for each.
#![allow(clippy::duplicate_mod)]

mod agreement;
mod documents;
mod exchange;
mod http2;
mod log;
mod mistyped_callers;
mod mounts;
mod naive_writes;
mod places;
mod rewriting;
mod same_needs;
mod site;

#[path = "."]
mod on_axum {
    #[path = "axum_app.rs"]
    pub mod app;
    #[path = "axum_only.rs"]
    mod only;
    mod suite;
}

#[path = "."]
mod on_actix {
    #[path = "actix_app.rs"]
    pub mod app;
    #[path = "actix_only.rs"]
    mod only;
    mod suite;
}
