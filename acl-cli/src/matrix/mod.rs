//! `acl matrix`.

mod page;
mod sheet;
mod spreadsheet;
mod terminal;

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::failure::{Failure, Status};
use crate::output::{Output, Streamed};
use crate::policy::Policy;
use sheet::Sheet;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// For a terminal
    Table,
    /// A line for each role, resource and privilege
    Csv,
    /// The same, for scripts
    Json,
    /// One self-contained page
    Html,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The policy file
    policy: PathBuf,
    /// Show only this role; repeat for several
    #[arg(long = "role", value_name = "ROLE")]
    roles: Vec<String>,
    /// Show only this resource and those below it; repeat for several
    #[arg(long = "resource", value_name = "RESOURCE")]
    resources: Vec<String>,
    /// What to write to standard output
    #[arg(long, value_enum, default_value = "table")]
    format: Form,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status, Failure> {
    let policy = Policy::load(&arguments.policy)?;
    let sheet = Sheet::new(&policy, &arguments.roles, &arguments.resources)?;
    match arguments.format {
        Form::Table => terminal::write(&sheet, out)?,
        Form::Csv => spreadsheet::write(&sheet, out)?,
        Form::Json => out.json(&BTreeMap::from([("cells", Streamed::new(sheet.lines()))]))?,
        Form::Html => {
            let title = arguments.policy.file_name().unwrap_or_default().to_string_lossy();
            page::write(&sheet, &title, out)?;
        }
    }
    Ok(Status::Yes)
}
