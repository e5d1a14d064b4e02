//! A pattern together with what it says, which fixes the requests that it matches.

use std::fmt;

use super::pattern::Pattern;
use super::shape::{End, Part, Shape};
use crate::error::Error;
use crate::http::needs::need::{Kind, Need, Wanted};
use crate::model::id::ResourceId;
use crate::model::shown::Shown;

/// A pattern, and what its requests need.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Route {
    /// The pattern.
    pub pattern: Pattern,
    /// A privilege on a resource, nothing, or an annotation's or the handler's decision.
    pub need: Need,
}

/// How patterns are matched.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Matching {
    /// Resources have homes, and a resource's pattern covers what is below it.
    #[default]
    Covering,
    /// The routes are a closed list, and each covers only what it spells.
    Strict,
}

impl Route {
    pub(crate) fn new(pattern: &str, need: Need) -> Result<Self, Error> {
        let pattern = Pattern::parse(pattern)?;
        pattern.doubt().iter().for_each(|doubt| tracing::warn!(target: "acl", "{doubt}"));
        Ok(Self { pattern, need })
    }

    /// Routers disagree on whether `{*rest}` may be empty, so the answer is the one that refuses:
    /// it may where it guards a resource, and may not where it exempts from the check.
    pub(crate) fn shape(&self, matching: Matching) -> Shape {
        let Pattern { method, segments, rest, slash, .. } = &self.pattern;
        let one_more = (rest.is_some() && self.need.resource.is_none()).then(Part::bare);
        let parts = segments.iter().map(|segment| segment.part.clone()).chain(one_more).collect();
        let end = match matching {
            _ if rest.is_some() => End::Open,
            Matching::Covering if self.covers() => End::Open,
            Matching::Strict if *slash => End::Slash,
            _ => End::Closed,
        };
        Shape { method: method.clone(), parts, end }
    }

    /// Whether it names a resource and leaves the privilege to the method.
    fn covers(&self) -> bool {
        self.need.resource.is_some() && self.need.privilege == Wanted::OfMethod
    }

    /// Whether an annotation or the handler decides.
    pub fn is_deferred(&self) -> bool {
        self.need.kind == Kind::Deferred
    }

    /// The resource whose home this is.
    pub fn home_of(&self) -> Option<&ResourceId> {
        self.covered().filter(|_| self.pattern.method.is_none())
    }

    /// The resource that it names, if it leaves the privilege to the method.
    pub fn covered(&self) -> Option<&ResourceId> {
        self.need.resource().filter(|_| self.covers())
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} ", self.pattern.to_string())?;
        match self.covered() {
            Some(resource) => write!(f, "({})", Shown(resource)),
            None => write!(f, "({})", self.need),
        }
    }
}
