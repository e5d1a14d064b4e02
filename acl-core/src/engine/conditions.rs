//! The functions and expressions behind conditions' names.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::failure::ConditionError;
use super::query::Query;
use crate::error::{Error, IdKind};
use crate::expression::tree::{Origin, Term};
use crate::model::condition::Condition;
use crate::model::id::check_id;
use crate::model::lineage::RoleKind;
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
pub(crate) type StandIn = Arc<dyn Fn(&str) -> Option<Result<bool, ConditionError>> + Send + Sync>;

#[derive(Debug)]
pub(crate) struct Expression {
    pub(crate) text: Box<str>,
    pub(crate) term: Term,
}

#[derive(Clone)]
enum Definition {
    Function(Function),
    Expression(Arc<Expression>),
}

#[derive(Clone, Default)]
pub(crate) struct Conditions {
    defined: IndexMap<Box<str>, Definition, RandomState>,
    may_read_params: bool,
    reads_clock: bool,
    has_functions: bool,
    /// By the kind of role.
    hands_on: [bool; 2],
    /// For tools that lack the functions: any name is accepted, and this is asked first.
    pub(crate) stand_in: Option<StandIn>,
}

impl Conditions {
    pub(crate) fn add<R: ConditionResult>(
        &mut self,
        name: &str,
        function: impl Fn(&Query<'_>) -> R + Send + Sync + 'static,
    ) -> Result<(), Error> {
        self.define(
            name,
            Definition::Function(Arc::new(move |query| function(query).answer())),
            true,
        )
    }

    pub(crate) fn add_expression(
        &mut self,
        name: &str,
        text: &str,
        term: Term,
    ) -> Result<(), Error> {
        let hands_on = RoleKind::ALL.map(|kind| self.hands_on(kind) || term.hands_on(kind));
        self.reads_clock |= term.walk().any(|part| *part == Term::Now);
        let reads_params = term.names().any(|name| name.origin == Origin::Param);
        self.define(
            name,
            Definition::Expression(Arc::new(Expression { text: text.into(), term })),
            reads_params,
        )?;
        self.hands_on = hands_on;
        Ok(())
    }

    fn define(
        &mut self,
        name: &str,
        definition: Definition,
        may_read_params: bool,
    ) -> Result<(), Error> {
        check_id(IdKind::Condition, name)?;
        if self.has(name) {
            return Err(Error::duplicate(IdKind::Condition, name));
        }
        self.has_functions |= matches!(definition, Definition::Function(_));
        self.defined.insert(name.into(), definition);
        self.may_read_params |= may_read_params;
        Ok(())
    }

    pub(crate) fn remove(&mut self, name: &str) -> Result<(), Error> {
        self.defined.shift_remove(name).ok_or_else(|| Error::unknown(IdKind::Condition, name))?;
        let is_left = |kind| self.expressions().any(|(_, it)| it.term.hands_on(kind));
        self.hands_on = RoleKind::ALL.map(|kind| self.hands_on(kind) && is_left(kind));
        Ok(())
    }

    /// Whether some expression asks if the caller may hand on roles of this kind.
    pub(crate) fn hands_on(&self, kind: RoleKind) -> bool {
        self.hands_on[kind as usize]
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        name == OWNER || self.defined.contains_key(name)
    }

    #[inline]
    pub(crate) fn may_read_params(&self) -> bool {
        self.may_read_params
    }

    /// `false` only if no expression has `now()`.
    #[inline]
    pub(crate) fn reads_clock(&self) -> bool {
        self.reads_clock
    }

    /// `false` only if no check runs the application's code.
    pub(crate) fn has_functions(&self) -> bool {
        self.has_functions || self.stand_in.is_some()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.defined.keys().map(|name| &**name).chain([OWNER])
    }

    pub(crate) fn expression(&self, name: &str) -> Option<&Expression> {
        if let Definition::Expression(expression) = self.defined.get(name)? {
            Some(expression)
        } else {
            None
        }
    }

    pub(crate) fn expressions(&self) -> impl Iterator<Item = (&str, &Expression)> {
        self.names().filter_map(|name| Some((name, self.expression(name)?)))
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
        let answer = condition.0.by_names(true, |name, wanted| {
            self.call(name, query).map(|holds| holds == wanted).map_err(|error| {
                // The message may quote a request, so it is escaped as any other input is.
                failure.get_or_insert_with(|| format!("{} failed: {:?}", Shown(name), error.0));
            })
        });
        answer.map_err(|()| ConditionError::new(failure.unwrap_or_default()))
    }

    /// An expression runs the application's code too, in its `Attribute` impls.
    pub(crate) fn call(&self, name: &str, query: &Query<'_>) -> Result<bool, ConditionError> {
        if let Some(answer) = self.stand_in.as_ref().and_then(|stand_in| stand_in(name)) {
            return answer;
        }
        let call = || match self.defined.get(name) {
            Some(Definition::Function(function)) => function(query),
            Some(Definition::Expression(it)) => {
                query.holds(&it.term).map_err(|failure| failure.explain(query))
            }
            None if name == OWNER => Ok(query.owner()? == query.user()?),
            None => Err(ConditionError::new("only the application can run it")),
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
