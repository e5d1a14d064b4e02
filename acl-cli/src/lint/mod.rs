//! `acl lint`.

mod http;
mod names;
mod rules;

use std::collections::BTreeSet;
use std::fmt;
use std::path::PathBuf;

use clap::ValueEnum;
use serde::Serialize;

use crate::analysis::grid::Grid;
use crate::failure::{Failure, Status};
use crate::output::{FormOption, NOTE, Output, count, printable};
use crate::policy::Policy;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    /// A write that callers who have not signed in may make
    AnonymousWrite,
    /// An inherited deny that beats a role's own allow on a wider resource
    InheritedDeny,
    /// An answer that would change if a role's parents were listed in another order
    ParentOrder,
    /// Patterns that match one request, with neither inside the other
    Overlap,
    /// A method that looks mistyped
    UnknownMethod,
    /// Ids that differ only by case
    Case,
    /// A rule whose removal would change no answer
    IdleRule,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
struct Finding {
    kind: Kind,
    message: String,
}

#[derive(Default, Serialize)]
struct Report {
    findings: BTreeSet<Finding>,
}

impl Report {
    fn add(&mut self, kind: Kind, message: String) {
        self.findings.insert(Finding { kind, message: printable(&message) });
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The policy file
    policy: PathBuf,
    /// Leave out findings of this kind; repeat for several
    #[arg(long, value_enum, value_name = "KIND", value_delimiter = ',')]
    ignore: Vec<Kind>,
    #[command(flatten)]
    form: FormOption,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status, Failure> {
    let policy = Policy::load(&arguments.policy)?;
    let (grid, mut report) = (Grid::new(&policy), Report::default());
    rules::inspect(&grid, &mut report)?;
    http::inspect(&grid, &mut report)?;
    names::inspect(&policy, &mut report);
    report.findings.retain(|finding| !arguments.ignore.contains(&finding.kind));
    out.report(&arguments.form, &report)?;
    Ok(Status::yes_if(report.findings.is_empty()))
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Finding { kind, message } in &self.findings {
            let kind = kind.to_possible_value().unwrap_or_default();
            writeln!(f, "{NOTE}{}:{NOTE:#} {message}", kind.get_name())?;
        }
        writeln!(f, "{}", count(self.findings.len(), "finding"))
    }
}
