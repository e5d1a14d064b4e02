//! Gathers a file's problems, and gives them their lines and columns.

use super::error::{LoadError, Position, Problem};
use crate::limits;

/// Where a value starts. Its parser knows how to make a byte offset of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct At(pub(super) usize);

pub(super) struct Report<'t> {
    locate: &'t dyn Fn(At) -> Option<Position>,
    problems: Vec<Problem>,
    unlisted: usize,
}

impl<'t> Report<'t> {
    pub(super) fn new(locate: &'t dyn Fn(At) -> Option<Position>) -> Self {
        Self { locate, problems: Vec::new(), unlisted: 0 }
    }

    /// Past the limit, problems are only counted, since wording one can take a search.
    pub(super) fn add_with(&mut self, at: At, message: impl FnOnce(&Self) -> String) {
        if self.problems.len() < limits::PROBLEMS {
            self.problems.push(Problem { position: (self.locate)(at), message: message(self) });
        } else {
            self.unlisted += 1;
        }
    }

    pub(super) fn add(&mut self, at: At, message: impl ToString) {
        self.add_with(at, |_| message.to_string());
    }

    /// ` at line 7`, or nothing if the source has no lines.
    pub(super) fn line_of(&self, at: At) -> String {
        (self.locate)(at).map(|at| format!(" at line {}", at.line)).unwrap_or_default()
    }

    pub(super) fn finish<T>(mut self, value: Option<T>) -> Result<T, LoadError> {
        if let Some(value) = value.filter(|_| self.problems.is_empty()) {
            return Ok(value);
        }
        self.problems.sort_by_key(|problem| problem.position);
        if self.unlisted > 0 {
            let message = format!("and {} more problems", self.unlisted);
            self.problems.push(Problem { position: None, message });
        }
        Err(LoadError { path: None, problems: self.problems, io: None })
    }
}

/// The position of a byte offset, which a parser's error may put past the end or inside a character.
#[cfg(any(feature = "toml", feature = "json", feature = "yaml"))]
pub(super) fn position(text: &str, offset: usize) -> Position {
    Position::after(&text[..text.floor_char_boundary(offset)])
}
