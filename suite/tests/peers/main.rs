//! The tests that hold our answers to those of crates that take long to build:
//! `cargo test --features acl-suite/peers --test peers`.

mod casbin;
mod cel;
mod schema;
