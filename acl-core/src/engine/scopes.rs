//! The scopes that a policy declares.

use super::check::Ambiguous;
use crate::error::{Error, IdKind};
use crate::expression::declared::check_word;
use crate::limits;
use crate::model::roles::HeldAt;
use crate::model::suggest::Suggestions;

pub(crate) const NO_NESTING: &str =
    "it takes no part in nesting: its values must be unique everywhere";

/// In `held_in`, it stands for the roles that a caller holds everywhere.
pub(crate) const GLOBAL: &str = "global";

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
    Many,
}

#[derive(Debug, Clone)]
enum Shape {
    /// An object has one value. The scopes that it lies within are listed outermost first.
    One { outer: Box<[usize]> },
    /// An object has a list of values.
    Many,
}

impl Scopes {
    pub(super) fn add(&mut self, name: &str, kind: ScopeKind<'_>) -> Result<(), Error> {
        check_word(IdKind::Scope, name)?;
        if self.number(name).is_some() {
            return Err(Error::duplicate(IdKind::Scope, name));
        }
        let shape = match kind {
            ScopeKind::Plain => Shape::One { outer: Box::default() },
            ScopeKind::Many => Shape::Many,
            ScopeKind::Within(outer) => {
                let at = self.number(outer).ok_or_else(|| Error::unknown(IdKind::Scope, outer))?;
                if self.is_many(at) {
                    return Err(Error::ManyScope { name: outer.into(), reason: NO_NESTING });
                }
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

    /// As `held_in` names it.
    pub(crate) fn name(&self, at: HeldAt) -> &str {
        at.map_or(GLOBAL, |scope| &self.declared[scope])
    }

    pub(crate) fn kind(&self, scope: usize) -> ScopeKind<'_> {
        match self.outer(scope).last() {
            Some(&outer) => ScopeKind::Within(&self.declared[outer]),
            None if self.is_many(scope) => ScopeKind::Many,
            None => ScopeKind::Plain,
        }
    }

    #[inline]
    pub(crate) fn is_plain(&self, scope: usize) -> bool {
        matches!(&self.shapes[scope], Shape::One { outer } if outer.is_empty())
    }

    #[inline]
    pub(crate) fn is_many(&self, scope: usize) -> bool {
        matches!(self.shapes[scope], Shape::Many)
    }

    /// The scopes that this one lies within, outermost first.
    #[inline]
    pub(crate) fn outer(&self, scope: usize) -> &[usize] {
        match &self.shapes[scope] {
            Shape::One { outer } => outer,
            Shape::Many => &[],
        }
    }

    /// The scopes whose values a membership of this one names: the outer ones, and then itself.
    pub(crate) fn nesting(&self, scope: usize) -> impl Iterator<Item = usize> + Clone {
        self.outer(scope).iter().copied().chain([scope])
    }

    pub(super) fn describe_undeclared(&self, scope: &str, suggestions: &mut Suggestions) -> String {
        let hint = suggestions.did_you_mean(scope, self.declared.iter().map(|it| &**it));
        format!(
            "the caller's roles in {scope:?} grant nothing, since the policy's `scopes` lacks it{hint}"
        )
    }
}

/// Why a scope's value denies a check before any rule is consulted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ScopeFault {
    /// The object and the request disagree, or the request has something that is not one text.
    Disagreement,
    /// The scope has one value, and the object's attribute is not a text or a number.
    NotOneValue,
    /// The path spells one of the caller's memberships in another way.
    NearMiss,
    /// It is the innermost value of a membership of the wrong depth, which might be a ban.
    WrongDepth,
    /// The scope has many values, and the object's attribute is not a list of texts or numbers.
    NotAList,
    /// The scope has many values, and the request's is not among the object's.
    NotListed,
    /// The scope has many values, and with no object only the request's is known.
    NameAlone,
    /// The scope has many values, and the object lacks one that the object of `within` has.
    NotBelow,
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
            Self::NotOneValue => format!(
                "the object's {scope} is not one string or int; for a list, give the scope `many`"
            ),
            Self::NearMiss => format!(
                "the path's {{{scope}}} is another spelling of a value in which the caller holds roles"
            ),
            Self::NotAList => format!("the object's {scope} is not a list of strings or ints"),
            Self::NotListed => format!("the object does not list the request's {scope}"),
            Self::NotBelow => {
                format!("the object does not list each {scope} of the one given to `within`")
            }
            Self::NameAlone => format!(
                "the request names one {scope}, and only an object can list the others, in which \
                 the caller might be banned: check the object"
            ),
            Self::WrongDepth => format!(
                "the caller's membership of this {scope} has the wrong depth, and might be a ban"
            ),
        }
    }
}
