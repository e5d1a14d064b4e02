//! What conditions can learn beyond the check itself.

use std::any::{Any, TypeId};
use std::fmt;
use std::sync::Arc;

use super::check::{Ambiguous, Facts};
use super::clock::Now;
use super::conditions::Conditions;
use super::route_params::RouteParams;
use crate::value::attribute::{Attribute, AttributeValue, Owned};

/// The values that a check gives to scopes and conditions, apart from the caller and the object:
/// path parameters, attributes and values of your own types. It is cheap to clone.
///
/// ```
/// # use acl_core::{Acl, All, Context};
/// struct Tenant(u32);
///
/// let mut acl = Acl::new();
/// acl.add_role("staff")?
///     .add_condition("first-tenant", |query| Ok(query.value::<Tenant>()?.0 == 1))?
///     .allow_if("staff", All, "read", "first-tenant")?;
///
/// assert!(acl.is_allowed_with("staff", All, "read", &Context::new().with_value(Tenant(1))));
/// assert!(!acl.is_allowed("staff", All, "read"));
/// # Ok::<(), acl_core::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Context(Option<Arc<Contents>>);

/// In each list, the latest of a name or a type wins.
#[derive(Clone, Default)]
struct Contents {
    params: Vec<(String, String)>,
    /// They count for the names that `params` lacks.
    of_route: RouteParams,
    attributes: Vec<(Box<str>, Owned)>,
    values: Vec<Arc<dyn Any + Send + Sync>>,
}

impl Context {
    /// An empty context.
    pub fn new() -> Self {
        Self::default()
    }

    #[inline]
    pub(crate) fn empty() -> &'static Self {
        const { &Self(None) }
    }

    pub(crate) fn route_params(&self) -> &RouteParams {
        self.0.as_ref().map_or(const { &RouteParams::NONE }, |contents| &contents.of_route)
    }

    fn edit(mut self, edit: impl FnOnce(&mut Contents)) -> Self {
        edit(Arc::make_mut(self.0.get_or_insert_default()));
        self
    }

    /// Sets what [`Query::param`](crate::Query::param) gives for `name`.
    #[must_use]
    pub fn with_param(self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.edit(|contents| contents.params.push((name.into(), value.into())))
    }

    /// With a route's parameters in place of its own.
    pub(crate) fn with_route_params(self, params: RouteParams) -> Self {
        if params.is_empty() {
            return self;
        }
        self.edit(|contents| {
            contents.params.clear();
            contents.of_route = params;
        })
    }

    /// Sets what expressions read as `context.NAME`.
    #[must_use]
    pub fn with_attribute(self, name: &str, value: impl Attribute) -> Self {
        self.edit(|contents| contents.attributes.push((name.into(), value.to_attribute().into())))
    }

    /// Sets what expressions read as `now()`, in place of the system's clock. It takes whatever a
    /// `timestamp` attribute can be, such as a `SystemTime` or a text in RFC 3339. With anything else,
    /// `now()` fails.
    #[must_use]
    pub fn with_now(self, now: impl Attribute) -> Self {
        self.with_value(Now(now.to_attribute().to_timestamp()))
    }

    /// With the system's time unless it has one, so that several checks see the same instant.
    pub(crate) fn at_one_instant(self, conditions: &Conditions) -> Self {
        if conditions.reads_clock() && Now::of(&self).is_none() {
            self.with_value(Now::read())
        } else {
            self
        }
    }

    /// Sets what [`Query::value`](crate::Query::value) gives for the type `T`.
    #[must_use]
    pub fn with_value<T: Any + Send + Sync>(self, value: T) -> Self {
        self.edit(|contents| contents.values.push(Arc::new(value)))
    }
}

impl Facts for Context {
    fn param(&self, name: &str) -> Result<Option<&str>, Ambiguous> {
        let Some(contents) = &self.0 else { return Ok(None) };
        match contents.params.iter().rfind(|(known, _)| known == name) {
            Some((_, value)) => Ok(Some(value)),
            None => contents.of_route.get(name),
        }
    }

    fn attribute(&self, name: &str) -> AttributeValue<'_> {
        let found = self
            .0
            .as_ref()
            .and_then(|it| it.attributes.iter().rfind(|(known, _)| **known == *name));
        found.map_or(AttributeValue::Missing, |(_, value)| value.to_attribute())
    }

    fn value(&self, wanted: TypeId) -> Option<&dyn Any> {
        let values = self.0.as_ref()?.values.iter().map(|value| &**value as &dyn Any);
        values.rev().find(|value| (*value).type_id() == wanted)
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let params = Vec::from_iter(self.0.iter().flat_map(|contents| {
            contents
                .of_route
                .iter()
                .chain(contents.params.iter().map(|(name, it)| (&**name, &**it)))
        }));
        f.debug_struct("Context").field("params", &params).finish_non_exhaustive()
    }
}
