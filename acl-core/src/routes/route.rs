//! A pattern together with what it says, which fixes the requests that it matches.

use std::fmt;

use super::method::Method;
use super::pattern::{Pattern, Segment};
use crate::error::Error;
use crate::model::id::{PrivilegeId, ResourceId};
use crate::model::rule::Shown;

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

/// The requests that a route matches. Equal shapes match the same requests.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Shape {
    /// The method, or any.
    pub method: Option<Method>,
    /// Each decoded literal, or `None` for any segment.
    pub segments: Vec<Option<Box<str>>>,
    /// Whether it also matches everything below.
    pub open: bool,
}

impl Route {
    pub(crate) fn new(pattern: &str, target: Target) -> Result<Self, Error> {
        Ok(Self { pattern: Pattern::parse(pattern)?, target })
    }

    /// Routers disagree on whether `{*rest}` may be empty, so the answer is the one that refuses:
    /// it may where it guards a resource, and may not where it exempts from the check.
    pub fn shape(&self) -> Shape {
        let Pattern { method, segments, rest, .. } = &self.pattern;
        let segments = segments.iter().map(|segment| match segment {
            Segment::Literal(decoded, _) => Some(decoded.clone()),
            Segment::Param(_) => None,
        });
        let needs_one_more = rest.is_some() && self.resource().is_none();
        Shape {
            method: method.clone(),
            segments: segments.chain(needs_one_more.then_some(None)).collect(),
            open: rest.is_some() || matches!(self.target, Target::Resource(_, None)),
        }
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
