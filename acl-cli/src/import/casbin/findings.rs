//! What the import has to say about lines of casbin's files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::failure::Failure;
use crate::output::printable;

/// Errors listed for one file; the rest are counted.
const LISTED: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The line is carried over, but it may not do what it seems to.
    Warning,
    /// The result denies more than casbin does.
    Inexact,
    /// The result might allow what casbin does not.
    Fatal,
}

/// The findings on the policy's lines.
pub struct Findings {
    file: PathBuf,
    found: BTreeSet<(usize, Severity, String)>,
}

impl Findings {
    pub fn new(file: &Path) -> Self {
        Self { file: file.to_owned(), found: BTreeSet::new() }
    }

    pub fn add(&mut self, line: usize, severity: Severity, message: impl Into<String>) {
        self.found.insert((line, severity, message.into()));
    }

    pub fn of(&self, severity: Severity) -> Vec<String> {
        self.listed(|it| it == severity)
    }

    fn listed(&self, wanted: impl Fn(Severity) -> bool) -> Vec<String> {
        let found = self.found.iter().filter(|(_, severity, _)| wanted(*severity));
        found.map(|(line, _, message)| located(&self.file, Some(*line), message)).collect()
    }

    /// Fails unless the policy may be written.
    pub fn check(&self, partial: bool) -> Result<(), Failure> {
        let least = if partial { Severity::Fatal } else { Severity::Inexact };
        let mut errors = self.listed(|severity| severity >= least);
        if errors.is_empty() {
            return Ok(());
        }
        let unlisted = errors.len().saturating_sub(LISTED);
        errors.truncate(LISTED);
        errors.extend((unlisted > 0).then(|| format!("and {unlisted} more")));
        let ending = if self.of(Severity::Fatal).is_empty() {
            "Nothing was written. --partial writes the rest, which denies more than casbin does."
        } else {
            "Nothing was written. --partial does not help, since the rest might allow what casbin \
             does not."
        };
        Err(Failure::Input(format!("{}\n{ending}", errors.join("\n"))))
    }
}

/// Why a model cannot be imported.
pub struct Refusal {
    pub line: Option<usize>,
    pub reason: String,
}

impl Refusal {
    pub fn at(line: usize, reason: impl Into<String>) -> Self {
        Self { line: Some(line), reason: reason.into() }
    }

    pub fn into_failure(self, file: &Path) -> Failure {
        Failure::Input(located(file, self.line, &self.reason))
    }
}

fn located(file: &Path, line: Option<usize>, message: &str) -> String {
    let line = line.map(|line| format!(":{line}")).unwrap_or_default();
    printable(&format!("{}{line}: {message}", file.display()))
}
