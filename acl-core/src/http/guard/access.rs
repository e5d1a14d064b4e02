//! Checks made inside a handler.

use std::any::type_name;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::framework::Framework;
use super::obligations::{DecidedFilter, RequestState};
use super::respond::{Refused, fit_to};
use crate::acl::Acl;
use crate::acl::filtered::{Asked, Filtered};
use crate::caller::roles::Roles;
use crate::engine::arguments::{PrivilegeArg, ResourceArg};
use crate::engine::check::Target;
use crate::engine::context::Context;
use crate::filter::answers::Answer;
use crate::filter::tree::Filter;
use crate::http::judge::decision::{Decision, RefusalKind};
use crate::http::judge::prepared::Judge;
use crate::http::judge::request::Request;
use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::need::Need;
use crate::http::needs::typed::Form;
use crate::model::description::ObjectType;
use crate::model::id::{PrivilegeId, Resource};
use crate::shared::view::ThreadSlot;

/// What an adapter's `Access` wraps; `methods` documents its methods.
pub struct Access<F: Framework> {
    state: RequestState<F>,
    head: Arc<F::Head>,
}

#[allow(missing_docs)]
impl<F: Framework> Access<F> {
    /// `copy` is told whether a hook will want more of the request than its method and path.
    pub fn extract(
        head: &mut F::Head,
        copy: impl FnOnce(&F::Head, bool) -> F::Head,
    ) -> Result<Self, Refusal<F>> {
        let state = RequestState::<F>::find(head)?;
        let head = Arc::new(copy(head, state.options().responder.hook.is_some()));
        Ok(Self { state, head })
    }

    pub fn for_test(acl: Arc<Acl>, caller: Option<Roles>, head: F::Head) -> Self {
        let slot = ThreadSlot { judge: Arc::new(Judge::new(acl)), options: Arc::default() };
        let state = RequestState::new(Arc::new(slot), caller);
        Self { state, head: Arc::new(head) }
    }

    fn request(&self) -> Request<'_> {
        self.state.request(&self.head)
    }

    fn decide<'a>(&'a self, target: Target<'a>, privilege: Option<&'a str>) -> Decision<'a> {
        self.state.judge().decide_check(self.request(), target, privilege)
    }

    pub fn require(
        &self,
        resource: &impl ResourceArg,
        privilege: &impl PrivilegeArg,
    ) -> Result<(), Refusal<F>> {
        let target = resource.target();
        let object = target.map(|(_, object)| object).filter(|object| object.is_object());
        self.conclude(self.decide(target, privilege.wanted()), |state| {
            object.is_some_and(|object| state.decide_object(&self.head, object).passes())
        })
    }

    /// What `Checked` does.
    pub fn require_object(&self, object: &dyn Resource) -> Result<(), Refusal<F>> {
        self.conclude(self.state.decide_object(&self.head, object), |_| true)
    }

    pub fn filter(
        &self,
        resource: &impl ResourceArg,
        privilege: &impl PrivilegeArg,
    ) -> Result<Filter, Refusal<F>> {
        let on = (resource.target(), privilege.wanted());
        let question = self.state.judge().question(on.0, on.1);
        let decided = self.state.decide_filter(&self.head, question, |decision| {
            self.conclude(decision, |state| state.needs_filter(&self.head, on))
        });
        decided.reported?;
        Ok(self.state.narrow(&self.head, on, decided.filter))
    }

    fn conclude(
        &self,
        decision: Decision<'_>,
        is_needed_at: impl Fn(&RequestState<F>) -> bool,
    ) -> Result<(), Refusal<F>> {
        self.state.conclude(decision, is_needed_at).map_err(|refused| {
            let hooked = refused.kind != RefusalKind::Misconfigured;
            Refusal(Box::new((refused, hooked.then(|| self.clone()))))
        })
    }

    pub fn answer(&self, resource: &impl ResourceArg, privilege: &impl PrivilegeArg) -> Answer {
        let (decision, answer) = self.decide_answer(resource.target(), privilege.wanted());
        self.log_mistake(&decision, answer == Answer::No);
        answer
    }

    pub fn answers(&self, resource: &impl ResourceArg) -> Vec<(PrivilegeId, Answer)> {
        self.for_each_privilege(|privilege| self.decide_answer(resource.target(), Some(privilege)))
    }

    fn decide_answer<'a>(
        &'a self,
        target: Target<'a>,
        privilege: Option<&'a str>,
    ) -> (Decision<'a>, Answer) {
        if target.is_some_and(|(_, it)| it.is_object()) {
            return self.decide_at_hand(target, privilege);
        }
        self.state.judge().decide_answer(self.request(), target, privilege)
    }

    fn decide_at_hand<'a>(
        &'a self,
        target: Target<'a>,
        privilege: Option<&'a str>,
    ) -> (Decision<'a>, Answer) {
        let decision = self.decide(target, privilege);
        let answer = if decision.passes() { Answer::Yes } else { Answer::No };
        (decision, answer)
    }

    pub fn can(&self, resource: &impl ResourceArg, privilege: &impl PrivilegeArg) -> bool {
        let decision = self.decide(resource.target(), privilege.wanted());
        self.log_mistake(&decision, !decision.passes());
        decision.passes()
    }

    fn log_mistake(&self, decision: &Decision<'_>, denied: bool) {
        if decision.verdict.is_mistake() {
            decision.log();
        } else if denied && decision.privilege().is_some_and(|id| self.is_unheard_of(id)) {
            tracing::warn!(target: "acl", "`Access` was asked about an unknown privilege: {decision}");
        }
    }

    fn is_unheard_of(&self, privilege: &str) -> bool {
        let Judge { acl, table, .. } = self.state.judge();
        acl.engine.model.privileges.declared().is_none()
            && !acl.engine.model.names_privilege(privilege)
            && table.methods.privileges().all(|id| id != privilege)
            && !self.known_privileges().iter().any(|&id| id == privilege)
    }

    fn known_privileges(&self) -> Vec<&PrivilegeId> {
        let judge = self.state.judge();
        if judge.acl.engine.model.privileges.declared().is_some() {
            return judge.acl.privileges().collect();
        }
        let named = judge.acl.privileges().chain(judge.privileges_of_routes());
        Vec::from_iter(named.collect::<BTreeSet<_>>())
    }

    pub fn privileges(&self, resource: &impl ResourceArg) -> Vec<PrivilegeId> {
        let answers = self.for_each_privilege(|privilege| {
            self.decide_at_hand(resource.target(), Some(privilege))
        });
        answers.into_iter().filter(|&(_, answer)| answer == Answer::Yes).map(|(id, _)| id).collect()
    }

    /// A mistake is logged once, and gives no answers.
    fn for_each_privilege<'a>(
        &'a self,
        decide: impl Fn(&'a str) -> (Decision<'a>, Answer),
    ) -> Vec<(PrivilegeId, Answer)> {
        let answers =
            self.known_privileges().into_iter().map(|privilege| match decide(privilege) {
                (decision, _) if decision.verdict.is_mistake() => {
                    decision.log();
                    None
                }
                (_, answer) => Some((privilege.clone(), answer)),
            });
        answers.collect::<Option<_>>().unwrap_or_default()
    }

    pub fn caller(&self) -> Option<&Roles> {
        self.state.caller.as_ref()
    }

    pub fn with_context(&self, edit: impl FnOnce(Context) -> Context) -> Self {
        let mut access = self.clone();
        access.state.context = edit(access.state.context);
        access
    }
}

impl<F: Framework> Clone for Access<F> {
    fn clone(&self) -> Self {
        Self { state: self.state.clone(), head: self.head.clone() }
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
    /// A 500 for a mistake that has been logged.
    pub fn logged_mistake() -> Self {
        Refused::LOGGED_MISTAKE.into()
    }

    /// The hook's response, or the default one.
    pub fn response(&self) -> F::Response {
        match &*self.0 {
            (refused, Some(access)) => {
                access.state.options().responder.respond(refused.clone(), &access.head)
            }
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

/// Implemented by the type that `#[require]` makes for each use.
pub trait Annotation: 'static {
    /// What the attribute's arguments say.
    fn need() -> &'static Need;

    /// The same, and what the attributes that it wraps say.
    fn stacked() -> Vec<Need>;
}

/// Enforces an annotation.
pub fn enforce<F: Framework>(head: &mut F::Head, need: &Need) -> Result<(), Box<F::Response>> {
    let state = RequestState::<F>::find(head)
        .map_err(|refused| fit_to::<F>(F::method(head), refused.default_response::<F>()))?;
    let request = state.request(head);
    let is_as_at_gate = F::extension::<RequestState<F>>(head)
        .is_some_and(|gate| gate.context.route_params() == state.context.route_params());
    if is_as_at_gate
        && state.judge().guarded(request.route).is_some_and(|(route, _)| is_left_to(route, need))
    {
        return Ok(());
    }
    let decision = state.judge().decide_annotation(request, need);
    let result = state.conclude(decision, |_| false);
    result.map_err(|refused| Box::new(state.options().responder.respond(refused, head)))
}

/// Whether the route has decided this need already, or is `annotated()` and leaves it to the object.
fn is_left_to(route: &GuardedRoute, need: &Need) -> bool {
    route.needs().iter().any(|own| {
        (own.resource(), &own.privilege) == (need.resource(), &need.privilege)
            && (route.needs.are_annotations || !own.is_per_object())
    })
}

/// What the extractor `Filtered` does.
pub fn filter_list<F: Framework, T: ObjectType>(
    head: &mut F::Head,
) -> Result<Filtered<T>, Refusal<F>> {
    let state = RequestState::<F>::find(head)?;
    let (judge, request) = (state.judge(), state.request(head));
    let typed = judge.guarded(request.route).and_then(|(route, _)| route.typed());
    let description = T::description();
    let lists_these =
        typed.is_some_and(|it| it.form == Form::List && it.description == description);
    let Some(question) =
        judge.object_need(&request).filter(|_| lists_these).map(|it| it.question())
    else {
        let name = type_name::<T>();
        let message =
            format!("there is no `Filtered<{name}>` here: give the route `on_list::<{name}>()`");
        return Err(Refused::mistake::<F>(head, &message).into());
    };
    let DecidedFilter { filter, context, reported } =
        state.decide_filter(head, question, |mut decision| {
            if F::has_header(head, "authorization") {
                state.note_anonymous_refusal(head, &mut decision);
            }
            state.conclude(decision, |_| false)
        });
    reported?;
    // Only report-only mode gets this far with an id that the policy lacks.
    let place = question.found.resource.zip(question.found.privilege);
    let place = place.ok_or_else(|| {
        Refused::mistake::<F>(head, "no list can be filtered by a policy that lacks its ids")
    })?;
    let asked = Asked {
        acl: judge.acl.clone(),
        implied: judge.table.implied.clone(),
        caller: state.caller.clone(),
        context,
        privilege: question.privilege.map(Box::from),
        place,
    };
    let on = (question.target, question.privilege);
    let filtered = Filtered::of(state.narrow(head, on, filter), asked, &description);
    Ok(filtered.telling_of_use(state.on_filtering(head, on)))
}
