//! The scopes that a policy declares, and their values in one check.

use std::borrow::Cow;

use super::check::{Ambiguous, Check};
use super::memberships::Memberships;
use super::roles::Roles;
use crate::error::{Error, IdKind};
use crate::expression::declared::check_word;
use crate::model::attribute::AttributeValue;
use crate::model::suggest::did_you_mean;

#[derive(Debug, Clone, Default)]
pub(crate) struct Scopes {
    pub(crate) declared: Vec<Box<str>>,
}

impl Scopes {
    pub(crate) fn add(&mut self, name: &str) -> Result<(), Error> {
        check_word(IdKind::Scope, name)?;
        if self.has(name) {
            return Err(Error::duplicate(IdKind::Scope, name));
        }
        self.declared.push(name.into());
        Ok(())
    }

    #[inline]
    pub(super) fn has(&self, name: &str) -> bool {
        self.declared.iter().any(|scope| **scope == *name)
    }

    /// What is wrong with each of a caller's scopes that the policy does not declare.
    pub(crate) fn undeclared<'a>(
        &'a self,
        caller: &'a Roles,
    ) -> impl Iterator<Item = (&'a str, impl FnOnce() -> String)> {
        let scopes = caller.scopes().map(|(scope, _)| scope).filter(|scope| !self.has(scope));
        scopes.map(move |scope| (scope, move || self.describe_undeclared(scope)))
    }

    pub(super) fn describe_undeclared(&self, scope: &str) -> String {
        let hint = did_you_mean(scope, self.declared.iter().map(|it| &**it));
        format!(
            "the caller's roles in {scope:?} grant nothing, since the policy's `scopes` lacks it{hint}"
        )
    }
}

#[inline]
fn text(value: AttributeValue<'_>) -> Result<Option<Cow<'_, str>>, Ambiguous> {
    match value {
        AttributeValue::Missing => Ok(None),
        value => value.into_text().map(Some).ok_or(Ambiguous),
    }
}

/// Why a scope's value denies a check before any rule is consulted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ScopeFault {
    /// The object and the request disagree, or either has something that is not one text.
    Disagreement,
    /// The path spells one of the caller's memberships in another way.
    NearMiss,
}

impl From<Ambiguous> for ScopeFault {
    fn from(Ambiguous: Ambiguous) -> Self {
        Self::Disagreement
    }
}

impl ScopeFault {
    pub(crate) fn describe(self, scope: &str) -> String {
        match self {
            Self::Disagreement => format!("the object and the request do not agree on one {scope}"),
            Self::NearMiss => format!(
                "the path's {{{scope}}} is another spelling of a value in which the caller holds roles"
            ),
        }
    }
}

/// The context's attribute, or else the path parameter.
#[inline]
pub(crate) fn request_value<'a>(
    check: &Check<'a>,
    scope: &str,
    memberships: Option<&Memberships>,
) -> Result<Option<Cow<'a, str>>, ScopeFault> {
    if let given @ Some(_) = text(check.facts.attribute(scope))? {
        return Ok(given);
    }
    let Some(param) = check.facts.param(scope)? else { return Ok(None) };
    if memberships.is_some_and(|all| all.is_near_miss(param)) {
        return Err(ScopeFault::NearMiss);
    }
    Ok(Some(Cow::Borrowed(param)))
}

/// The value that says which scoped roles are held.
#[inline]
pub(crate) fn value<'a>(
    check: &Check<'a>,
    scope: &str,
    memberships: Option<&Memberships>,
) -> Result<Option<Cow<'a, str>>, ScopeFault> {
    let requested = request_value(check, scope, memberships)?;
    let Some(object) = check.object() else { return Ok(requested) };
    match text(object.attribute(scope))? {
        Some(own) if requested.is_some_and(|requested| requested != own) => {
            Err(ScopeFault::Disagreement)
        }
        own => Ok(own),
    }
}
