//! A request as one gate found it. Every later check sees the same caller, the same settings and
//! the same version of the policy.

use std::sync::Arc;

use super::authentication::{CallerSource, TWO_SOURCES};
use super::framework::{Framework, Line, RefusalMark};
use super::log::Anonymity;
use super::respond::{Refused, fit_to, unstored};
use crate::caller::roles::Roles;
use crate::engine::context::Context;
use crate::filter::tree::Filter;
use crate::http::judge::deciding::Question;
use crate::http::judge::decision::{Decision, Hiding, RefusalKind};
use crate::http::judge::prepared::Judge;
use crate::http::judge::request::Request;
use crate::http::judge::requirements::{Permission, Source};
use crate::http::judge::verdict::Reason;
use crate::http::judge::within::Within;
use crate::http::paths::spelling::BadPath;
use crate::model::id::Resource;
use crate::shared::view::ThreadSlot;

type CallerReader<F> = Arc<dyn Fn(&<F as Framework>::Head) -> Option<Roles> + Send + Sync>;
type ContextReader<F> = Arc<dyn Fn(&<F as Framework>::Head, Context) -> Context + Send + Sync>;
type Observer = Arc<dyn Fn(&Decision<'_>) + Send + Sync>;
type Hook<F> =
    Arc<dyn Fn(Refused, &<F as Framework>::Head) -> <F as Framework>::Response + Send + Sync>;

/// The settings that a policy file cannot hold.
#[derive(Clone, Default)]
pub(super) struct Options<F: Framework> {
    pub(super) roles_from: Option<CallerReader<F>>,
    pub(super) context_from: Vec<ContextReader<F>>,
    /// The names that `attribute_from` gives.
    pub(super) attributes: Vec<Box<str>>,
    pub(super) report_only: bool,
    pub(super) observers: Vec<Observer>,
    pub(super) challenge: Option<Box<str>>,
    pub(super) hook: Option<Hook<F>>,
    pub(super) anonymity: Arc<Anonymity>,
}

#[derive(Clone)]
pub(super) struct Admission<F: Framework> {
    pub(super) slot: Arc<ThreadSlot<Options<F>>>,
    pub(super) caller: Option<Roles>,
    pub(super) context: Context,
    pub(super) within: Option<Arc<Within>>,
    pub(super) route: Option<usize>,
    pub(super) websocket: bool,
    pub(super) source: CallerSource,
    /// What gave the gates further out their caller, or was not asked for one.
    outer_source: CallerSource,
    /// What [`Framework::rewritten`] gave at the gate.
    rewritten: Option<Arc<(String, Option<String>)>>,
}

impl<F: Framework> Admission<F> {
    #[inline(always)]
    pub(super) fn new(
        slot: Arc<ThreadSlot<Options<F>>>,
        route: Option<usize>,
        source: CallerSource,
        head: &mut F::Head,
    ) -> Self {
        let Options { roles_from, context_from, anonymity, .. } = &*slot.options;
        let caller = match roles_from {
            Some(read) => read(head),
            None => F::extension(head, Roles::clone),
        };
        let caller = caller.inspect(|_| anonymity.note_caller());
        let context = context_from.iter().fold(Context::new(), |it, read| read(head, it));
        let rewritten = match slot.judge.guarded(route) {
            Some(_) => None,
            None => F::rewritten(head).map(Arc::new),
        };
        let (websocket, outer_source) = (F::is_websocket(head), CallerSource::Extension);
        Self {
            slot,
            caller,
            context,
            within: None,
            route,
            websocket,
            source,
            outer_source,
            rewritten,
        }
    }

    pub(super) fn without_request(
        slot: Arc<ThreadSlot<Options<F>>>,
        caller: Option<Roles>,
    ) -> Self {
        let (context, route, websocket, source, outer_source, rewritten) = Default::default();
        Self {
            slot,
            caller,
            context,
            within: None,
            route,
            websocket,
            source,
            outer_source,
            rewritten,
        }
    }

    #[inline]
    pub(super) fn judge(&self) -> &Judge {
        &self.slot.judge
    }

    #[inline]
    pub(super) fn options(&self) -> &Options<F> {
        &self.slot.options
    }

    /// Refuses a request whose caller has a second source beside `authenticate`, at any gate.
    #[cold]
    pub(super) fn compare_source(&mut self, outer: &Self, line: Line<'_>) -> Result<(), Refused> {
        use CallerSource::{Extension, Function, RolesFrom, Unasked};
        self.outer_source = match (outer.source, &outer.caller) {
            (Function | RolesFrom, Some(_)) => outer.source,
            (Unasked, None) if outer.outer_source == Extension => Unasked,
            _ => outer.outer_source,
        };
        match (self.source, self.outer_source) {
            (Function, RolesFrom) | (RolesFrom, Function) => {}
            (_, Function) if self.caller != outer.caller => {}
            _ => return Ok(()),
        }
        Err(Refused::mistake(line, TWO_SOURCES))
    }

    /// For a check that may lie behind a public route.
    #[inline]
    pub(super) fn warn_if_unasked(&self, line: Line<'_>) {
        use CallerSource::{Extension, Unasked};
        if let (None, Unasked, _) | (None, Extension, Unasked) =
            (&self.caller, self.source, self.outer_source)
        {
            self.options().anonymity.note_unasked(line);
        }
    }

    /// On a guarded route, conditions see the framework's parameters.
    #[inline]
    pub(super) fn read_params(&mut self, head: &mut F::Head) -> Result<(), Refused> {
        if self.route.is_none() || !self.judge().acl.engine.may_read_params() {
            return Ok(());
        }
        if let Some(params) = F::params(head) {
            self.context = std::mem::take(&mut self.context).with_route_params(params);
            return Ok(());
        }
        self.refuse_path(F::line(head), BadPath::NotUtf8)
    }

    #[inline(always)]
    pub(super) fn request<'a>(&'a self, Line { method, path }: Line<'a>) -> Request<'a> {
        let (path, other_path) = match self.rewritten.as_deref() {
            Some((routed, other)) => (routed.as_str(), other.as_deref()),
            None => (path, None),
        };
        let (caller, context) = (self.caller.as_ref(), &self.context);
        let (websocket, route, within) = (self.websocket, self.route, self.within.as_deref());
        Request { method, path, other_path, caller, context, websocket, route, within }
    }

    #[inline(always)]
    pub(super) fn undecided<'a>(&'a self, line: Line<'a>) -> Decision<'a> {
        Decision::new(&self.judge().acl, self.request(line), Source::Method)
    }

    #[inline]
    pub(super) fn ask<'a>(&'a self, line: Line<'a>, question: Question<'a, '_>) -> Decision<'a> {
        self.judge().ask(self.request(line), question)
    }

    /// Has a refusal say that there is no such object, if the caller may not even read it.
    pub(super) fn hide(&self, line: Line<'_>, object: &dyn Resource, decision: &mut Decision<'_>) {
        if !decision.passes() && self.judge().code.hiding != Hiding::Never {
            let reading = self.judge().reading(Some((object.resource_id(), object)));
            decision.verdict.is_hidden = !self.ask(line, Question::Check(reading)).passes();
        }
    }

    /// A copy in which all checks see one instant, as those behind one filter must.
    pub(super) fn at_one_instant(&self) -> Self {
        let context = self.context.clone().at_one_instant(&self.judge().acl.engine.conditions);
        Self { context, ..self.clone() }
    }

    /// The filter lets nothing pass if the decision refuses.
    pub(super) fn filter<'a>(
        &'a self,
        line: Line<'a>,
        on: Permission<'a>,
    ) -> (Decision<'a>, Filter) {
        let mut filters = Vec::new();
        let decision = self.ask(line, Question::Filter(on, &mut filters));
        let filter = if decision.passes() { Filter::all(filters) } else { Filter::Nothing };
        (decision, filter)
    }

    #[cold]
    pub(super) fn refuse_path(&self, line: Line<'_>, fault: BadPath) -> Result<(), Refused> {
        let mut decision = self.undecided(line);
        decision.verdict.settle(Reason::BadPath(fault));
        self.conclude(&mut decision)
    }

    /// Has the decision say so if no request has had a caller yet, this one included.
    #[cold]
    pub(super) fn note_anonymous_refusal(&self, head: &F::Head, decision: &mut Decision<'_>) {
        let has_credentials = F::has_header(head, "authorization");
        decision.verdict.is_always_anonymous =
            self.caller.is_none() && self.options().anonymity.note_refusal(has_credentials);
    }

    /// Tells the log and the application of a decision, and gives its refusal if it is one to
    /// enforce. In report-only mode, this is where a refusal stops being one.
    #[inline]
    pub(super) fn conclude(&self, decision: &mut Decision<'_>) -> Result<(), Refused> {
        let options = self.options();
        decision.report_only = options.report_only && !decision.verdict.lacks_object();
        decision.log();
        options.observers.iter().for_each(|observe| observe(decision));
        decision.refusal().map_or(Ok(()), |kind| Err(Refused::of(kind, decision)))
    }

    #[cold]
    pub(super) fn respond(&self, refused: Refused, head: &F::Head) -> Box<F::Response> {
        self.respond_to(refused, F::line(head), Some(head))
    }

    /// The application's own fault never goes through its hook, which could hide it.
    pub(super) fn respond_to(
        &self,
        refused: Refused,
        line: Line<'_>,
        head: Option<&F::Head>,
    ) -> Box<F::Response> {
        let Options { hook, challenge, .. } = self.options();
        let mut response = match hook.as_ref().zip(head) {
            Some((hook, head)) if refused.kind != RefusalKind::Misconfigured => {
                unstored::<F>(hook(refused, head))
            }
            _ => refused.default_response::<F>(),
        };
        if F::status(&response) == 401 {
            let challenge = challenge.as_deref().unwrap_or("Bearer realm=\"api\"");
            F::default_header(&mut response, "www-authenticate", challenge);
        }
        F::mark(&mut response, RefusalMark);
        Box::new(fit_to::<F>(line, response))
    }
}
