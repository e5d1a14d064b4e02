//! Why a policy could not be loaded or saved.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// A place in a policy's text.
/// *Available with the feature `toml`, `json`, `yaml` or `serde`.*
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub(super) line: usize,
    pub(super) column: usize,
}

impl Position {
    /// The line, counted from 1.
    pub fn line(self) -> usize {
        self.line
    }

    /// The column in characters, counted from 1.
    pub fn column(self) -> usize {
        self.column
    }

    /// The place that follows `before`.
    pub(super) fn after(before: &str) -> Self {
        let last_line = before.rsplit('\n').next().unwrap_or_default();
        let breaks = before.bytes().filter(|&byte| byte == b'\n').count();
        Self { line: breaks + 1, column: last_line.chars().count() + 1 }
    }
}

/// One thing that is wrong with a policy.
/// *Available with the feature `toml`, `json`, `yaml` or `serde`.*
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    pub(super) position: Option<Position>,
    pub(super) message: String,
}

impl Problem {
    /// Where it is; `None` if it concerns the file as a whole, or the source has no text.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// The cause, with the fix where one is known.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// Why a policy did not load. Printed, it has a line for each problem: `file:line:column: cause`.
/// *Available with the feature `toml`, `json`, `yaml` or `serde`.*
///
/// It is not the error of [`Load`](crate::Load), which loads an object and has an error type of
/// your choice.
pub struct LoadError {
    pub(super) path: Option<PathBuf>,
    pub(super) problems: Vec<Problem>,
    pub(super) io: Option<io::ErrorKind>,
}

impl LoadError {
    pub(crate) fn new(position: Option<Position>, message: impl Into<String>) -> Self {
        Self { path: None, problems: vec![Problem { position, message: message.into() }], io: None }
    }

    pub(crate) fn from_io(doing: &str, error: &io::Error) -> Self {
        Self { io: Some(error.kind()), ..Self::new(None, format!("cannot {doing}: {error}")) }
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }

    /// The file, if the policy came from one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The problems, in the order of the text. There is at least one.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// The kind of I/O error, if the file could not be read.
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.io
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, Problem { position, message }) in self.problems.iter().enumerate() {
            f.write_str(if at == 0 { "" } else { "\n" })?;
            match (self.path().map(Path::display), position) {
                (Some(path), Some(at)) => write!(f, "{path}:{}:{}: ", at.line, at.column)?,
                (Some(path), None) => write!(f, "{path}: ")?,
                (None, Some(at)) => write!(f, "line {}, column {}: ", at.line, at.column)?,
                (None, None) => {}
            }
            f.write_str(message)?;
        }
        Ok(())
    }
}

/// The same as `Display`, since this is what `?` in `main` prints.
impl fmt::Debug for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for LoadError {}

/// Why a policy was not saved. A file that was there is unchanged.
/// *Available with the feature `toml`, `json`, `yaml` or `serde`.*
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SaveError {
    /// The file could not be written.
    #[error("cannot write {}: {error}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        error: io::Error,
    },
    /// The format is unknown or not built in, or the result would be too large to load again.
    #[error("cannot save the policy: {reason}")]
    #[non_exhaustive]
    Unsupported {
        /// The cause.
        reason: String,
    },
}
