use super::Acl;
use crate::engine::conditions::ConditionResult;
use crate::engine::query::Query;
use crate::error::{Error, IdKind};
use crate::expression::parser::Mistake;
use crate::model::lineage::RoleKind;
use crate::value::attribute::{AttributeOf, AttributeType};

/// # Conditions
///
/// A rule names its condition, which is an expression or a function. `owner` is built in.
impl Acl {
    /// Declares the name and type of an attribute, as a policy file's `[attributes]` does. An
    /// attribute is a value of the caller, the object or the context that
    /// [expressions](Self::add_expression) can read.
    pub fn declare_attribute(
        &mut self,
        of: AttributeOf,
        name: &str,
        kind: AttributeType,
    ) -> Result<&mut Self, Error> {
        self.engine.declare_attribute(of, name, kind)?;
        Ok(self)
    }

    /// The declared attributes.
    pub fn attributes(&self) -> impl Iterator<Item = (AttributeOf, &str, AttributeType)> {
        let declared =
            |of| self.engine.attributes.of(of).iter().map(move |(name, &kind)| (of, &**name, kind));
        AttributeOf::ALL.into_iter().flat_map(declared)
    }

    /// Defines a condition by an expression, as a policy file's `[conditions]` does. Rules then use
    /// it by `name`.
    ///
    /// Unlike a [function](Self::add_condition), an expression is saved with the policy, and the
    /// `acl` command and filters can evaluate it.
    ///
    /// ```
    /// # use acl_core::{Acl, All, AttributeOf, AttributeType, Roles};
    /// # let mut acl = Acl::new();
    /// acl.declare_attribute(AttributeOf::Caller, "level", AttributeType::Int)?
    ///     .add_expression("senior", "caller.level >= 3")?
    ///     .allow_if(All, All, "approve", "senior")?;
    /// assert!(acl.is_allowed(Roles::default().with_attribute("level", 4), All, "approve"));
    /// # Ok::<(), acl_core::Error>(())
    /// ```
    pub fn add_expression(&mut self, name: &str, expression: &str) -> Result<&mut Self, Error> {
        let invalid = |Mistake { at, reason }| Error::InvalidExpression {
            name: name.into(),
            column: 1 + expression[..at].chars().count(),
            reason,
        };
        let term = self.engine.parse(expression).map_err(invalid)?;
        let (engine, had_holds) =
            (&self.engine, self.engine.conditions.hands_on(RoleKind::Ordinary));
        if had_holds || term.hands_on(RoleKind::Ordinary) {
            let earlier = (!had_holds).then(|| engine.possible_bans()).into_iter().flatten();
            earlier.chain(term.roles()).try_for_each(|id| engine.check_ban(id))?;
        }
        self.engine.conditions.add_expression(name, expression, term)?;
        Ok(self)
    }

    /// The name and the text of each expression.
    pub fn expressions(&self) -> impl Iterator<Item = (&str, &str)> {
        self.engine.conditions.expressions().map(|(name, expression)| (name, &*expression.text))
    }

    /// Defines a condition by a Rust function. Rules then use it by `name`.
    ///
    /// It runs during a check, so it should be quick and must not block. It fails by returning an
    /// error or by panicking, and a failure never grants.
    ///
    /// ```
    /// # use acl_core::{Acl, All};
    /// # let mut acl = Acl::new();
    /// acl.add_condition("myself", |query| Ok(query.user()? == query.param("id")?))?
    ///     .allow_if(All, All, "update", "myself")?;
    /// # Ok::<(), acl_core::Error>(())
    /// ```
    pub fn add_condition<R: ConditionResult>(
        &mut self,
        name: &str,
        function: impl Fn(&Query<'_>) -> R + Send + Sync + 'static,
    ) -> Result<&mut Self, Error> {
        self.engine.conditions.add(name, function)?;
        Ok(self)
    }

    /// Removes an expression or a function that no rule uses.
    pub fn remove_condition(&mut self, name: &str) -> Result<&mut Self, Error> {
        if let Some(rule) = self
            .rules()
            .find(|rule| rule.condition().is_some_and(|when| when.names().any(|it| it == name)))
        {
            return Err(Error::InUse {
                kind: IdKind::Condition,
                id: name.into(),
                setting: format!("`{rule}`"),
            });
        }
        self.engine.conditions.remove(name)?;
        Ok(self)
    }

    /// Whether rules can use a condition of this name.
    pub fn has_condition(&self, name: &str) -> bool {
        self.engine.conditions.has(name)
    }
}
