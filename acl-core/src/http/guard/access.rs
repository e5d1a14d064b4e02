//! The checks that are made further in than a gate: `Access`, annotations and `Filtered`.

use std::any::type_name;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::admission::{Admission, Options};
use super::framework::{Framework, KeptRequest, Line, OwnedLine};
use super::obligations::{Evidence, Obligations};
use super::respond::Refused;
use crate::acl::Acl;
use crate::acl::filtered::{Asked, Filtered};
use crate::caller::roles::Roles;
use crate::engine::arguments::{PrivilegeArg, ResourceArg};
use crate::engine::check::Target;
use crate::engine::context::Context;
use crate::filter::answers::Answer;
use crate::filter::tree::Filter;
use crate::http::judge::checked_types::Purpose;
use crate::http::judge::deciding::Question;
use crate::http::judge::decision::{Decision, RefusalKind};
use crate::http::judge::prepared::Judge;
use crate::http::judge::verdict::Reason;
use crate::http::judge::within::Within;
use crate::http::judge::writes::Write;
use crate::http::needs::guarded::{GuardedRoute, Serves};
use crate::http::needs::need::Need;
use crate::http::needs::typed::Form;
use crate::model::description::ObjectType;
use crate::model::id::{PrivilegeId, Resource};
use crate::shared::SharedAcl;
use crate::shared::view::{ThreadSlot, View};

/// What an adapter's `Access` wraps; `methods` documents its methods.
#[derive(Clone)]
pub struct Access<F: Framework, K = Arc<<F as Framework>::Head>> {
    obligations: Obligations<F>,
    request: K,
    /// Outside a request: where the current policy is, and what keeps it current.
    follows: Option<(Arc<View<Options<F>>>, SharedAcl)>,
}

impl<F: Framework> Access<F> {
    /// `copy` is told whether a hook will want more of the request than its method and path.
    pub fn extract(
        head: &mut F::Head,
        copy: impl FnOnce(&F::Head, bool) -> F::Head,
    ) -> Result<Self, Refusal<F>> {
        let obligations = Obligations::<F>::find(head)?;
        let request = Arc::new(copy(head, obligations.admission.options().hook.is_some()));
        Ok(Self { obligations, request, follows: None })
    }
}

#[allow(missing_docs)]
impl<F: Framework, K: KeptRequest<F>> Access<F, K> {
    pub fn for_test(acl: Arc<Acl>, caller: Option<Roles>, request: K) -> Self {
        let slot = ThreadSlot { judge: Arc::new(Judge::new(acl)), options: Arc::default() };
        let admission = Admission::without_request(Arc::new(slot), caller);
        Self { obligations: Obligations::none(admission), request, follows: None }
    }

    pub(super) fn following(
        view: Arc<View<Options<F>>>,
        policy: SharedAcl,
        caller: Option<Roles>,
        request: K,
    ) -> Self {
        let obligations = Obligations::none(Admission::without_request(view.slot(), caller));
        Self { obligations, request, follows: Some((view, policy)) }
    }

    /// A request keeps one version of the policy. A job may run for hours, so each of its checks
    /// takes the current one.
    pub fn current(&self) -> Cow<'_, Self> {
        let mut current = Cow::Borrowed(self);
        if let Some((view, _)) = &self.follows {
            current.to_mut().obligations.admission.slot = view.slot();
        }
        current
    }

    /// A copy that keeps nothing of the framework's request.
    pub fn detached(&self) -> Access<F, OwnedLine> {
        let Self { obligations, follows, .. } = self.clone();
        Access { obligations, request: self.line().into(), follows }
    }

    fn judge(&self) -> &Judge {
        self.obligations.admission.judge()
    }

    fn line(&self) -> Line<'_> {
        self.request.line()
    }

    fn decide<'a>(&'a self, target: Target<'a>, privilege: Option<&'a str>) -> Decision<'a> {
        let permission = self.judge().permission(target, privilege);
        self.obligations.admission.ask(self.line(), Question::Check(permission))
    }

    fn conclude(
        &self,
        mut decision: Decision<'_>,
        evidence: Evidence<'_>,
    ) -> Result<(), Refusal<F, K>> {
        let concluded = self.obligations.conclude(&mut decision, evidence, self.line());
        concluded.map_err(|refused| self.refusal(refused))
    }

    fn refusal(&self, refused: Refused) -> Refusal<F, K> {
        Refusal(Box::new((refused, Some(self.clone()))))
    }

    pub fn require(
        &self,
        resource: &impl ResourceArg,
        privilege: &impl PrivilegeArg,
    ) -> Result<(), Refusal<F, K>> {
        let target = resource.target();
        let object = target.map(|(_, object)| object).filter(|object| object.is_object());
        let evidence = object.map_or(Evidence::Check, Evidence::CheckOn);
        self.conclude(self.decide(target, privilege.wanted()), evidence)
    }

    /// Checks the route's own need on this object, and counts it as the handler's check.
    pub fn require_object(&self, object: &dyn Resource) -> Result<(), Refusal<F, K>> {
        self.conclude(self.obligations.decide_object(self.line(), object), Evidence::NeedsOnObject)
    }

    pub fn require_found<T: Resource>(
        &self,
        found: Option<T>,
        privilege: &impl PrivilegeArg,
    ) -> Result<T, Refusal<F, K>> {
        let (judge, admission) = (self.judge(), &self.obligations.admission);
        let (request, privilege) = (admission.request(self.line()), privilege.wanted());
        // Nothing in the refusal may tell a hidden object from a missing one.
        let not_found = || {
            let (kind, privilege) = (RefusalKind::NotFound, privilege.map(Box::from));
            self.refusal(Refused { kind, privilege, ..Refused::LOGGED_MISTAKE })
        };
        let Some(object) = found else {
            let on = judge.permission(None, privilege);
            let mut decision = judge.refuse(request, on, Reason::NoSuchObject);
            decision.verdict.detail = Some(type_name::<T>().into());
            return Err(match self.conclude(decision, Evidence::Found(on)) {
                Err(refusal) if refusal.kind != RefusalKind::NotFound => refusal,
                _ => not_found(),
            });
        };
        let on = judge.permission(Some((object.resource_id(), &object)), privilege);
        let checked = judge.checked_type(&object, Purpose::Find(on.found.privilege));
        let mut decision = match checked.and_then(|it| it.mistakes.as_deref()) {
            Some(mistakes) => judge.refuse_mistake(request, on, mistakes),
            None => judge.ask(request, Question::Check(on)),
        };
        admission.hide(self.line(), &object, &mut decision);
        match self.conclude(decision, Evidence::Found(on)) {
            Ok(()) => Ok(object),
            Err(refusal) if refusal.kind == RefusalKind::NotFound => Err(not_found()),
            Err(refusal) => Err(refusal),
        }
    }

    pub fn within(&self, object: &dyn Resource) -> Self {
        let earlier = self.obligations.admission.within.as_deref();
        self.placed(Some(Arc::new(Within::of(self.judge(), object, earlier))))
    }

    fn placed(&self, within: Option<Arc<Within>>) -> Self {
        let mut access = self.clone();
        access.obligations.admission.within = within;
        access
    }

    pub fn require_create(
        &self,
        new: &dyn Resource,
        privilege: &impl PrivilegeArg,
    ) -> Result<(), Refusal<F, K>> {
        let request = self.obligations.admission.request(self.line());
        match Write::of(self.judge(), request, (None, new), privilege.wanted()) {
            Ok(ref write) => {
                self.conclude(write.create(), Evidence::Create(write.of, &write.unstored))
            }
            Err(misfit) => self.conclude(*misfit, Evidence::UnfitWrite),
        }
    }

    pub fn require_change(
        &self,
        old: &dyn Resource,
        new: &dyn Resource,
        privilege: &impl PrivilegeArg,
    ) -> Result<(), Refusal<F, K>> {
        let request = self.obligations.admission.request(self.line());
        // The route's need is met by the old state, which is in the request's own place.
        let own = request.within.map_or(Cow::Borrowed(self), |_| Cow::Owned(self.placed(None)));
        match Write::of(self.judge(), request, (Some(old), new), privilege.wanted()) {
            Ok(ref write) => own.conclude(write.change(old), Evidence::Change(write.of, old)),
            Err(misfit) => self.conclude(*misfit, Evidence::UnfitWrite),
        }
    }

    pub fn filter(
        &self,
        resource: &impl ResourceArg,
        privilege: &impl PrivilegeArg,
    ) -> Result<Filter, Refusal<F, K>> {
        let on = self.judge().permission(resource.target(), privilege.wanted());
        let admission = self.obligations.admission.at_one_instant();
        let (decision, filter) = admission.filter(self.line(), on);
        self.conclude(decision, Evidence::Filter(on))?;
        Ok(self.obligations.narrow(self.line(), on, filter))
    }

    pub fn answer(&self, resource: &impl ResourceArg, privilege: &impl PrivilegeArg) -> Answer {
        let (decision, answer) = self.decide_answer(resource.target(), privilege.wanted());
        self.log_mistake(&decision, answer == Answer::No);
        answer
    }

    pub fn answers(&self, resource: &impl ResourceArg) -> Vec<(PrivilegeId, Answer)> {
        self.for_each_privilege(|privilege| self.decide_answer(resource.target(), Some(privilege)))
    }

    fn decide_answer<'a>(&'a self, target: Target<'a>, privilege: Option<&'a str>) -> Answered<'a> {
        if target.is_some_and(|(_, it)| it.is_object()) {
            return yes_or_no(self.decide(target, privilege));
        }
        let (on, mut answers) = (self.judge().permission(target, privilege), Vec::new());
        let decision =
            self.obligations.admission.ask(self.line(), Question::Answer(on, &mut answers));
        let mut least_first = [Answer::No, Answer::Depends, Answer::Yes].into_iter();
        (decision, least_first.find(|it| answers.contains(it)).unwrap_or(Answer::No))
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
        let Judge { acl, table, .. } = self.judge();
        acl.engine.model.privileges.declared().is_none()
            && !acl.engine.model.names_privilege(privilege)
            && table.methods.privileges().all(|id| id != privilege)
            && !self.known_privileges().iter().any(|&id| id == privilege)
    }

    fn known_privileges(&self) -> Vec<&PrivilegeId> {
        let judge = self.judge();
        if judge.acl.engine.model.privileges.declared().is_some() {
            return judge.acl.privileges().collect();
        }
        let named = judge.acl.privileges().chain(judge.privileges_of_routes());
        Vec::from_iter(named.collect::<BTreeSet<_>>())
    }

    pub fn privileges(&self, resource: &impl ResourceArg) -> Vec<PrivilegeId> {
        let answers =
            self.for_each_privilege(|it| yes_or_no(self.decide(resource.target(), Some(it))));
        answers.into_iter().filter(|&(_, answer)| answer == Answer::Yes).map(|(id, _)| id).collect()
    }

    /// A mistake is logged once, and gives no answers.
    fn for_each_privilege<'a>(
        &'a self,
        decide: impl Fn(&'a str) -> Answered<'a>,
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
        self.obligations.admission.caller.as_ref()
    }

    pub fn with_context(&self, edit: impl FnOnce(Context) -> Context) -> Self {
        let mut access = self.clone();
        let context = &mut access.obligations.admission.context;
        *context = edit(std::mem::take(context));
        access
    }
}

type Answered<'a> = (Decision<'a>, Answer);

fn yes_or_no(decision: Decision<'_>) -> Answered<'_> {
    let answer = if decision.passes() { Answer::Yes } else { Answer::No };
    (decision, answer)
}

impl<F: Framework, K: KeptRequest<F>> fmt::Debug for Access<F, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Access").field("caller", &self.caller()).finish_non_exhaustive()
    }
}

/// What an adapter's `Refusal` wraps: a refusal, and the request whose hook makes its response. The
/// hook itself is given one without a request.
#[derive(Clone)]
pub struct Refusal<F: Framework, K = Arc<<F as Framework>::Head>>(
    Box<(Refused, Option<Access<F, K>>)>,
);

impl<F: Framework, K: KeptRequest<F>> Refusal<F, K> {
    /// A 500 for a mistake that has been logged.
    pub fn logged_mistake() -> Self {
        Refused::LOGGED_MISTAKE.into()
    }

    /// The hook's response, or the default one.
    pub fn response(&self) -> F::Response {
        let (refused, Some(Access { obligations, request, .. })) = &*self.0 else {
            return self.default_response::<F>();
        };
        *obligations.admission.respond_to(refused.clone(), request.line(), request.head())
    }

    /// The hook's response to this request, if there is a hook.
    pub fn hooked(&self, head: &F::Head) -> Option<F::Response> {
        let admission = &self.0.1.as_ref()?.obligations.admission;
        admission.options().hook.as_ref().map(|_| *admission.respond(self.0.0.clone(), head))
    }
}

impl<F: Framework, K> From<Refused> for Refusal<F, K> {
    fn from(refused: Refused) -> Self {
        Self(Box::new((refused, None)))
    }
}

impl<F: Framework, K> std::ops::Deref for Refusal<F, K> {
    type Target = Refused;

    fn deref(&self) -> &Refused {
        &self.0.0
    }
}

impl<F: Framework, K> fmt::Debug for Refusal<F, K> {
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
    let found = Obligations::<F>::find(head);
    let line = F::line(head);
    let obligations = found.map_err(|refused| refused.plain_response::<F>(line))?;
    let admission = &obligations.admission;
    let is_as_at_gate = F::extension(head, |gate: &Obligations<F>| {
        gate.admission.context.route_params() == admission.context.route_params()
    });
    let route = admission.judge().guarded(admission.route);
    if is_as_at_gate == Some(true) && route.is_some_and(|(route, _)| is_left_to(route, need)) {
        return Ok(());
    }
    let mut decision = admission.ask(line, Question::Annotation(need));
    obligations
        .conclude(&mut decision, Evidence::Check, line)
        .map_err(|it| admission.respond(it, head))
}

/// Whether the route has decided this need already, or is `annotated()` and leaves it to the object.
/// A mount has not, since it could not see the routes inside it.
fn is_left_to(route: &GuardedRoute, need: &Need) -> bool {
    route.needs().iter().any(|own| {
        (own.resource(), &own.privilege) == (need.resource(), &need.privilege)
            && (route.needs.are_annotations
                || (route.serves != Serves::Mount && !own.is_per_object()))
    })
}

/// Makes the filter of a route with `on_list`. Only its use counts as the handler's check.
pub fn filter_list<F: Framework, T: ObjectType>(
    head: &mut F::Head,
) -> Result<Filtered<T>, Refusal<F>> {
    let obligations = Obligations::<F>::find(head)?;
    let (admission, line) = (obligations.admission.at_one_instant(), F::line(head));
    let (judge, description) = (admission.judge(), T::description());
    let typed = judge.guarded(admission.route).and_then(|(route, _)| route.typed());
    let lists_these =
        typed.is_some_and(|it| matches!(it.form, Form::List(_)) && it.description == description);
    let Some(need) = judge.object_need(&admission.request(line)).filter(|_| lists_these) else {
        let name = type_name::<T>();
        let message =
            format!("there is no `Filtered<{name}>` here: give the route `on_list::<{name}>()`");
        return Err(Refused::mistake(line, &message).into());
    };
    let on = need.permission();
    let (mut decision, filter) = admission.filter(line, on);
    if F::has_header(head, "authorization") {
        admission.note_anonymous_refusal(head, &mut decision);
    }
    obligations.conclude(&mut decision, Evidence::Check, line)?;
    // Only report-only mode gets this far with an id that the policy lacks.
    let place = on.found.resource.zip(on.found.privilege).ok_or_else(|| {
        Refused::mistake(line, "no list can be filtered by a policy that lacks its ids")
    })?;
    let asked = Asked {
        acl: judge.acl.clone(),
        implied: judge.table.implied.clone(),
        caller: admission.caller.clone(),
        context: admission.context.clone(),
        privilege: on.privilege.map(Box::from),
        place,
    };
    let filtered = Filtered::of(obligations.narrow(line, on, filter), asked, &description);
    Ok(filtered.telling_of_use(obligations.expect(Evidence::ListFiltered(on), line)))
}
