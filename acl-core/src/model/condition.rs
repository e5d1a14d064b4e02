//! The `when` of a rule.

use std::fmt;

use super::logic::{Connective, Formula, Truth};
use super::shown::Shown;
use crate::error::{Error, IdKind};
use crate::limits;

/// The condition under which a rule applies: the name of one, or a combination of several. A string
/// converts to a name.
///
/// ```
/// use acl_core::Condition;
///
/// let when = Condition::all(["owner".into(), Condition::not("locked")]);
/// assert_eq!(when.to_string(), "all(owner, not(locked))");
/// ```
///
/// A combination fails only if its answer depends on a member that failed, so the order of its
/// members does not matter.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Condition(pub(crate) Expression);

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Expression {
    Named(Box<str>),
    All(Vec<Expression>),
    Any(Vec<Expression>),
    Not(Box<Expression>),
}

impl Condition {
    /// Holds when every member does.
    pub fn all(members: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self(Expression::All(members.into_iter().map(|member| member.into().0).collect()))
    }

    /// Holds when at least one member does.
    pub fn any(members: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self(Expression::Any(members.into_iter().map(|member| member.into().0).collect()))
    }

    /// Holds when `condition` is false, and fails when it fails.
    pub fn not(condition: impl Into<Self>) -> Self {
        Self(Expression::Not(Box::new(condition.into().0)))
    }

    /// The names that it mentions, repeats included.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.walk().filter_map(|(_, part)| part.name())
    }

    /// Refuses an empty combination, and nesting that later recursion could not afford.
    pub(crate) fn check_shape(&self) -> Result<(), Error> {
        let kind = IdKind::Condition;
        for (depth, part) in self.0.walk() {
            if depth > limits::CONDITION_DEPTH {
                let id = part.walk().find_map(|(_, part)| part.name()).unwrap_or_default().into();
                return Err(Error::TooDeep { kind, id, limit: limits::CONDITION_DEPTH });
            }
            if part.name().is_none() && part.members().is_empty() {
                return Err(Error::EmptyList { kind });
            }
        }
        Ok(())
    }
}

impl Expression {
    fn name(&self) -> Option<&str> {
        if let Self::Named(name) = self { Some(name) } else { None }
    }

    fn members(&self) -> &[Self] {
        match self {
            Self::Named(_) => &[],
            Self::All(members) | Self::Any(members) => members,
            Self::Not(inner) => std::slice::from_ref(inner),
        }
    }

    /// Every part with its depth, without recursion.
    fn walk(&self) -> impl Iterator<Item = (usize, &Self)> {
        let mut stack = vec![(0, self)];
        std::iter::from_fn(move || {
            let (depth, part) = stack.pop()?;
            stack.extend(part.members().iter().rev().map(|member| (depth + 1, member)));
            Some((depth, part))
        })
    }

    /// Whether it comes out as wanted, where `named` says that of each condition that it names.
    #[inline]
    pub(crate) fn by_names<'e, T: Truth>(
        &'e self,
        wanted: bool,
        mut named: impl FnMut(&'e str, bool) -> T,
    ) -> T {
        self.comes_out(wanted, &mut |test, wanted| named(test.name().unwrap_or_default(), wanted))
    }

    /// One form for all that differ only in the order of members.
    #[cfg(feature = "serde")]
    pub(crate) fn sorted(&self) -> Self {
        let mut members: Vec<_> = self.members().iter().map(Self::sorted).collect();
        members.sort();
        match self {
            Self::Named(_) => self.clone(),
            Self::All(_) => Self::All(members),
            Self::Any(_) => Self::Any(members),
            Self::Not(_) => Self::Not(Box::new(members.swap_remove(0))),
        }
    }
}

impl Formula for Expression {
    #[inline]
    fn connective(&self) -> Option<Connective<'_, Self>> {
        match self {
            Self::All(members) => Some(Connective::All(members)),
            Self::Any(members) => Some(Connective::Any(members)),
            Self::Not(inner) => Some(Connective::Not(inner)),
            Self::Named(_) => None,
        }
    }
}

impl From<&str> for Condition {
    fn from(name: &str) -> Self {
        Self(Expression::Named(name.into()))
    }
}

impl From<String> for Condition {
    fn from(name: String) -> Self {
        Self(Expression::Named(name.into()))
    }
}

impl From<&Condition> for Condition {
    fn from(condition: &Condition) -> Self {
        condition.clone()
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Named(name) => return Shown(name).fmt(f),
            Self::All(_) => "all(",
            Self::Any(_) => "any(",
            Self::Not(_) => "not(",
        })?;
        for (at, member) in self.members().iter().enumerate() {
            write!(f, "{}{member}", if at == 0 { "" } else { ", " })?;
        }
        f.write_str(")")
    }
}
