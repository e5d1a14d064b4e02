//! The functions behind conditions' names.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use foldhash::HashMap;

use super::failure::ConditionError;
use super::query::Query;
use crate::error::{Error, IdKind};
use crate::model::condition::Condition;
use crate::model::id::check_id;
use crate::model::shown::Shown;

/// The name of the built-in condition.
pub(crate) const OWNER: &str = "owner";

/// What a condition's function returns: `bool`, or `Result<bool, ConditionError>`.
pub trait ConditionResult: Answers {}
impl<T: Answers> ConditionResult for T {}

#[diagnostic::on_unimplemented(
    message = "a condition returns `bool` or `Result<bool, ConditionError>`, not `{Self}`",
    note = "`Ok(fallible()?)` converts another error type"
)]
pub trait Answers {
    fn answer(self) -> Result<bool, ConditionError>;
}

impl Answers for bool {
    fn answer(self) -> Result<bool, ConditionError> {
        Ok(self)
    }
}

impl Answers for Result<bool, ConditionError> {
    fn answer(self) -> Self {
        self
    }
}

type Function = Arc<dyn Fn(&Query<'_>) -> Result<bool, ConditionError> + Send + Sync>;
pub(crate) type StandIn =
    Arc<dyn Fn(&str, &Query<'_>) -> Result<bool, ConditionError> + Send + Sync>;

#[derive(Clone, Default)]
pub(crate) struct Conditions {
    functions: HashMap<Box<str>, Function>,
    /// Answers for every name in place of the functions, for tools that lack them.
    pub(crate) stand_in: Option<StandIn>,
}

impl Conditions {
    pub(crate) fn add<R: ConditionResult>(
        &mut self,
        name: &str,
        function: impl Fn(&Query<'_>) -> R + Send + Sync + 'static,
    ) -> Result<(), Error> {
        check_id(IdKind::Condition, name)?;
        if self.has(name) {
            return Err(Error::duplicate(IdKind::Condition, name));
        }
        self.functions.insert(name.into(), Arc::new(move |query| function(query).answer()));
        Ok(())
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        name == OWNER || self.functions.contains_key(name)
    }

    #[inline]
    pub(crate) fn may_read_params(&self) -> bool {
        !self.functions.is_empty()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.functions.keys().map(|name| &**name).chain([OWNER])
    }

    pub(crate) fn check_name(&self, name: &str) -> Result<(), Error> {
        check_id(IdKind::Condition, name)?;
        if self.has(name) || self.stand_in.is_some() {
            Ok(())
        } else {
            Err(Error::unknown(IdKind::Condition, name))
        }
    }

    pub(crate) fn evaluate(
        &self,
        condition: &Condition,
        query: &Query<'_>,
    ) -> Result<bool, ConditionError> {
        let mut failure = None;
        let answer = condition.0.evaluate(&mut |name| {
            self.call(name, query)
                .map_err(|error| {
                    // The message may quote a request, so it is escaped as any other input is.
                    failure.get_or_insert_with(|| format!("{} failed: {:?}", Shown(name), error.0));
                })
                .ok()
        });
        answer.ok_or_else(|| ConditionError::new(failure.unwrap_or_default()))
    }

    fn call(&self, name: &str, query: &Query<'_>) -> Result<bool, ConditionError> {
        let call = || match (&self.stand_in, self.functions.get(name)) {
            (Some(stand_in), _) => stand_in(name, query),
            (None, Some(function)) => function(query),
            (None, None) if name == OWNER => Ok(query.owner()? == query.user()?),
            (None, None) => Err(ConditionError::new("nobody supplied it")),
        };
        catch_unwind(AssertUnwindSafe(call))
            .unwrap_or_else(|_| Err(ConditionError::new("it panicked")))
    }
}

impl fmt::Debug for Conditions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.names()).finish()
    }
}
