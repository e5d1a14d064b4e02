//! Gathers a file's problems, and gives them their lines and columns.

use std::cell::OnceCell;

use super::error::{LoadError, Position, Problem};
use super::quoting::offset_within;
use crate::limits;

/// Where a value starts. Its parser knows how to make a byte offset of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct At(pub(super) usize);

/// Text from the file, with its place.
#[derive(Debug, Clone, Copy)]
pub(super) struct Word<'n> {
    pub(super) text: &'n str,
    pub(super) at: At,
}

pub(super) struct Report<'t> {
    text: &'t str,
    /// Gives `None` where the source has no text.
    offset: &'t dyn Fn(At) -> Option<usize>,
    line_breaks: OnceCell<Vec<usize>>,
    problems: Vec<Problem>,
    unlisted: usize,
}

impl<'t> Report<'t> {
    pub(super) fn new(text: &'t str, offset: &'t dyn Fn(At) -> Option<usize>) -> Self {
        Self { text, offset, line_breaks: OnceCell::new(), problems: Vec::new(), unlisted: 0 }
    }

    pub(super) fn line(&self, at: At) -> Option<usize> {
        let offset = (self.offset)(at)?;
        let breaks = self
            .line_breaks
            .get_or_init(|| self.text.match_indices('\n').map(|(at, _)| at).collect());
        Some(1 + breaks.partition_point(|&at| at < offset))
    }

    /// Past the limit, problems are only counted, since wording one can take a search.
    pub(super) fn add_with(&mut self, at: At, message: impl FnOnce(&Self) -> String) {
        if self.problems.len() < limits::PROBLEMS {
            let position = (self.offset)(at).map(|offset| position(self.text, offset));
            self.problems.push(Problem { position, message: message(self) });
        } else {
            self.unlisted += 1;
        }
    }

    /// A problem at a byte of a string's value.
    pub(super) fn add_within(&mut self, Word { text, at }: Word<'_>, byte: usize, message: String) {
        let listed = self.problems.len();
        self.add(at, message);
        if let Some((problem, start)) = self.problems.get_mut(listed).zip((self.offset)(at)) {
            let source = self.text.get(start..).unwrap_or_default();
            problem.position = Some(position(self.text, start + offset_within(source, text, byte)));
        }
    }

    pub(super) fn add(&mut self, at: At, message: impl ToString) {
        self.add_with(at, |_| message.to_string());
    }

    /// ` at line 7`, or nothing if the source has no lines.
    pub(super) fn line_of(&self, at: At) -> String {
        self.line(at).map(|line| format!(" at line {line}")).unwrap_or_default()
    }

    pub(super) fn finish<T>(&mut self, value: Option<T>) -> Result<T, LoadError> {
        if let Some(value) = value.filter(|_| self.problems.is_empty()) {
            return Ok(value);
        }
        self.problems.sort_by_key(|problem| problem.position);
        if self.unlisted > 0 {
            let message = format!("and {} more problems", self.unlisted);
            self.problems.push(Problem { position: None, message });
        }
        Err(LoadError { path: None, problems: std::mem::take(&mut self.problems), io: None })
    }
}

/// The position of a byte offset, which a parser's error may put past the end or inside a character.
pub(super) fn position(text: &str, offset: usize) -> Position {
    Position::after(&text[..text.floor_char_boundary(offset)])
}
