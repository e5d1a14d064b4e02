//! The settings that a policy file cannot hold.

use std::sync::Arc;

use super::framework::Framework;
use super::log::{Anonymity, Reporter};
use super::respond::{Refused, Responder};
use crate::caller::roles::Roles;
use crate::engine::context::Context;
use crate::http::judge::decision::Decision;

type CallerReader<F> = Arc<dyn Fn(&<F as Framework>::Head) -> Option<Roles> + Send + Sync>;
type ContextReader<F> = Arc<dyn Fn(&<F as Framework>::Head, Context) -> Context + Send + Sync>;

pub(super) struct Options<F: Framework> {
    pub(super) roles_from: Option<CallerReader<F>>,
    pub(super) context_from: Vec<ContextReader<F>>,
    /// The names that `attribute_from` gives.
    pub(super) attributes: Vec<Box<str>>,
    pub(super) anonymity: Arc<Anonymity>,
    pub(super) reporter: Reporter,
    pub(super) responder: Responder<F>,
}

impl<F: Framework> Options<F> {
    #[inline]
    pub(super) fn caller(&self, head: &F::Head) -> Option<Roles> {
        let caller = self.roles_from.as_ref().map_or_else(|| F::extension(head), |read| read(head));
        caller.inspect(|_| self.anonymity.note_caller())
    }

    #[inline]
    pub(super) fn context(&self, head: &F::Head) -> Context {
        self.context_from.iter().fold(Context::new(), |context, read| read(head, context))
    }

    /// Reports a decision, and gives its refusal if it is one to enforce.
    #[inline]
    pub(super) fn conclude(&self, decision: &mut Decision<'_>) -> Result<(), Refused> {
        self.reporter.report(decision);
        Refused::check(decision)
    }
}

impl<F: Framework> Default for Options<F> {
    fn default() -> Self {
        let (roles_from, context_from, attributes, anonymity, reporter, responder) =
            Default::default();
        Self { roles_from, context_from, attributes, anonymity, reporter, responder }
    }
}

impl<F: Framework> Clone for Options<F> {
    fn clone(&self) -> Self {
        Self {
            roles_from: self.roles_from.clone(),
            context_from: self.context_from.clone(),
            attributes: self.attributes.clone(),
            anonymity: self.anonymity.clone(),
            reporter: self.reporter.clone(),
            responder: self.responder.clone(),
        }
    }
}
