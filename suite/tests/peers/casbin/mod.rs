//! `acl import casbin` is held to the casbin crate.

mod actions;
mod comparison;
mod exact_paths;
mod model;
mod names;
mod paths;
mod spellings;
