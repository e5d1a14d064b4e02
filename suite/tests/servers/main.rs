//! Starts the example servers as processes, and calls them over a socket.

mod from_file;
mod from_postgres;
mod server;
mod tracker;
