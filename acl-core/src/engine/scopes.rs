//! The scopes that a policy declares.

use super::check::Ambiguous;
use super::roles::Roles;
use crate::error::{Error, IdKind};
use crate::expression::declared::check_word;
use crate::limits;
use crate::model::suggest::did_you_mean;

/// A scope comes after those that it lies within. Others name it by its position, its number.
#[derive(Debug, Clone, Default)]
pub(crate) struct Scopes {
    pub(crate) declared: Vec<Box<str>>,
    shapes: Vec<Shape>,
}

/// What is declared of a scope beside its name.
#[derive(Debug, Clone, Copy)]
pub(crate) enum ScopeKind<'a> {
    Plain,
    Within(&'a str),
}

#[derive(Debug, Clone)]
enum Shape {
    /// An object has one value. The scopes that it lies within are listed outermost first.
    One { outer: Box<[usize]> },
}

impl Scopes {
    pub(crate) fn add(&mut self, name: &str, kind: ScopeKind<'_>) -> Result<(), Error> {
        check_word(IdKind::Scope, name)?;
        if self.number(name).is_some() {
            return Err(Error::duplicate(IdKind::Scope, name));
        }
        let shape = match kind {
            ScopeKind::Plain => Shape::One { outer: Box::default() },
            ScopeKind::Within(outer) => {
                let at = self.number(outer).ok_or_else(|| Error::unknown(IdKind::Scope, outer))?;
                if self.nesting(at).count() == limits::SCOPE_DEPTH {
                    let (kind, limit) = (IdKind::Scope, limits::SCOPE_DEPTH);
                    return Err(Error::TooDeep { kind, id: name.into(), limit });
                }
                Shape::One { outer: self.nesting(at).collect() }
            }
        };
        self.declared.push(name.into());
        self.shapes.push(shape);
        Ok(())
    }

    #[inline]
    pub(crate) fn number(&self, name: &str) -> Option<usize> {
        self.declared.iter().position(|scope| **scope == *name)
    }

    pub(crate) fn kind(&self, scope: usize) -> ScopeKind<'_> {
        match self.outer(scope).last() {
            Some(&outer) => ScopeKind::Within(&self.declared[outer]),
            None => ScopeKind::Plain,
        }
    }

    /// The scopes that this one lies within, outermost first.
    #[inline]
    pub(crate) fn outer(&self, scope: usize) -> &[usize] {
        match &self.shapes[scope] {
            Shape::One { outer } => outer,
        }
    }

    /// The scopes whose values a membership of this one names: the outer ones, and then itself.
    pub(crate) fn nesting(&self, scope: usize) -> impl Iterator<Item = usize> + Clone {
        self.outer(scope).iter().copied().chain([scope])
    }

    /// What is wrong with each of a caller's scopes that the policy does not declare.
    pub(crate) fn undeclared<'a>(
        &'a self,
        caller: &'a Roles,
    ) -> impl Iterator<Item = (&'a str, impl FnOnce() -> String)> {
        let scopes = caller.scopes().map(|(scope, _)| scope).filter(|it| self.number(it).is_none());
        scopes.map(move |scope| (scope, move || self.describe_undeclared(scope)))
    }

    pub(super) fn describe_undeclared(&self, scope: &str) -> String {
        let hint = did_you_mean(scope, self.declared.iter().map(|it| &**it));
        format!(
            "the caller's roles in {scope:?} grant nothing, since the policy's `scopes` lacks it{hint}"
        )
    }
}

/// Why a scope's value denies a check before any rule is consulted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ScopeFault {
    /// The object and the request disagree, or either has something that is not one text.
    Disagreement,
    /// The path spells one of the caller's memberships in another way.
    NearMiss,
    /// It is the innermost value of a membership of the wrong depth, which might be a ban.
    WrongDepth,
}

impl From<Ambiguous> for ScopeFault {
    fn from(Ambiguous: Ambiguous) -> Self {
        Self::Disagreement
    }
}

impl ScopeFault {
    pub(crate) fn describe(self, scope: &str) -> String {
        match self {
            Self::Disagreement => format!("the object and the request do not agree on one {scope}"),
            Self::NearMiss => format!(
                "the path's {{{scope}}} is another spelling of a value in which the caller holds roles"
            ),
            Self::WrongDepth => format!(
                "the caller's membership of this {scope} has the wrong depth, and might be a ban"
            ),
        }
    }
}
