//! Starts the example servers as processes, and calls them over a socket.

mod from_file;
mod from_postgres;
mod server;
mod tracker;

/// Cargo's arguments that build the examples which are run here.
///
/// Without `--bins`, cargo builds a crate that the command shares with actix-web's macros otherwise
/// than `cargo test` did, and then all of actix-web again.
const BUILD: &[&str] = &["--examples", "--bins"];
