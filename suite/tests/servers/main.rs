//! Starts the example servers as processes, and calls them over a socket.

mod from_file;
mod from_postgres;
mod server;
mod tracker;

/// Cargo's flags for the packages whose examples are run: the default ones.
const PACKAGES: [&str; 0] = [];
