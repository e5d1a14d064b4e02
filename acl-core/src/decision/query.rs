//! The question, as the engine and as conditions see it.

use std::any::{Any, TypeId, type_name};
use std::borrow::Cow;
use std::fmt;

use super::arguments::Who;
use super::conditions::ConditionError;
use super::context::Facts;
use crate::model::id::Resource;

#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub(crate) who: Who<'a>,
    /// The id and the object; `None` is all.
    pub(crate) target: Option<(&'a str, &'a dyn Resource)>,
    pub(crate) privilege: Option<&'a str>,
    pub(crate) facts: &'a dyn Facts,
}

/// What a condition sees: what was asked about, not the ancestor that holds the rule.
///
/// Whatever may be missing comes as a `Result`. With `?`, a missing fact fails the condition, which
/// never grants, and two missing facts never compare as equal.
pub struct Query<'a> {
    question: Question<'a>,
    role: Option<&'a str>,
    user: Option<Cow<'a, str>>,
}

impl<'a> Query<'a> {
    /// `seat` is the role's place in a list.
    pub(crate) fn new(question: Question<'a>, role: Option<&'a str>, seat: usize) -> Self {
        let user = match question.who {
            Who::All | Who::Nobody => None,
            Who::One(_, role) => role.user_id(),
            Who::Listed(list) => list.role(seat).and_then(|role| role.user_id()),
            Who::Held(roles) => roles.user().map(Cow::Borrowed),
        };
        Self { question, role, user: user.filter(|user| !user.is_empty()) }
    }

    /// The role being judged; `None` is all roles. A caller's roles are judged one by one.
    pub fn role(&self) -> Option<&str> {
        self.role
    }

    /// The resource asked about; `None` is all resources.
    pub fn resource(&self) -> Option<&str> {
        self.question.target.map(|(id, _)| id)
    }

    /// The privilege asked for; `None` is every privilege at once.
    pub fn privilege(&self) -> Option<&str> {
        self.question.privilege
    }

    /// The caller's user id.
    pub fn user(&self) -> Result<&str, ConditionError> {
        self.user.as_deref().ok_or_else(|| ConditionError::new("the caller has no user id"))
    }

    /// The user id of the checked object's owner.
    pub fn owner(&self) -> Result<Cow<'_, str>, ConditionError> {
        let owner = self.question.target.and_then(|(_, object)| object.owner_id());
        owner.filter(|owner| !owner.is_empty()).ok_or_else(|| {
            ConditionError::new(
                "no object with an owner id is being checked (in a service, defer the route and \
                 pass the object to `Access`)",
            )
        })
    }

    /// A decoded path parameter, by its name in the route's pattern.
    pub fn param(&self, name: &str) -> Result<&str, ConditionError> {
        self.question.facts.param(name).ok_or_else(|| {
            ConditionError::new(format!(
                "the matching patterns give no single value for {{{name}}}"
            ))
        })
    }

    /// The object being checked, if it is a `T` whose [`Resource::as_any`] returns it.
    pub fn object<T: Any>(&self) -> Result<&T, ConditionError> {
        let object = self.question.target.and_then(|(_, object)| object.as_any()?.downcast_ref());
        object.ok_or_else(|| {
            let wanted = type_name::<T>();
            ConditionError::new(format!(
                "no {wanted} is being checked (its `Resource::as_any` must return `Some(self)`)"
            ))
        })
    }

    /// The application's value of type `T`, from a [`Context`](crate::Context) or the middleware's
    /// `value_from`.
    pub fn value<T: Any>(&self) -> Result<&T, ConditionError> {
        let value = self.question.facts.value(TypeId::of::<T>()).and_then(|any| any.downcast_ref());
        value.ok_or_else(|| ConditionError::new(format!("no {} was supplied", type_name::<T>())))
    }
}

impl fmt::Debug for Query<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query")
            .field("role", &self.role)
            .field("resource", &self.resource())
            .field("privilege", &self.privilege())
            .field("user", &self.user)
            .finish_non_exhaustive()
    }
}
