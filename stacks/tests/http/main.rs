//! Guarded routes through each OpenAPI generator, and the example that verifies a JWT.

mod any_document;
mod examples;
mod generators;
mod jwt;
mod older_utoipa;
#[allow(dead_code, reason = "it is shared with the suite, which uses all of it")]
#[path = "../../../suite/tests/servers/server.rs"]
mod server;
mod written;

/// Cargo's arguments that build the examples which are run here.
const BUILD: &[&str] = &["--examples", "--workspace"];
