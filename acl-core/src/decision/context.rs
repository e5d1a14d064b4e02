//! What conditions can learn beyond the check itself.

use std::any::{Any, TypeId};
use std::fmt;
use std::sync::Arc;

use super::check::{Ambiguous, Facts};

/// Parameters and typed values for conditions, in a check made outside a request.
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
#[derive(Debug, Clone, Default)]
pub struct Context {
    params: Vec<(String, String)>,
    pub(crate) values: Values,
}

impl Context {
    /// An empty context.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what [`Query::param`](crate::Query::param) gives for `name`.
    #[must_use]
    pub fn with_param(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.params.push((name.into(), value.into()));
        self
    }

    /// Sets what [`Query::value`](crate::Query::value) gives for the type `T`.
    #[must_use]
    pub fn with_value<T: Any + Send + Sync>(mut self, value: T) -> Self {
        self.values.push(Arc::new(value));
        self
    }
}

pub(crate) type Value = Arc<dyn Any + Send + Sync>;

/// Typed values, as a list that is one word when empty. The latest of a type wins.
#[derive(Clone, Default)]
pub(crate) struct Values(Option<Arc<(Value, Values)>>);

impl Values {
    pub(crate) fn push(&mut self, value: Value) {
        self.0 = Some(Arc::new((value, std::mem::take(self))));
    }

    pub(crate) fn get(&self, wanted: TypeId) -> Option<&dyn Any> {
        std::iter::successors(self.0.as_deref(), |(_, earlier)| earlier.0.as_deref())
            .map(|(value, _)| &**value as &dyn Any)
            .find(|value| (*value).type_id() == wanted)
    }
}

impl fmt::Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl Facts for Context {
    fn param(&self, name: &str) -> Result<Option<&str>, Ambiguous> {
        Ok(self.params.iter().rfind(|(known, _)| known == name).map(|(_, value)| value.as_str()))
    }

    fn value(&self, wanted: TypeId) -> Option<&dyn Any> {
        self.values.get(wanted)
    }
}
