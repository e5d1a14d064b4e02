//! What the log and the application's callback are told of each decision.

use std::fmt;

use tracing::Level;

use super::judge::Case;
use super::ruling::{Asker, Ground, Ruling};
use crate::decision::roles::Roles;
use crate::error::IdKind;
use crate::model::Model;
use crate::model::rule::Rule;
use crate::model::shown::OrAll;

/// What became of a request, or of one requirement within it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// A rule allowed it.
    Allowed,
    /// Its route is public.
    Public,
    /// The layer left it to an annotation or to the handler.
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

/// One decision of the middleware, an annotation or `Access::require`, as `on_decision` sees it.
/// Printed, it is the log's message.
pub struct Decision<'a> {
    pub(crate) case: &'a Case<'a>,
    pub(crate) ruling: &'a Ruling<'a>,
    pub(crate) model: &'a Model,
    pub(crate) outcome: Outcome,
}

impl Decision<'_> {
    /// What became of the request.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The caller; `None` if the request had no [`Roles`].
    pub fn caller(&self) -> Option<&Roles> {
        self.case.caller
    }

    /// The request's method.
    pub fn method(&self) -> &str {
        self.case.method
    }

    /// The request's path as sent, without its query.
    pub fn path(&self) -> &str {
        self.case.path
    }

    /// The resource checked; `None` for all resources, or if no rule was consulted.
    pub fn resource(&self) -> Option<&str> {
        self.ruling.resource
    }

    /// The privilege wanted; `None` for all privileges, or if no rule was consulted.
    pub fn privilege(&self) -> Option<&str> {
        self.ruling.privilege
    }

    /// The deciding rule, if a rule decided.
    pub fn rule(&self) -> Option<Rule> {
        let Ground::Rules(hit) = self.ruling.ground else { return None };
        hit.map(|hit| self.model.rule(hit))
    }

    #[inline]
    pub(crate) fn log(&self) {
        // An event's level is part of its call site, hence one expansion for each.
        macro_rules! event {
            ($level:ident) => {
                tracing::event!(
                    target: "acl",
                    Level::$level,
                    outcome = self.outcome.as_str(),
                    user = self.caller().and_then(Roles::user),
                    roles = self.caller().map(|roles| tracing::field::debug(roles.iter().collect::<Vec<_>>())),
                    method = self.method(),
                    path = self.path(),
                    resource = self.resource(),
                    privilege = self.privilege(),
                    rule = self.rule().map(tracing::field::display),
                    "{self}"
                )
            };
        }
        match (self.ruling.ground, self.outcome) {
            (Ground::Unknown(_) | Ground::Unchecked, _) => event!(ERROR),
            (_, Outcome::WouldRefuse) => event!(WARN),
            (_, Outcome::Refused) => event!(INFO),
            _ => event!(DEBUG),
        }
    }
}

impl fmt::Display for Decision<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Ruling { resource, privilege, asker, ground } = *self.ruling;
        let resource = OrAll(IdKind::Resource, resource);
        let privilege = OrAll(IdKind::Privilege, privilege);
        let wanted = format_args!("{asker} asks for {privilege} on {resource}");
        write!(f, "{}: ", self.outcome)?;
        match ground {
            Ground::Deferred if matches!(asker, Asker::Method) => f.write_str("by defer_all"),
            Ground::Public | Ground::Deferred => write!(f, "by {asker}"),
            Ground::BadPath(fault) => write!(f, "the path has {fault}"),
            Ground::Unchecked => f.write_str(
                "a deferred route answered with nothing required and granted; annotate it with \
                 `require`, or call `access.require(..)?` in its handler",
            ),
            Ground::Unknown(IdKind::Role) => write!(f, "{wanted}; the anonymous role is unknown"),
            Ground::Unknown(kind) => write!(f, "{wanted}; the policy has no such {kind}"),
            Ground::Rules(_) => match self.rule() {
                Some(rule) => write!(f, "{wanted}; the rule is {rule}"),
                None => write!(f, "{wanted}; no rule allows it"),
            },
        }?;
        self.case.failure.get().map_or(Ok(()), |failure| write!(f, "; the condition {failure}"))
    }
}

impl fmt::Debug for Decision<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Decision({} {:?} {self})", self.method(), self.path())
    }
}
