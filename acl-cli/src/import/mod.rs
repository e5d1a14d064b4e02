//! `acl import`.

mod casbin;

use crate::failure::{Failure, Status};
use crate::output::Output;

#[derive(clap::Subcommand)]
pub enum Source {
    /// Write a policy that gives the answers of a casbin model and policy
    Casbin(casbin::Arguments),
}

pub fn run(source: &Source, out: &mut Output) -> Result<Status, Failure> {
    match source {
        Source::Casbin(arguments) => casbin::run(arguments, out),
    }
}
