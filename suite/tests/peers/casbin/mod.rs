//! `acl import casbin` is held to the casbin crate.

mod comparison;
mod model;
mod names;
mod paths;
mod spellings;
