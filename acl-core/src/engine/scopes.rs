//! The scopes that a policy declares, and their values in one check.

use std::borrow::Cow;
use std::sync::{Mutex, PoisonError};

use super::arguments::Who;
use super::check::{Ambiguous, Check};
use super::roles::Roles;
use crate::error::{Error, IdKind};
use crate::expression::declared::check_word;
use crate::model::attribute::AttributeValue;
use crate::model::suggest::did_you_mean;

/// Callers' scopes may come from tokens, so only so many are remembered as logged.
const LOGGED: usize = 16;

#[derive(Debug, Default)]
pub(crate) struct Scopes {
    pub(crate) declared: Vec<Box<str>>,
    logged: Mutex<Vec<Box<str>>>,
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
    fn has(&self, name: &str) -> bool {
        self.declared.iter().any(|scope| **scope == *name)
    }

    /// What is wrong with each of a caller's scopes that the policy does not declare.
    pub(crate) fn undeclared<'a>(
        &'a self,
        caller: &'a Roles,
    ) -> impl Iterator<Item = (&'a str, impl FnOnce() -> String)> {
        caller.scopes().map(|(scope, _)| scope).filter(|scope| !self.has(scope)).map(move |scope| {
            let hint = move || did_you_mean(scope, self.declared.iter().map(|it| &**it));
            (scope, move || format!("the caller's roles in {scope:?} grant nothing, since the policy's `scopes` lacks it{}", hint()))
        })
    }

    /// Once for each scope and version of the policy.
    pub(crate) fn log_undeclared(&self, caller: &Roles) {
        for (scope, message) in self.undeclared(caller) {
            let mut logged = self.logged.lock().unwrap_or_else(PoisonError::into_inner);
            if logged.len() < LOGGED && !logged.iter().any(|it| **it == *scope) {
                logged.push(scope.into());
                drop(logged);
                tracing::error!(target: "acl", "{}", message());
            }
        }
    }
}

impl Clone for Scopes {
    fn clone(&self) -> Self {
        Self { declared: self.declared.clone(), logged: Mutex::default() }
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
) -> Result<Option<Cow<'a, str>>, ScopeFault> {
    if let given @ Some(_) = text(check.facts.attribute(scope))? {
        return Ok(given);
    }
    let Some(param) = check.facts.param(scope)? else { return Ok(None) };
    if let Who::Held(caller) = check.who
        && caller.memberships(scope).is_some_and(|all| all.is_near_miss(param))
    {
        return Err(ScopeFault::NearMiss);
    }
    Ok(Some(Cow::Borrowed(param)))
}

/// The value that says which scoped roles are held.
#[inline]
pub(crate) fn value<'a>(
    check: &Check<'a>,
    scope: &str,
) -> Result<Option<Cow<'a, str>>, ScopeFault> {
    let requested = request_value(check, scope)?;
    let Some(object) = check.object() else { return Ok(requested) };
    match text(object.attribute(scope))? {
        Some(own) if requested.is_some_and(|requested| requested != own) => {
            Err(ScopeFault::Disagreement)
        }
        own => Ok(own),
    }
}
