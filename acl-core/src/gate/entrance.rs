//! The outer layer's part: lets a request in, or answers it.

use std::fmt;
use std::sync::Arc;

use super::access::Visit;
use super::audit::{Decision, Outcome};
use super::builder::Options;
use super::deferral::Deferral;
use super::framework::Framework;
use super::judge::Case;
use super::refusal::Refusal;
use super::ruling::{Ground, Ruling};
use crate::decision::context::Values;
use crate::shared::{Routed, SharedAcl, View};

/// A middleware's settings, joined to its policy.
pub struct Gate<F: Framework> {
    pub(crate) view: Arc<View>,
    pub(crate) options: Options<F>,
    /// Whatever keeps the policy current runs for as long as someone holds it.
    pub(crate) _policy: SharedAcl,
}

impl<F: Framework> Gate<F> {
    /// The visit to put in the request's extensions, or the response that refuses the request.
    #[inline]
    pub fn admit(self: &Arc<Self>, head: &F::Head) -> Result<Visit<F>, Box<F::Response>> {
        let routed = self.view.current.load_full();
        let caller = match &self.options.roles_from {
            Some(read) => read(head),
            None => F::roles(head),
        };
        let mut values = Values::default();
        for value in self.options.values_from.iter().filter_map(|read| read(head)) {
            values.push(value);
        }
        let line = (F::method(head), F::path(head));
        let case = Case::new(line, caller.as_ref(), &values);
        let (ruling, deferred) = routed.judge_request(&case, self.options.deferring);
        if let Err(refusal) = self.conclude(&routed, &case, &ruling) {
            return Err(Box::new(self.respond(refusal, head)));
        }
        // What report-only mode lets through is reported once, not again as unchecked.
        let deferral = (deferred && ruling.passes())
            .then(|| Deferral::new(self.clone(), routed.clone(), line, caller.clone()));
        Ok(Visit { gate: self.clone(), routed, caller, values, deferral })
    }

    /// Reports a ruling, and turns it into a refusal if it is one to enforce.
    #[inline]
    pub(crate) fn conclude(
        &self,
        routed: &Routed,
        case: &Case<'_>,
        ruling: &Ruling<'_>,
    ) -> Result<(), Refusal<F>> {
        let outcome = match ruling.ground {
            Ground::Public => Outcome::Public,
            Ground::Deferred => Outcome::Deferred,
            _ if ruling.passes() => Outcome::Allowed,
            _ if self.options.report_only => Outcome::WouldRefuse,
            _ => Outcome::Refused,
        };
        let decision = Decision { case, ruling, model: &routed.acl.engine.model, outcome };
        decision.log();
        self.options.on_decision.iter().for_each(|observe| observe(&decision));
        match outcome {
            Outcome::Refused => Err(Refusal::new(ruling, case.caller.is_some())),
            _ => Ok(()),
        }
    }

    #[cold]
    pub(crate) fn respond(&self, refusal: Refusal<F>, head: &F::Head) -> F::Response {
        let mut response = match &self.options.on_refusal {
            Some(hook) => hook(refusal, head),
            None => refusal.response(),
        };
        F::challenge(&mut response, &self.options.challenge);
        response
    }
}

impl<F: Framework> fmt::Debug for Gate<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Gate").finish_non_exhaustive()
    }
}
