//! A rule as users see it.

use std::fmt;
use std::sync::Arc;

use super::condition::Condition;
use super::id::{PrivilegeId, ResourceId, RoleId};
use super::shown::OrAll;
use crate::error::{Error, IdKind};

/// What a rule does, or the result of a check.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// Access is granted.
    Allow,
    /// Access is refused.
    Deny,
    /// Access is refused, whatever other rules and the caller's other roles say. Only a rule has
    /// this effect.
    Forbid,
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Allow => "allow",
            Self::Deny => "deny",
            Self::Forbid => "forbid",
        })
    }
}

/// What a deny or a forbid tells whom it refuses. It is one word wide, since every slot has room for one.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct RuleReason(Arc<String>);

impl RuleReason {
    pub(crate) fn new(text: &str) -> Result<Self, Error> {
        if text.trim().is_empty() {
            Err(Error::EmptyReason)
        } else {
            Ok(Self(text.to_owned().into()))
        }
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

/// One allow, deny or forbid, for one combination of role, resource and privilege. A call such as
/// [`Acl::allow`](crate::Acl::allow) with lists makes one rule for each combination.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Rule {
    pub(crate) effect: Effect,
    pub(crate) role: Option<RoleId>,
    pub(crate) resource: Option<ResourceId>,
    pub(crate) privilege: Option<PrivilegeId>,
    pub(crate) condition: Option<Arc<Condition>>,
    pub(crate) reason: Option<RuleReason>,
}

impl Rule {
    /// Whether it allows, denies or forbids.
    pub fn effect(&self) -> Effect {
        self.effect
    }

    /// Its role; `None` is all roles.
    pub fn role(&self) -> Option<&RoleId> {
        self.role.as_ref()
    }

    /// Its resource; `None` is all resources.
    pub fn resource(&self) -> Option<&ResourceId> {
        self.resource.as_ref()
    }

    /// Its privilege; `None` is all privileges.
    pub fn privilege(&self) -> Option<&PrivilegeId> {
        self.privilege.as_ref()
    }

    /// Its condition, if it has one.
    pub fn condition(&self) -> Option<&Condition> {
        self.condition.as_deref()
    }

    /// What it tells a caller whom it refuses, if it is a deny or a forbid that says so.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_ref().map(RuleReason::as_str)
    }
}

/// Prints text such as `deny update on latest to staff when not(owner)`.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} {} on {} to {}",
            self.effect,
            OrAll(IdKind::Privilege, self.privilege.as_deref()),
            OrAll(IdKind::Resource, self.resource.as_deref()),
            OrAll(IdKind::Role, self.role.as_deref()),
        )?;
        self.condition.iter().try_for_each(|condition| write!(f, " when {condition}"))
    }
}
