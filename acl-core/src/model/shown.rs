//! How ids are worded in messages.

use std::fmt;

use crate::error::IdKind;

/// An id in a message: bare if it is one plain word, else quoted and escaped, so that it can
/// neither pass for the words around it nor start a line of its own.
#[derive(Debug, Clone, Copy)]
pub struct Shown<'a>(pub &'a str);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = |c: char| c.is_alphanumeric() || "-_.:/@".contains(c);
        if !self.0.is_empty() && self.0.chars().all(plain) {
            f.write_str(self.0)
        } else {
            write!(f, "{:?}", self.0)
        }
    }
}

/// An id in a message, or "all roles" and the like for `None`.
#[derive(Debug, Clone, Copy)]
pub struct OrAll<'a>(pub IdKind, pub Option<&'a str>);

impl fmt::Display for OrAll<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.1 {
            Some(id) => Shown(id).fmt(f),
            None => write!(f, "all {}s", self.0),
        }
    }
}
