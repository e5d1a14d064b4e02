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
    /// Whether the role has the privilege on the resource. `false` for an unknown role or resource,
    /// and for a privilege outside the [declared list](Self::declare_privileges).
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

    /// As [`is_allowed`](Self::is_allowed), with parameters and values for conditions.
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

    /// As [`is_allowed`](Self::is_allowed), but an unknown id is an error.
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

    /// The resource's objects on which the check would allow, for a list. It fails for an unknown
    /// id, and where a condition that is a function bears on the answer.
    pub fn filter(
        &self,
        role: impl RoleArg,
        resource: impl ResourceArg,
        privilege: impl PrivilegeArg,
    ) -> Result<Filter, Error> {
        self.filter_with(role, resource, privilege, &Context::new())
    }

    /// As [`filter`](Self::filter), with parameters and attributes for scopes and conditions.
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

    /// The decision, the rule that made it and the way to that rule.
    pub fn explain(
        &self,
        role: impl RoleArg,
        resource: impl ResourceArg,
        privilege: impl PrivilegeArg,
    ) -> Result<Explanation, Error> {
        self.explain_with(role, resource, privilege, &Context::new())
    }

    /// As [`explain`](Self::explain), with parameters and values for conditions.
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
