//! From an HTTP request to its answer. Each module uses only those before it: `needs`, `paths`,
//! `judge`, `guard`.

pub(crate) mod guard;
pub(crate) mod judge;
pub(crate) mod needs;
pub(crate) mod paths;
