//! Tests against a real server, each in a schema of its own. With `POOLER_URL` set, the stores go
//! through that transaction-mode pooler.

mod cluster;
mod database;
mod faults;
mod following;
mod promotion;
mod relay;
mod restores;
mod schema;
mod staleness;
mod writing;
