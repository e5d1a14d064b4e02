//! `acl import casbin` is held to the casbin crate:
//! `cargo test --features acl-suite/casbin --test casbin`.

mod comparison;
mod model;
mod names;
mod paths;
mod spellings;
