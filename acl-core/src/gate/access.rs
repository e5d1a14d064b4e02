//! Checks made inside the layer, by annotations and handlers.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::deferral::{Deferral, Progress};
use super::entrance::Gate;
use super::framework::Framework;
use super::judge::{Case, On};
use super::refusal::Refusal;
use super::requirement::Requirement;
use super::ruling::Asker;
use crate::decision::arguments::{PrivilegeArg, ResourceArg};
use crate::decision::context::Values;
use crate::decision::roles::Roles;
use crate::model::id::PrivilegeId;
use crate::shared::Routed;

/// What the layer leaves in a request's extensions, so that every later check sees the same caller
/// and the same version of the policy.
pub struct Visit<F: Framework> {
    pub(crate) gate: Arc<Gate<F>>,
    pub(crate) routed: Arc<Routed>,
    pub(crate) caller: Option<Roles>,
    pub(crate) values: Values,
    pub(crate) deferral: Option<Deferral<F>>,
}

impl<F: Framework> Visit<F> {
    /// What the layer must consult when the response comes back.
    pub fn deferral(&self) -> Option<Deferral<F>> {
        self.deferral.clone()
    }

    /// Whether a refusal needs more of the request than its method and path.
    pub fn has_hook(&self) -> bool {
        self.gate.options.on_refusal.is_some()
    }

    /// Enforces an annotation, given the visit found in the request's extensions.
    pub fn enforce(
        visit: Option<&Self>,
        head: &F::Head,
        requirement: &Requirement,
    ) -> Result<(), Box<F::Response>> {
        let visit = visit.ok_or_else(|| Refusal::<F>::missing_layer(head).response())?;
        let on = requirement.resource.as_ref().map_or(On::Route, |id| On::Given(Some((id, id))));
        visit
            .require(head, on, requirement.privilege.as_deref(), Asker::Annotation)
            .map_err(|refusal| Box::new(visit.respond(refusal, head)))
    }

    fn case<'a>(&'a self, head: &'a F::Head) -> Case<'a> {
        Case::new((F::method(head), F::path(head)), self.caller.as_ref(), &self.values)
    }

    fn require(
        &self,
        head: &F::Head,
        on: On<'_>,
        privilege: Option<&str>,
        asker: Asker<'_>,
    ) -> Result<(), Refusal<F>> {
        let case = self.case(head);
        let ruling = self.routed.judge_requirement(&case, on, privilege, asker);
        let result = self.gate.conclude(&self.routed, &case, &ruling);
        self.advance(if result.is_ok() { Progress::Decided } else { Progress::Refused });
        result
    }

    fn respond(&self, refusal: Refusal<F>, head: &F::Head) -> F::Response {
        self.advance(Progress::Decided);
        self.gate.respond(refusal, head)
    }

    fn advance(&self, progress: Progress) {
        self.deferral.iter().for_each(|deferral| deferral.advance(progress));
    }
}

impl<F: Framework> Clone for Visit<F> {
    fn clone(&self) -> Self {
        Self {
            gate: self.gate.clone(),
            routed: self.routed.clone(),
            caller: self.caller.clone(),
            values: self.values.clone(),
            deferral: self.deferral.clone(),
        }
    }
}

impl<F: Framework> fmt::Debug for Visit<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Visit").field("caller", &self.caller).finish_non_exhaustive()
    }
}

/// What an adapter's `Access` wraps; `access_methods!` documents its methods.
pub struct Access<F: Framework> {
    visit: Visit<F>,
    head: Arc<F::Head>,
}

#[allow(missing_docs)]
impl<F: Framework> Access<F> {
    pub fn new(visit: Visit<F>, head: F::Head) -> Self {
        Self { visit, head: Arc::new(head) }
    }

    pub fn require(
        &self,
        resource: &impl ResourceArg,
        privilege: &impl PrivilegeArg,
    ) -> Result<(), Refusal<F>> {
        let on = On::Given(resource.target());
        let result = self.visit.require(&self.head, on, privilege.wanted(), Asker::Handler);
        result.map_err(|refusal| refusal.within(self.clone()))
    }

    pub fn can(&self, resource: &impl ResourceArg, privilege: &impl PrivilegeArg) -> bool {
        let (case, on) = (self.visit.case(&self.head), On::Given(resource.target()));
        self.visit.routed.judge_requirement(&case, on, privilege.wanted(), Asker::Handler).passes()
    }

    pub fn privileges(&self, resource: &impl ResourceArg) -> Vec<PrivilegeId> {
        let Routed { acl, table } = &*self.visit.routed;
        let mut known: Vec<_> = acl.privileges().collect();
        if acl.engine.model.privileges.declared.is_none() {
            let of_methods = table.methods.privileges();
            let of_routes = table.entries.iter().filter_map(|entry| entry.route.privilege());
            let all: BTreeSet<_> = known.into_iter().chain(of_methods).chain(of_routes).collect();
            known = all.into_iter().collect();
        }
        known.into_iter().filter(|privilege| self.can(resource, privilege)).cloned().collect()
    }

    pub fn caller(&self) -> Option<&Roles> {
        self.visit.caller.as_ref()
    }

    pub fn with_value<T: Send + Sync + 'static>(&self, value: T) -> Self {
        let mut access = self.clone();
        access.visit.values.push(Arc::new(value));
        access
    }

    pub(crate) fn respond(&self, refusal: Refusal<F>) -> F::Response {
        self.visit.respond(refusal, &self.head)
    }
}

impl<F: Framework> Clone for Access<F> {
    fn clone(&self) -> Self {
        Self { visit: self.visit.clone(), head: self.head.clone() }
    }
}

impl<F: Framework> fmt::Debug for Access<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.visit.fmt(f)
    }
}
