//! The `acl` command.

mod analysis;
mod arguments;
mod cases;
mod check;
mod convert;
#[cfg(feature = "postgres")]
mod database;
mod diff;
mod failure;
mod filter;
mod import;
mod lint;
mod matrix;
mod output;
mod policy;
mod question;
mod routes;
mod starter;
mod values;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command};
use failure::{Failure, Status};
use output::{BAD, Output};

fn run(command: Command, out: &mut Output) -> Result<Status, Failure> {
    match command {
        Command::Check(arguments) => check::run(arguments, out),
        Command::Filter(arguments) => filter::run(arguments, out),
        Command::Diff(arguments) => diff::run(&arguments, out),
        Command::Lint(arguments) => lint::run(&arguments, out),
        Command::Test(arguments) => cases::run(&arguments, out),
        Command::Routes(arguments) => routes::run(&arguments, out),
        Command::Matrix(arguments) => matrix::run(&arguments, out),
        Command::Init(arguments) => starter::run(&arguments, out),
        Command::Convert(arguments) => convert::run(&arguments, out),
        Command::Import(source) => import::run(&source, out),
        #[cfg(feature = "postgres")]
        Command::Database(command) => database::run(command, out),
        Command::Completions { shell } => {
            // The generator panics if a write fails.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "acl", &mut script);
            out.write_all(&script)?;
            Ok(Status::Yes)
        }
    }
}

fn main() -> ExitCode {
    let Arguments { command } = Arguments::parse();
    let mut out = Output::new();
    let result = run(command, &mut out);
    let flushed = out.flush();
    match result.and_then(|status| Ok(flushed.map(|()| status)?)) {
        Ok(Status::Yes) => ExitCode::SUCCESS,
        Ok(Status::No) => ExitCode::from(1),
        Err(failure) => {
            let _ = writeln!(anstream::stderr(), "{BAD}error:{BAD:#} {failure}");
            ExitCode::from(2)
        }
    }
}
