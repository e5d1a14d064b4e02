//! The ways in which a decision can come out.

use std::fmt;

/// What became of a request, or of one need within it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// A rule allowed it.
    Allowed,
    /// Its route is public.
    Public,
    /// It is left to an annotation or to the handler.
    Deferred,
    /// It was refused.
    Refused,
    /// It would have been refused, and report-only mode let it through.
    WouldRefuse,
}

impl Outcome {
    /// A label for metrics: `allowed`, `public`, `deferred`, `refused` or `would-refuse`.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Allowed => "allowed",
            Self::Public => "public",
            Self::Deferred => "deferred",
            Self::Refused => "refused",
            Self::WouldRefuse => "would-refuse",
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// The kinds of refusal, each with its default status.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RefusalKind {
    /// 400: the path has a dot segment, a NUL, a broken escape or invalid UTF-8.
    BadPath,
    /// 401: the request has no [`Roles`](crate::Roles), and anonymous callers are not allowed.
    Unauthenticated,
    /// 403: the caller is not allowed.
    Forbidden,
    /// 500: the middleware is missing, a deferred or `per_object` route checked nothing, no filter can be made, or an
    /// object cannot be loaded.
    /// It is logged with the fix, and never goes through `on_refusal`, which could hide it.
    Misconfigured,
    /// 503: the policy's replica is past its limit on staleness, and the route is not public.
    Unavailable,
    /// 404: on a route with [`on_object`](crate::on_object), the object does not exist, or the caller
    /// may not read it. Only the log tells which.
    NotFound,
}

impl RefusalKind {
    /// The default HTTP status.
    pub fn status(self) -> u16 {
        match self {
            Self::BadPath => 400,
            Self::Unauthenticated => 401,
            Self::Forbidden => 403,
            Self::NotFound => 404,
            Self::Misconfigured => 500,
            Self::Unavailable => 503,
        }
    }
}
