//! The public methods that both adapters' types have, written and documented once.
//!
//! They are macros because only an adapter may implement its framework's traits for a type, so the
//! types must be its own. Each expands in or beside an `impl` of a newtype around the core's type.

mod access;
mod middleware;
mod routes;
