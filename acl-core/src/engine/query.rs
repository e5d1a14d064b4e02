//! A check, as conditions see it.

use std::any::{Any, TypeId, type_name};
use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;

use super::arguments::Who;
use super::callers::{Callers, Implied, Judged};
use super::check::{Ambiguous, Check};
use super::clock::Now;
use super::failure::ConditionError;
use crate::model::id::Resource;
use crate::model::lineage::RoleKind;
use crate::model::roles::RoleRef;
use crate::value::attribute::{AttributeOf, AttributeValue};
use crate::value::timestamp::Timestamp;

/// Completes "no object ...".
pub(super) const NO_OBJECT: &str = "is being checked (give the route `on_object::<T>()` or \
    `on_list::<T>()`; if its handler builds the object, `.per_object()`; under the middleware, defer it)";

/// The check that is being made, as a [condition's function](crate::Acl::add_condition) sees it.
///
/// It is not a database query, nor a web framework's extractor for the query string.
///
/// It names the role and the resource that were asked about, even if the rule is on one of their
/// ancestors.
///
/// A value that may be missing is returned as a `Result`. With `?`, a missing value fails the
/// condition, which never grants access. So two missing values never compare as equal.
pub struct Query<'a> {
    check: Check<'a>,
    callers: &'a Callers<'a>,
    judged: &'a [RoleRef],
    /// Which of them is being judged.
    role_index: usize,
    user: Option<Cow<'a, str>>,
    looked_at_object: Cell<bool>,
}

impl<'a> Query<'a> {
    #[inline]
    pub(crate) fn new(
        check: Check<'a>,
        callers: &'a Callers<'a>,
        judged: &'a [RoleRef],
        role_index: usize,
    ) -> Self {
        let user = match check.who {
            Who::All | Who::Nobody => None,
            Who::One(_, role) => role.user_id(),
            Who::Listed(list) => list.role(role_index).and_then(|role| role.user_id()),
            Who::Held(roles) => roles.user().map(Cow::Borrowed),
        };
        Self {
            check,
            callers,
            judged,
            role_index,
            looked_at_object: Cell::new(false),
            user: user.filter(|user| !user.is_empty()),
        }
    }

    /// The role being judged; `None` is all roles. A caller's roles are judged one by one.
    pub fn role(&self) -> Option<&str> {
        self.callers.roles.id(self.judged[self.role_index].index).map(|id| id.as_str())
    }

    /// The resource asked about; `None` is all resources.
    pub fn resource(&self) -> Option<&str> {
        self.check.resource()
    }

    /// The privilege asked for; `None` is every privilege at once.
    pub fn privilege(&self) -> Option<&str> {
        self.check.privilege
    }

    #[inline]
    pub(crate) fn user_id(&self) -> Option<&str> {
        self.user.as_deref()
    }

    #[inline]
    fn checked(&self) -> Option<&'a dyn Resource> {
        self.looked_at_object.set(true);
        self.check.target.map(|(_, object)| object)
    }

    /// Also says whether `run` asked anything of the object.
    pub(crate) fn watching_the_object<T>(&self, run: impl FnOnce() -> T) -> (T, bool) {
        self.looked_at_object.set(false);
        (run(), self.looked_at_object.get())
    }

    pub(super) fn now(&self) -> Option<Timestamp> {
        Now::of(self.check.facts)?.0
    }

    /// The caller lacks this attribute.
    pub(super) fn note_lacking(&self, name: &str) {
        if let (Some(caller), engine) = (self.check.who.caller(), self.callers.engine) {
            engine.mistakes.of_lacking(name, caller, &engine.attributes);
        }
    }

    #[inline]
    pub(super) fn find_param(&self, name: &str) -> Result<Option<&str>, Ambiguous> {
        self.check.facts.param(name)
    }

    pub(super) fn has_object(&self) -> bool {
        self.check.object().is_some()
    }

    /// Whether a role judged is, or inherits, this one.
    pub(super) fn holds_role(&self, id: &str) -> bool {
        self.callers.roles.get(id).is_some_and(|wanted| {
            self.judged.iter().any(|&role| self.callers.roles.is_or_inherits(role, wanted.index))
        })
    }

    /// Tells whether the caller may hand on a role: an ordinary one that they were given, or a limit
    /// role that each of their limits has.
    pub(super) fn may_hand_on(&self, kind: RoleKind) -> impl Fn(&str) -> bool {
        let (callers, check) = (*self.callers, &self.check);
        // Where the roles cannot be gathered, the whole check is denied.
        let of_limit = |limit| {
            let mut held = Judged::new();
            let _ = callers.gather_limit(check, limit, &mut held);
            held
        };
        let mut holders = if kind == RoleKind::Limit {
            Vec::from_iter(check.who.limits().iter().enumerate().map(of_limit))
        } else {
            let mut given = Judged::new();
            let _ = callers.gather(check, &Implied::default(), &mut given, |_, _| {});
            vec![given]
        };
        for held in &mut holders {
            held.sort_unstable_by_key(|role| role.index);
            held.dedup_by_key(|role| role.index);
        }
        move |id| {
            let role =
                callers.roles.get(id).filter(|it| callers.roles.can_be_handed_on(it.index, kind));
            role.is_some_and(|role| {
                let brings_it = |&held: &RoleRef| callers.roles.is_or_inherits(held, role.index);
                holders.iter().all(|held| held.iter().any(brings_it))
            })
        }
    }

    /// An attribute of the caller, the checked object or the context, declared or not.
    #[inline]
    pub fn attribute(&self, of: AttributeOf, name: &str) -> AttributeValue<'_> {
        match (of, self.check.who) {
            (AttributeOf::Caller, Who::Held(caller)) => caller.attribute(name),
            (AttributeOf::Resource, _) => {
                self.checked().map_or(AttributeValue::Missing, |object| object.attribute(name))
            }
            (AttributeOf::Context, ..) => self.check.facts.attribute(name),
            _ => AttributeValue::Missing,
        }
    }

    /// The caller's user id.
    pub fn user(&self) -> Result<&str, ConditionError> {
        self.user_id().ok_or_else(|| ConditionError::new("the caller has no user id"))
    }

    /// The user id of the checked object's owner.
    pub fn owner(&self) -> Result<Cow<'_, str>, ConditionError> {
        let owner = self.checked().and_then(|object| object.owner_id());
        owner.filter(|owner| !owner.is_empty()).ok_or_else(|| {
            ConditionError::new(match self.has_object() {
                true => "the object has no owner id".to_owned(),
                false => format!("no object with an owner id {NO_OBJECT}"),
            })
        })
    }

    /// A decoded path parameter, by its name in the route's pattern.
    pub fn param(&self, name: &str) -> Result<&str, ConditionError> {
        self.find_param(name).ok().flatten().ok_or_else(|| {
            ConditionError::new(format!(
                "the matching patterns give no single value for {{{name}}}"
            ))
        })
    }

    /// The object being checked, if it is a `T` whose [`Resource::as_any`] returns it.
    pub fn object<T: Any>(&self) -> Result<&T, ConditionError> {
        let object = self.checked().and_then(|object| object.as_any()?.downcast_ref());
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
        let value = self.check.facts.value(TypeId::of::<T>()).and_then(|any| any.downcast_ref());
        value.ok_or_else(|| ConditionError::new(format!("no {} was supplied", type_name::<T>())))
    }
}

impl fmt::Debug for Query<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Query")
            .field("role", &self.role())
            .field("resource", &self.resource())
            .field("privilege", &self.privilege())
            .field("user", &self.user)
            .finish_non_exhaustive()
    }
}
