//! `acl lint`.

mod coverage;
mod escalation;
mod http;
mod idle_rules;
mod inherited_deny;
mod leaks;
mod lost_deny;
mod names;
mod parent_order;
mod refusals;
mod ruled;
mod unused;

use std::fmt;
use std::io::Write;
use std::path::PathBuf;

use acl_core::internal::{Sources, Subject, load_with_sources};
use anstyle::Style;
use clap::ValueEnum;
use serde::Serialize;

use crate::analysis::diagram::TooManyWays;
use crate::analysis::grid::Grid;
use crate::failure::{Failure, Status};
use crate::output::{Form, FormOption, NOTE, Output, count, printable};
use crate::policy::{Policy, loader};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, ValueEnum)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    /// A write that callers who have not signed in may make
    AnonymousWrite,
    /// A pattern that looks like a regular expression, and is matched literally
    Regex,
    /// A star inside an id, which is no wildcard
    Star,
    /// A resource's derived path that a declared one has replaced
    UnmappedHome,
    /// A strict pattern for a folder that leaves what is in it to a wider resource
    OpenBelow,
    /// A role or a token that may hand on more than it is allowed
    Escalation,
    /// A role in quotes of which `caller.holds` or `caller.can_issue` is never true
    NeverHeld,
    /// A role that lacks `held_in`, where others have it
    HeldIn,
    /// A condition that restricts nothing, since a wider allow follows
    IdleCondition,
    /// A deny to all roles that is beaten by a role's own allow, or by an allow on a resource below
    LostDeny,
    /// A forbid that no role escapes
    Lockout,
    /// A forbid that applies to every anonymous caller, since it reads `caller.id`
    AnonymousForbid,
    /// A scope whose attribute is a list, and that lacks `many`
    ListScope,
    /// A role that may not do what anonymous callers may
    LessThanAnonymous,
    /// An inherited deny that beats a role's own allow on a wider resource
    InheritedDeny,
    /// An answer that would change if a role's parents were listed in another order
    ParentOrder,
    /// Patterns that match one request, with neither inside the other
    Overlap,
    /// A method that looks mistyped
    UnknownMethod,
    /// A condition that the policy does not define, and that looks mistyped
    UnknownCondition,
    /// Ids that differ only by case
    Case,
    /// A condition that no rule uses, or an attribute that no condition reads
    Unused,
    /// A rule whose removal would change no answer
    IdleRule,
    /// A decision whose conditions combine in too many ways to inspect
    NotInspected,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
struct Finding {
    kind: Kind,
    message: String,
    file: String,
    line: Option<usize>,
}

#[derive(Serialize)]
struct Report {
    findings: Vec<Finding>,
    #[serde(skip)]
    file: String,
    #[serde(skip)]
    sources: Sources,
}

impl Report {
    fn add(&mut self, kind: Kind, subject: Subject, message: String) {
        let (file, line) = (self.file.clone(), self.sources.lines.get(&subject).copied());
        self.findings.push(Finding { kind, message: printable(&message), file, line });
    }

    /// The answer, or else a finding that says which `question` has none.
    fn settle<T>(
        &mut self,
        answer: Result<T, TooManyWays>,
        question: impl FnOnce() -> (Subject, String),
    ) -> Option<T> {
        if let Err(cause) = &answer {
            let (subject, whether) = question();
            let fix = "write them as one expression";
            self.add(
                Kind::NotInspected,
                subject,
                format!("cannot tell whether {whether}, since {cause}: {fix}"),
            );
        }
        answer.ok()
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
    let (acl, sources) = load_with_sources(&loader(), &arguments.policy)?;
    let (policy, file) = (Policy::new(acl), arguments.policy.display().to_string());
    let (grid, mut report) = (Grid::new(&policy), Report { findings: Vec::new(), file, sources });
    for (subject, message) in std::mem::take(&mut report.sources.warnings) {
        let starred = matches!(&subject, Subject::Id(_, id) if id.contains('*'));
        report.add(if starred { Kind::Star } else { Kind::Regex }, subject, message);
    }
    coverage::inspect(&grid, &mut report);
    let ruled = ruled::RuledRoles::new(&grid);
    idle_rules::inspect(&grid, &ruled, &mut report);
    inherited_deny::inspect(&grid, &ruled, &mut report);
    parent_order::inspect(&grid, &ruled, &mut report);
    http::inspect(&grid, &mut report)?;
    refusals::inspect(&grid, &mut report);
    escalation::inspect(&grid, &mut report);
    unused::inspect(&policy, &mut report);
    names::inspect(&policy, &mut report);
    report.findings.retain(|finding| !arguments.ignore.contains(&finding.kind));
    report.findings.sort();
    report.findings.dedup();
    match arguments.form.format {
        // A report can run to megabytes, and taking colours out costs more than writing it.
        Form::Text if !out.shows_colours() => write!(out, "{report:#}")?,
        _ => out.report(&arguments.form, &report)?,
    }
    Ok(Status::yes_if(report.findings.is_empty()))
}

/// `{:#}` has no colours.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (file, style) =
            (printable(&self.file), if f.alternate() { Style::new() } else { NOTE });
        for Finding { kind, message, line, .. } in &self.findings {
            let kind = kind.to_possible_value().unwrap_or_default();
            let line = line.map(|line| format!(":{line}")).unwrap_or_default();
            writeln!(f, "{file}{line}: {style}{}:{style:#} {message}", kind.get_name())?;
        }
        writeln!(f, "{}", count(self.findings.len(), "finding"))
    }
}
