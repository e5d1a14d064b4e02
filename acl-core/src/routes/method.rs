use std::fmt;

use crate::error::Error;

/// What each method needs unless the settings say otherwise. HEAD follows GET.
pub const DEFAULT_PRIVILEGES: [(&str, &str); 6] = [
    ("GET", "read"),
    ("OPTIONS", "read"),
    ("POST", "create"),
    ("PUT", "update"),
    ("PATCH", "update"),
    ("DELETE", "delete"),
];

/// An HTTP method as a policy names it, in upper case.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Method(Box<str>);

impl Method {
    /// Accepts any case. Words that look like "every method" are refused: as methods they would
    /// match nothing, and leave open what they were meant to guard.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let name = text.to_ascii_uppercase();
        let well_formed = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'));
        if well_formed && !matches!(&*name, "ANY" | "ALL") {
            Ok(Self(name.into()))
        } else {
            Err(Error::InvalidMethod { method: text.to_owned() })
        }
    }

    /// The name.
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
