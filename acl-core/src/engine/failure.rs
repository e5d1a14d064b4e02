//! A condition's failure.

use std::borrow::Cow;
use std::fmt;

/// The error of a condition that could not be evaluated. `?` converts any error into one.
///
/// A failure never grants access: an allow with that condition is skipped, and a deny with it
/// applies.
#[derive(Debug, Clone)]
pub struct ConditionError(pub(super) Cow<'static, str>);

impl ConditionError {
    /// A failure with this message, which explanations and the audit log show.
    pub fn new(message: impl Into<Cow<'static, str>>) -> Self {
        Self(message.into())
    }
}

impl<E: std::error::Error> From<E> for ConditionError {
    fn from(error: E) -> Self {
        Self::new(error.to_string())
    }
}

impl fmt::Display for ConditionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
