//! What was decided of a request, and why.

use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};

use smallvec::SmallVec;
use tracing::Level;

use super::hints;
use super::request::Request;
use crate::acl::Acl;
use crate::engine::check::Target;
use crate::engine::decide::{Place, SearchObserver, allows};
use crate::engine::failure::ConditionError;
use crate::engine::roles::Roles;
use crate::engine::scopes::ScopeFault;
use crate::error::IdKind;
use crate::model::rule::Rule;
use crate::model::shown::OrAll;
use crate::model::slots::Hit;
use crate::routes::guarded::GuardedRoute;
use crate::routes::matched::Found;
use crate::routes::route::Route;
use crate::routes::spelling::BadPath;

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
    /// 401: the request has no [`Roles`], and anonymous callers are not allowed.
    Unauthenticated,
    /// 403: the caller is not allowed.
    Forbidden,
    /// 500: the middleware is missing, a deferred route required nothing, or no filter can be made.
    /// It is logged with the fix, and never goes through `on_refusal`, which could hide it.
    Misconfigured,
    /// 503: the policy's replica is past its limit on staleness, and the route is not public.
    Unavailable,
}

impl RefusalKind {
    /// The default HTTP status.
    pub fn status(self) -> u16 {
        match self {
            Self::BadPath => 400,
            Self::Unauthenticated => 401,
            Self::Forbidden => 403,
            Self::Misconfigured => 500,
            Self::Unavailable => 503,
        }
    }
}

/// Whose need was decided.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Source<'a> {
    Method,
    Pattern(&'a Route),
    Route(&'a GuardedRoute),
    Annotation,
    Handler,
    /// `Checked`.
    Object,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Reason<'a> {
    /// The deciding rule; with none, the default denies.
    Rule(Option<Hit<'a>>),
    Public,
    Deferred,
    BadPath(BadPath),
    /// No strict route matches.
    Unlisted,
    Unknown(IdKind),
    /// An annotation leaves its resource to a route that has none.
    NoResource,
    /// A deferred route answered, and nothing had been granted.
    Unchecked,
    /// The scope with this number has no value to go by.
    Scope(usize, ScopeFault),
    /// No object could be allowed.
    NoObject,
    /// The handler has a filter.
    Filtered,
    Unfilterable,
    Stale,
}

/// What the engine told on the way to a rule.
#[derive(Default)]
pub(crate) struct SearchNotes {
    /// The first condition that failed.
    failure: Option<ConditionError>,
    /// The numbers of each scope in which roles were held, and of their list.
    held: SmallVec<[(usize, usize); 1]>,
}

impl SearchObserver<'_> for SearchNotes {
    #[inline]
    fn meet(&mut self, _: Hit<'_>, holds: Result<bool, ConditionError>) {
        self.failure = self.failure.take().or(holds.err());
    }

    fn hold(&mut self, scope: usize, list: usize) {
        self.held.push((scope, list));
    }
}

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
    pub(crate) source: Source<'a>,
    /// `None` is all, or that no rule was consulted.
    pub(crate) resource: Option<&'a str>,
    pub(crate) privilege: Option<&'a str>,
    pub(crate) reason: Reason<'a>,
    /// Something further in still has to decide.
    pub(crate) deferred: bool,
    /// Report-only mode lets it through.
    pub(crate) report_only: bool,
    pub(crate) search_notes: SearchNotes,
    /// Why no filter could be made.
    pub(crate) detail: Option<Box<str>>,
    /// How the path was read, if a reading other than its plain meaning caused a refusal.
    pub(crate) reading: Option<Box<str>>,
}

impl<'a> Decision<'a> {
    /// A refusal, until something says otherwise.
    #[inline]
    pub(crate) fn new(acl: &'a Acl, request: Request<'a>, source: Source<'a>) -> Self {
        Self {
            acl,
            request,
            source,
            resource: None,
            privilege: None,
            reason: Reason::Rule(None),
            deferred: false,
            report_only: false,
            search_notes: SearchNotes::default(),
            detail: None,
            reading: None,
        }
    }

    /// Settles it without consulting a rule.
    #[inline]
    pub(crate) fn settle(&mut self, reason: Reason<'a>) {
        (self.resource, self.privilege, self.reason) = (None, None, reason);
    }

    /// Says what is asked, and refuses it if the policy lacks an id.
    #[inline]
    pub(crate) fn aim(
        &mut self,
        target: Target<'a>,
        privilege: Option<&'a str>,
        found: Found,
    ) -> ControlFlow<(), Place> {
        (self.resource, self.privilege) = (target.map(|(id, _)| id), privilege);
        self.search_notes.held.clear();
        if self.acl.engine.stale {
            self.reason = Reason::Stale;
            return Break(());
        }
        self.reason = Reason::Unknown(match (found.resource, found.privilege) {
            (Some(on), Some(to)) => return Continue((on, to)),
            (None, _) => IdKind::Resource,
            (_, None) => IdKind::Privilege,
        });
        Break(())
    }

    /// Each scope in which roles were held, with those roles. Its value is an attribute's.
    fn scoped_roles(&self) -> Vec<(&str, &[Box<str>])> {
        let held = self.search_notes.held.iter().filter_map(|&(scope, list)| {
            let scope = &*self.acl.engine.scopes.declared[scope];
            Some((scope, self.caller()?.memberships(scope)?.list(list)))
        });
        held.collect()
    }

    #[inline]
    pub(crate) fn passes(&self) -> bool {
        match self.reason {
            Reason::Rule(hit) => allows(hit),
            Reason::Public | Reason::Deferred | Reason::Filtered => true,
            _ => false,
        }
    }

    /// Whether the application is at fault, and not the caller. What a guarded route lacks is
    /// logged once, when the policy arrives.
    pub(crate) fn is_mistake(&self) -> bool {
        match self.reason {
            Reason::Unknown(_) => !matches!(self.source, Source::Route(_)),
            Reason::NoResource | Reason::Unchecked | Reason::Unfilterable => true,
            _ => false,
        }
    }

    /// What became of the request.
    #[inline]
    pub fn outcome(&self) -> Outcome {
        match self.reason {
            _ if !self.passes() && self.report_only => Outcome::WouldRefuse,
            _ if !self.passes() => Outcome::Refused,
            _ if self.deferred => Outcome::Deferred,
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
        (self.outcome() == Outcome::Refused).then(|| match self.reason {
            Reason::BadPath(_) => RefusalKind::BadPath,
            Reason::Stale => RefusalKind::Unavailable,
            Reason::Unchecked | Reason::Unfilterable => RefusalKind::Misconfigured,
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

    /// The resource checked; `None` for all resources, or if no rule was consulted.
    pub fn resource(&self) -> Option<&str> {
        self.resource
    }

    /// The privilege wanted; `None` for all privileges, or if no rule was consulted.
    pub fn privilege(&self) -> Option<&str> {
        self.privilege
    }

    /// The deciding rule, if a rule decided.
    pub fn rule(&self) -> Option<Rule> {
        let Reason::Rule(hit) = self.reason else { return None };
        hit.map(|hit| self.acl.engine.model.rule(hit))
    }

    /// Writes it to the audit log, a `tracing` event with the target `acl`. The adapters do this
    /// themselves.
    #[inline]
    pub fn log(&self) {
        // An event's level is part of its call site, hence one expansion for each.
        macro_rules! event {
            ($level:ident) => {
                tracing::event!(
                    target: "acl",
                    Level::$level,
                    outcome = self.outcome().as_str(),
                    user = self.caller().and_then(Roles::user),
                    roles = self.caller().map(|roles| tracing::field::debug(roles.iter().collect::<Vec<_>>())),
                    roles_in = Some(self.scoped_roles()).filter(|held| !held.is_empty()).map(tracing::field::debug),
                    method = self.method(),
                    path = self.path(),
                    resource = self.resource(),
                    privilege = self.privilege(),
                    rule = self.rule().map(tracing::field::display),
                    "{self}"
                )
            };
        }
        match self.outcome() {
            _ if self.is_mistake() => event!(ERROR),
            Outcome::WouldRefuse => event!(WARN),
            Outcome::Refused => event!(INFO),
            _ => event!(DEBUG),
        }
    }

    /// What may have gone wrong beside the rules, each as a clause.
    pub(crate) fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.passes() {
            return notes;
        }
        let model = &self.acl.engine.model;
        notes.extend(self.reading.iter().map(|how| format!("the path can be read {how}")));
        notes.extend(self.request.other_path.map(|other| hints::rewritten(self.path(), other)));
        if let Reason::Rule(_) | Reason::NoObject = self.reason {
            notes.extend(
                self.caller()
                    .into_iter()
                    .flat_map(|it| hints::of_caller(&self.acl.engine, it, self.scoped_roles())),
            );
            if !matches!(self.source, Source::Method) {
                notes.extend(self.privilege.and_then(|id| hints::unnamed_privilege(model, id)));
            }
        }
        notes
    }
}

impl fmt::Display for Decision<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { source, resource, privilege, reason, .. } = *self;
        let (on, to) = (OrAll(IdKind::Resource, resource), OrAll(IdKind::Privilege, privilege));
        let wanted = format_args!("{source} asks for {to} on {on}");
        write!(f, "{}: ", self.outcome())?;
        match reason {
            Reason::Deferred if matches!(source, Source::Method) => f.write_str("by defer_all"),
            Reason::Public | Reason::Deferred => write!(f, "by {source}"),
            Reason::BadPath(fault) => write!(f, "the path has {fault}"),
            Reason::Unlisted if self.reading.is_some() => f.write_str("no strict route matches"),
            Reason::Unlisted => f.write_str(&hints::line_to_add(&self.request)),
            Reason::Unchecked => f.write_str(
                "a deferred route answered with nothing required and granted; annotate it with \
                 `require` (unless it is `per_object`), take a `Checked`, or call \
                 `access.require(..)?` or `access.filter(..)?` in its handler",
            ),
            Reason::Scope(scope, fault) => {
                let scope = &self.acl.engine.scopes.declared[scope];
                write!(f, "{wanted}; {}", fault.describe(scope))
            }
            Reason::Stale => write!(f, "{}", crate::error::Error::Stale),
            Reason::NoObject => write!(f, "{wanted}; the rules allow it on no object"),
            Reason::Filtered => write!(f, "{wanted}, through a filter"),
            Reason::Unfilterable => {
                write!(f, "{wanted}; {}", self.detail.as_deref().unwrap_or_default())
            }
            Reason::NoResource => f.write_str(
                "an annotation names no resource, and nor does its route; add `on = \"..\"` to \
                 `#[require(..)]`, or `.on(\"..\")` to `require(..)`",
            ),
            Reason::Unknown(IdKind::Role) => {
                write!(f, "{wanted}; the anonymous or the signed-in role is unknown")
            }
            Reason::Unknown(kind) => {
                let id = if kind == IdKind::Resource { resource } else { privilege };
                let hint = hints::nearest(&self.acl.engine.model, kind, id.unwrap_or_default());
                write!(f, "{wanted}; the policy has no such {kind}{hint}")
            }
            Reason::Rule(_) => match self.rule() {
                Some(rule) => write!(f, "{wanted}; the rule is {rule}"),
                None => write!(f, "{wanted}; no rule allows it"),
            },
        }?;
        self.search_notes
            .failure
            .iter()
            .try_for_each(|failure| write!(f, "; the condition {failure}"))?;
        self.notes().iter().try_for_each(|note| write!(f, "; {note}"))?;
        match (source, reason) {
            (Source::Method, Reason::Rule(_)) if !self.passes() => f.write_str(
                "; to let an annotation decide instead, defer the route, or give it `annotated()` \
                 in `Routes`",
            ),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Decision<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Decision({} {:?} {self})", self.method(), self.path())
    }
}

impl fmt::Display for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Method => f.write_str("the method"),
            Self::Pattern(route) => write!(f, "the pattern {:?}", route.pattern.to_string()),
            Self::Route(route) => write!(f, "the route {:?}", route.line()),
            Self::Annotation => f.write_str("an annotation"),
            Self::Object => f.write_str("the checked object"),
            Self::Handler => f.write_str("the handler"),
        }
    }
}
