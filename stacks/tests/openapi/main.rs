//! Guarded routes through each OpenAPI generator.

mod any_document;
mod examples;
mod generators;
#[allow(dead_code, reason = "it is shared with the suite, which uses all of it")]
#[path = "../../../suite/tests/servers/server.rs"]
mod server;

/// Cargo's flags for the packages whose examples are run.
const PACKAGES: [&str; 1] = ["--workspace"];
