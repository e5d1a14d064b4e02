//! Compiles and runs the Rust examples of the manual's pages that need these dependencies.

#[cfg(doctest)]
#[doc = include_str!("../../docs/openapi.md")]
mod openapi {}

#[cfg(doctest)]
#[doc = include_str!("../../docs/databases.md")]
mod databases {}
