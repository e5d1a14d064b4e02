//! A pattern together with what it says, which fixes the requests that it matches.

use std::fmt;

use super::pattern::Pattern;
use super::shape::{End, Part, Shape};
use crate::error::Error;
use crate::model::id::{PrivilegeId, ResourceId};
use crate::model::shown::Shown;

/// What a route says of its requests.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Target {
    /// They concern this resource, and need this privilege in place of the method's.
    Resource(ResourceId, Option<PrivilegeId>),
    /// Anyone may make them.
    Public,
    /// An annotation or the handler decides.
    Deferred,
}

impl Target {
    /// Checks the form of both ids.
    pub fn resource(resource: &str, privilege: Option<&str>) -> Result<Self, Error> {
        Ok(Self::Resource(ResourceId::new(resource)?, privilege.map(PrivilegeId::new).transpose()?))
    }
}

/// A pattern and its target.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Route {
    /// The pattern.
    pub pattern: Pattern,
    /// What it says.
    pub target: Target,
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
    pub(crate) fn new(pattern: &str, target: Target) -> Result<Self, Error> {
        Ok(Self { pattern: Pattern::parse(pattern)?, target })
    }

    /// Routers disagree on whether `{*rest}` may be empty, so the answer is the one that refuses:
    /// it may where it guards a resource, and may not where it exempts from the check.
    pub(crate) fn shape(&self, matching: Matching) -> Shape {
        let Pattern { method, segments, rest, slash, .. } = &self.pattern;
        let one_more = (rest.is_some() && self.resource().is_none()).then(Part::bare);
        let parts = segments.iter().map(|segment| segment.part.clone()).chain(one_more).collect();
        let end = match matching {
            _ if rest.is_some() => End::Open,
            Matching::Covering if matches!(self.target, Target::Resource(_, None)) => End::Open,
            Matching::Strict if *slash => End::Slash,
            _ => End::Closed,
        };
        Shape { method: method.clone(), parts, end }
    }

    /// The resource that it names.
    pub fn resource(&self) -> Option<&ResourceId> {
        if let Target::Resource(resource, _) = &self.target { Some(resource) } else { None }
    }

    /// The privilege that it names.
    pub fn privilege(&self) -> Option<&PrivilegeId> {
        if let Target::Resource(_, privilege) = &self.target { privilege.as_ref() } else { None }
    }

    /// The resource whose home this is.
    pub(crate) fn home_of(&self) -> Option<&ResourceId> {
        self.resource().filter(|_| self.pattern.method.is_none() && self.privilege().is_none())
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} ", self.pattern.to_string())?;
        match &self.target {
            Target::Resource(resource, None) => write!(f, "({})", Shown(resource)),
            Target::Resource(resource, Some(privilege)) => {
                write!(f, "({} on {})", Shown(privilege), Shown(resource))
            }
            Target::Public => f.write_str("(public)"),
            Target::Deferred => f.write_str("(deferred)"),
        }
    }
}
