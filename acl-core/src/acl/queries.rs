use super::Acl;
use crate::engine::arguments::{PrivilegeArg, ResourceArg, RoleArg, Who};
use crate::engine::callers::Stop;
use crate::engine::check::{Check, Facts};
use crate::engine::context::Context;
use crate::engine::decide::allows;
use crate::engine::explanation::Explanation;
use crate::error::Error;
use crate::filter::answers::CheckWithoutObject;
use crate::filter::tree::Filter;

#[inline(always)]
fn check<'a>(
    role: &'a impl RoleArg,
    resource: &'a impl ResourceArg,
    privilege: &'a impl PrivilegeArg,
    facts: &'a dyn Facts,
) -> Check<'a> {
    Check { who: role.who(), target: resource.target(), privilege: privilege.wanted(), facts }
}

/// # Queries
///
/// [`All`](crate::All) as the role or the resource consults only the rules for all roles or all
/// resources. As the privilege, it asks for every privilege at once.
impl Acl {
    /// Returns whether the role, or the caller, has the privilege on the resource.
    ///
    /// It returns `false` for an unknown role or resource, and for a privilege that is not in the
    /// [declared list](Self::declare_privileges).
    #[must_use = "a check that nobody reads guards nothing"]
    #[inline]
    pub fn is_allowed(
        &self,
        role: impl RoleArg,
        resource: impl ResourceArg,
        privilege: impl PrivilegeArg,
    ) -> bool {
        self.answer(check(&role, &resource, &privilege, &()))
    }

    /// Checks as [`is_allowed`](Self::is_allowed) does, with a context that gives values to scopes
    /// and conditions.
    #[must_use = "a check that nobody reads guards nothing"]
    pub fn is_allowed_with(
        &self,
        role: impl RoleArg,
        resource: impl ResourceArg,
        privilege: impl PrivilegeArg,
        context: &Context,
    ) -> bool {
        let check = check(&role, &resource, &privilege, context);
        // The plain way does not compare the object's scopes with the context's.
        if self.engine.scopes.declared.is_empty() {
            self.answer(check)
        } else {
            self.engine.is_allowed(&check, &self.http.implied)
        }
    }

    #[inline(always)]
    fn answer(&self, check: Check<'_>) -> bool {
        if let Check {
            who: Who::One(role, _), target: Some((on, object)), privilege: Some(to), ..
        } = check
            && (self.engine.scopes.declared.is_empty() || !object.is_object())
            && let Some(answer) = self.engine.plain_answer(role, on, to)
        {
            return answer;
        }
        // Borrowing a copy lets the plain way keep the check out of memory.
        self.engine.is_allowed(&{ check }, &self.http.implied)
    }

    /// Checks as [`is_allowed`](Self::is_allowed) does, but returns an error for an unknown id.
    pub fn try_is_allowed(
        &self,
        role: impl RoleArg,
        resource: impl ResourceArg,
        privilege: impl PrivilegeArg,
    ) -> Result<bool, Error> {
        let check = check(&role, &resource, &privilege, &());
        let place = self.engine.place(&check)?;
        match self.engine.decide(&check, place, &self.http.implied, &mut ()) {
            Err(Stop::Scope(..) | Stop::Caller(_)) => Ok(false),
            found => Ok(allows(found?)),
        }
    }

    /// Returns a [`Filter`] that passes the resource's objects on which a check would allow the
    /// privilege. Use it for a list.
    ///
    /// It fails if an id is unknown, or if the answer depends on a condition that is a
    /// [function](Self::add_condition).
    pub fn filter(
        &self,
        role: impl RoleArg,
        resource: impl ResourceArg,
        privilege: impl PrivilegeArg,
    ) -> Result<Filter, Error> {
        self.filter_with(role, resource, privilege, &Context::new())
    }

    /// Makes a filter as [`filter`](Self::filter) does, with a context that gives parameters and
    /// attributes to scopes and conditions.
    pub fn filter_with(
        &self,
        role: impl RoleArg,
        resource: impl ResourceArg,
        privilege: impl PrivilegeArg,
        context: &Context,
    ) -> Result<Filter, Error> {
        let check = check(&role, &resource, &privilege, context);
        CheckWithoutObject { engine: &self.engine, check, implied: &self.http.implied }
            .filter(self.engine.place(&check)?)
    }

    /// Makes a check, and returns the decision with the rule that made it and how that rule was
    /// found.
    pub fn explain(
        &self,
        role: impl RoleArg,
        resource: impl ResourceArg,
        privilege: impl PrivilegeArg,
    ) -> Result<Explanation, Error> {
        self.explain_with(role, resource, privilege, &Context::new())
    }

    /// Explains a check as [`explain`](Self::explain) does, with a context that gives values to
    /// scopes and conditions.
    pub fn explain_with(
        &self,
        role: impl RoleArg,
        resource: impl ResourceArg,
        privilege: impl PrivilegeArg,
        context: &Context,
    ) -> Result<Explanation, Error> {
        Explanation::of(
            &self.engine,
            &check(&role, &resource, &privilege, context),
            &self.http.implied,
        )
    }
}
