//! Checks made inside a handler.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::admission::Admission;
use super::framework::Framework;
use super::respond::Refused;
use crate::acl::Acl;
use crate::decision::arguments::{PrivilegeArg, ResourceArg};
use crate::decision::check::Target;
use crate::decision::context::Context;
use crate::decision::roles::Roles;
use crate::judge::deciding::Judge;
use crate::judge::decision::Decision;
use crate::model::id::PrivilegeId;

/// What an adapter's `Access` wraps; `adapter_methods!` documents its methods.
pub struct Access<F: Framework> {
    admission: Admission<F>,
    head: Arc<F::Head>,
}

#[allow(missing_docs)]
impl<F: Framework> Access<F> {
    /// `copy` is told whether a hook will want more of the request than its method and path.
    pub fn extract(
        head: &mut F::Head,
        copy: impl FnOnce(&F::Head, bool) -> F::Head,
    ) -> Result<Self, Refusal<F>> {
        let admission = Admission::<F>::find(head)?;
        let head = Arc::new(copy(head, admission.options.responder.hook.is_some()));
        Ok(Self { admission, head })
    }

    pub fn for_test(acl: Arc<Acl>, caller: Option<Roles>, head: F::Head) -> Self {
        let admission = Admission::new(Arc::default(), Arc::new(Judge::new(acl)), caller);
        Self { admission, head: Arc::new(head) }
    }

    fn decide<'a>(&'a self, target: Target<'a>, privilege: Option<&'a str>) -> Decision<'a> {
        self.admission.judge.decide_check(self.admission.request(&self.head), target, privilege)
    }

    pub fn require(
        &self,
        resource: &impl ResourceArg,
        privilege: &impl PrivilegeArg,
    ) -> Result<(), Refusal<F>> {
        let result = self.admission.conclude(self.decide(resource.target(), privilege.wanted()));
        result.map_err(|refused| Refusal(Box::new((refused, Some(self.clone())))))
    }

    pub fn can(&self, resource: &impl ResourceArg, privilege: &impl PrivilegeArg) -> bool {
        let decision = self.decide(resource.target(), privilege.wanted());
        if decision.is_mistake() {
            decision.log();
        } else if !decision.passes()
            && decision.privilege().is_some_and(|id| self.is_unheard_of(id))
        {
            tracing::warn!(target: "acl", "`can` was asked about an unknown privilege: {decision}");
        }
        decision.passes()
    }

    fn is_unheard_of(&self, privilege: &str) -> bool {
        let Judge { acl, table, .. } = &*self.admission.judge;
        acl.engine.model.privileges.declared.is_none()
            && !acl.engine.model.names_privilege(privilege)
            && table.methods.privileges().all(|id| id != privilege)
            && !self.known_privileges().iter().any(|&id| id == privilege)
    }

    fn known_privileges(&self) -> Vec<&PrivilegeId> {
        let judge = &*self.admission.judge;
        if judge.acl.engine.model.privileges.declared.is_some() {
            return judge.acl.privileges().collect();
        }
        let named = judge.acl.privileges().chain(judge.privileges_of_routes());
        Vec::from_iter(named.collect::<BTreeSet<_>>())
    }

    pub fn privileges(&self, resource: &impl ResourceArg) -> Vec<PrivilegeId> {
        let mut allowed = Vec::new();
        for privilege in self.known_privileges() {
            let decision = self.decide(resource.target(), Some(privilege));
            if decision.is_mistake() {
                decision.log();
                break;
            }
            allowed.extend(decision.passes().then(|| privilege.clone()));
        }
        allowed
    }

    pub fn caller(&self) -> Option<&Roles> {
        self.admission.caller.as_ref()
    }

    pub fn with_context(&self, edit: impl FnOnce(Context) -> Context) -> Self {
        let mut access = self.clone();
        access.admission.context = edit(access.admission.context);
        access
    }
}

impl<F: Framework> Clone for Access<F> {
    fn clone(&self) -> Self {
        Self { admission: self.admission.clone(), head: self.head.clone() }
    }
}

impl<F: Framework> fmt::Debug for Access<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Access").field("caller", &self.caller()).finish_non_exhaustive()
    }
}

/// What an adapter's `Refusal` wraps: a refusal, and the request whose hook makes its response. The
/// hook itself is given one without a request.
pub struct Refusal<F: Framework>(Box<(Refused, Option<Access<F>>)>);

impl<F: Framework> Refusal<F> {
    /// The hook's response, or the default one.
    pub fn response(&self) -> F::Response {
        match &*self.0 {
            (refused, Some(access)) => access.admission.respond(refused.clone(), &access.head),
            (refused, None) => refused.default_response::<F>(),
        }
    }
}

impl<F: Framework> From<Refused> for Refusal<F> {
    fn from(refused: Refused) -> Self {
        Self(Box::new((refused, None)))
    }
}

impl<F: Framework> std::ops::Deref for Refusal<F> {
    type Target = Refused;

    fn deref(&self) -> &Refused {
        &self.0.0
    }
}

impl<F: Framework> fmt::Debug for Refusal<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&**self, f)
    }
}
