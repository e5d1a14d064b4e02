//! Tests against a real server, each in a schema of its own.

mod database;
mod following;
mod schema;
mod writing;
