//! The ways in which a decision can come out.

use std::fmt;

/// The result of a [`Decision`](crate::Decision) on a request, or on one check within it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// A rule allowed it.
    Allowed,
    /// Its route is public.
    Public,
    /// It was let through, and its route must still make a check, with `require` or in the handler.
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
    /// 500: the application has a fault. The middleware is missing, a route did not make the check
    /// or use the filter that was left to it, no filter can be made, or an object cannot be loaded.
    ///
    /// The fault is logged with its fix. It never goes through `on_refusal`, which could hide it.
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
