//! What the gate found out about one request.

use std::fmt;

use crate::decision::engine::allows;
use crate::error::IdKind;
use crate::model::slots::Hit;
use crate::routes::route::Route;
use crate::routes::spelling::BadPath;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Ruling<'a> {
    /// `None` is all, or that no rule was consulted.
    pub(crate) resource: Option<&'a str>,
    pub(crate) privilege: Option<&'a str>,
    pub(crate) asker: Asker<'a>,
    pub(crate) ground: Ground<'a>,
}

/// Who wanted the privilege.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Asker<'a> {
    Method,
    Pattern(&'a Route),
    Annotation,
    Handler,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Ground<'a> {
    /// The deciding rule; with none, the default denies.
    Rules(Option<Hit<'a>>),
    Public,
    Deferred,
    BadPath(BadPath),
    Unknown(IdKind),
    /// A deferred route answered, and nothing had been granted.
    Unchecked,
}

impl<'a> Ruling<'a> {
    pub(crate) fn without_rules(asker: Asker<'a>, ground: Ground<'a>) -> Self {
        Self { resource: None, privilege: None, asker, ground }
    }

    #[inline]
    pub(crate) fn passes(&self) -> bool {
        match self.ground {
            Ground::Rules(hit) => allows(hit),
            Ground::Public | Ground::Deferred => true,
            Ground::BadPath(_) | Ground::Unknown(_) | Ground::Unchecked => false,
        }
    }
}

impl fmt::Display for Asker<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Method => f.write_str("the method"),
            Self::Pattern(route) => write!(f, "the pattern {:?}", route.pattern.to_string()),
            Self::Annotation => f.write_str("an annotation"),
            Self::Handler => f.write_str("the handler"),
        }
    }
}
