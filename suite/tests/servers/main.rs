//! Starts the example servers as processes, and calls them over a socket.

mod from_file;
mod from_postgres;
mod server;
mod tracker;

/// Cargo's arguments that build the examples which are run here.
const BUILD: &[&str] = &["--examples"];
