//! The commands. Each one's options stand beside its code.

use clap::{Parser, Subcommand};

use crate::{cases, check, convert, diff, filter, import, lint, matrix, routes, starter};

/// Check, review and publish access control policies (TOML, YAML or JSON).
#[derive(Parser)]
#[command(name = "acl", version, max_term_width = 100)]
#[command(after_help = "Exit status: 0 for allowed, clean or same; 1 for denied, findings or \
    different; 2 for an error.")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Say whether access is allowed, and why
    Check(check::Arguments),
    /// Write the SQL condition for the objects that a caller is allowed
    Filter(filter::Arguments),
    /// Show who gains and who loses which access between two policies
    Diff(diff::Arguments),
    /// Find rules and routes that may not do what they seem to
    Lint(lint::Arguments),
    /// Hold a policy to a table of expected answers
    Test(cases::Arguments),
    /// List the routes in force, or what guards each operation of an API
    Routes(routes::Arguments),
    /// Show who may do what
    Matrix(matrix::Arguments),
    /// Write a commented starter policy
    Init(starter::Arguments),
    /// Write a policy in another format
    Convert(convert::Arguments),
    /// Write a policy from the files of another library
    #[command(subcommand)]
    Import(import::Source),
    #[cfg(feature = "postgres")]
    #[command(flatten)]
    Database(crate::database::Command),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
