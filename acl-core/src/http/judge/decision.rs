//! What was decided of a request, and why.

use std::fmt;

use super::request::Request;
use super::requirements::Source;
use super::verdict::{Reason, Verdict};
use crate::acl::Acl;
use crate::caller::roles::Roles;
use crate::model::rule::{Rule, RuleReason};

/// One decision of a [`Judge`](crate::Judge), the middleware, an annotation or `Access::require`.
/// Printed, it says why, as the audit log does:
///
/// ```text
/// allowed: the method asks for read on news; the rule is allow read on news to guest
/// ```
#[must_use = "a decision that nobody reads guards nothing"]
pub struct Decision<'a> {
    pub(crate) acl: &'a Acl,
    pub(crate) request: Request<'a>,
    pub(crate) verdict: Verdict<'a>,
    /// Report-only mode lets it through.
    pub(crate) report_only: bool,
}

impl<'a> Decision<'a> {
    /// A refusal, until something says otherwise.
    #[inline]
    pub(crate) fn new(acl: &'a Acl, request: Request<'a>, source: Source<'a>) -> Self {
        Self { acl, request, verdict: Verdict { source, ..Verdict::default() }, report_only: false }
    }

    /// Each scope in which roles were held, with those roles. Its value is an attribute's.
    pub(crate) fn scoped_roles(&self) -> Vec<(&str, &[Box<str>])> {
        let held = self.verdict.search_notes.held.iter().filter_map(|&(scope, list)| {
            let scope = &*self.acl.engine.scopes.declared[scope];
            Some((scope, self.caller()?.memberships(scope)?.list(list)))
        });
        held.collect()
    }

    #[inline]
    pub(crate) fn passes(&self) -> bool {
        self.verdict.passes()
    }

    /// What became of the request.
    #[inline]
    pub fn outcome(&self) -> Outcome {
        match self.verdict.reason {
            _ if !self.passes() && self.report_only => Outcome::WouldRefuse,
            _ if !self.passes() => Outcome::Refused,
            _ if self.verdict.pending.is_some() => Outcome::Deferred,
            Reason::Public => Outcome::Public,
            _ => Outcome::Allowed,
        }
    }

    /// Whether a rule allowed it or its route is public. A deferred request is not allowed yet.
    pub fn is_allowed(&self) -> bool {
        matches!(self.outcome(), Outcome::Allowed | Outcome::Public)
    }

    /// The kind of refusal, if the outcome is [`Outcome::Refused`].
    #[inline]
    pub fn refusal(&self) -> Option<RefusalKind> {
        (self.outcome() == Outcome::Refused).then(|| match self.verdict.reason {
            Reason::BadPath(_) => RefusalKind::BadPath,
            Reason::Stale => RefusalKind::Unavailable,
            Reason::Unchecked(_)
            | Reason::RefusalDropped
            | Reason::Mistake
            | Reason::Unfilterable
            | Reason::NotLoaded => RefusalKind::Misconfigured,
            Reason::NoSuchObject | Reason::BadKey => RefusalKind::NotFound,
            _ if self.verdict.is_hidden => RefusalKind::NotFound,
            _ if self.caller().is_some() => RefusalKind::Forbidden,
            _ => RefusalKind::Unauthenticated,
        })
    }

    /// The caller; `None` if the request had no [`Roles`].
    pub fn caller(&self) -> Option<&Roles> {
        self.request.caller
    }

    /// The request's method.
    pub fn method(&self) -> &str {
        self.request.method
    }

    /// The request's path as it is routed, without its query.
    pub fn path(&self) -> &str {
        self.request.path
    }

    /// The resource that was checked. It is `None` if the check was about all resources, or if no
    /// rule was consulted.
    pub fn resource(&self) -> Option<&str> {
        self.verdict.resource
    }

    /// The privilege that was asked for. It is `None` if the check was about all privileges, or if
    /// no rule was consulted.
    pub fn privilege(&self) -> Option<&str> {
        self.verdict.privilege
    }

    /// The index in [`Roles::limits`] of the limit that refused, if the caller's own roles allow
    /// and a limit does not.
    pub fn limit(&self) -> Option<usize> {
        let is_of_rules =
            matches!(self.verdict.reason, Reason::Rule(_) | Reason::Scope(..) | Reason::NoObject);
        self.verdict.search_notes.limit.filter(|_| is_of_rules && !self.passes())
    }

    /// What the rule that refused says to the caller.
    pub(crate) fn told(&self) -> Option<&RuleReason> {
        self.verdict.told.as_ref().filter(|_| !self.verdict.is_hidden)
    }

    /// The deciding rule, if a rule decided.
    pub fn rule(&self) -> Option<Rule> {
        let Reason::Rule(hit) = self.verdict.reason else { return None };
        hit.map(|hit| self.acl.engine.model.rule(hit))
    }
}

/// The result of a [`Decision`](crate::Decision) on a request, or on one check within it.
///
/// It is not an [`Effect`](crate::Effect), which is what a rule says, nor an
/// [`Answer`](crate::Answer), which is about all of a resource's objects.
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

/// When a refusal hides that its object exists. It applies to [`on_object`](crate::on_object),
/// [`on_change`](crate::on_change) and `require_found`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Hiding {
    /// An object that the caller may not read gives 404. But a route first gives 401 or 403 to
    /// whoever could be allowed on no object, and loads nothing for them.
    #[default]
    IfAnyAllowed,
    /// A caller who has signed in gets 404 for every object that they may not read. A `per_object`
    /// route gives it to whoever could read none, and `require` still gives 403.
    Always,
    /// An object that exists and is refused gives 401 or 403, so anyone who may use the route can
    /// learn which exist.
    Never,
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
    /// or use the filter that was left to it, no filter can be made, an object cannot be loaded, or a
    /// write cannot be checked.
    ///
    /// The fault is logged with its fix. It never goes through `on_refusal`, which could hide it.
    Misconfigured,
    /// 503: the policy's replica is past its limit on staleness, and the route is not public.
    Unavailable,
    /// 404: the object of [`on_object`](crate::on_object) or `require_found` does not exist, or the
    /// caller may not read it. Only the log tells which.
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
