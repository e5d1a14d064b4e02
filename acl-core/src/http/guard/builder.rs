//! Collects a middleware's settings.

use std::fmt;
use std::sync::{Arc, Once};

use super::access::{Access, Refusal};
use super::admission::Options;
use super::authentication::CallerSource;
use super::framework::{Framework, KeptRequest};
use super::gate::{Gate, RouteGate, Setup};
use crate::acl::Acl;
use crate::caller::roles::Roles;
use crate::engine::context::Context;
use crate::error::Error;
use crate::http::judge::decision::{Decision, Hiding};
use crate::http::judge::prepared::CodeSettings;
use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::need::{Kind, Need, public};
use crate::http::paths::overlaps::Overlaps;
use crate::http::paths::route::{Matching, Route};
use crate::http::paths::settings::Settings;
use crate::shared::SharedAcl;
use crate::shared::view::View;
use crate::value::attribute::Attribute;

/// What `AclLayer` and `AclMiddleware` wrap; `methods` documents its methods.
#[derive(Clone)]
pub struct Builder<F: Framework> {
    pub(crate) shared: SharedAcl,
    pub(crate) code: Arc<CodeSettings>,
    options: Arc<Options<F>>,
    /// axum applies a clone of the layer to each route, and they all share one gate.
    gate: Gate<F>,
}

#[allow(missing_docs)]
impl<F: Framework> Builder<F> {
    pub fn new(shared: SharedAcl) -> Self {
        Self { shared, code: Arc::default(), options: Arc::default(), gate: Gate::default() }
    }

    pub fn gate(&self) -> Gate<F> {
        self.warn(self.gate.set_up(|| self.setup(self.view(), None)));
        self.gate.clone()
    }

    /// Makes checks outside any request, each by the policy of its moment.
    pub fn access<K: KeptRequest<F>>(&self, caller: Option<Roles>, request: K) -> Access<F, K> {
        let view = self.gate.set_up(|| self.setup(self.view(), None)).view.clone();
        Access::following(view, self.shared.clone(), caller, request)
    }

    /// Whether the application makes the responses to refusals itself.
    #[cfg(feature = "openapi")]
    pub(crate) fn has_hook(&self) -> bool {
        self.options.hook.is_some()
    }

    fn view(&self) -> Arc<View<Options<F>>> {
        self.shared.view(&self.code, &self.options)
    }

    fn setup(&self, view: Arc<View<Options<F>>>, route: Option<usize>) -> Setup<F> {
        let (warned, first_request, _policy) = (Once::new(), Once::new(), self.shared.clone());
        let source = self
            .options
            .roles_from
            .as_ref()
            .map_or(CallerSource::Extension, |_| CallerSource::RolesFrom);
        Setup { view, route, source, authentication: None, warned, first_request, _policy }
    }

    fn warn(&self, setup: &Setup<F>) {
        setup.warned.call_once(|| {
            if self.options.report_only {
                tracing::warn!(
                    target: "acl",
                    "report-only mode: nothing is enforced, and what would be refused is logged"
                );
            }
            for warning in setup.view.slot().judge.warnings(&self.options.attributes) {
                tracing::warn!(target: "acl", "{warning}");
            }
        });
    }

    /// Gives each route's gate its policy, or stops the program with every mistake.
    #[track_caller]
    pub(super) fn guard(mut self, routes: Vec<GuardedRoute>, gates: Vec<RouteGate<F>>) {
        let code = Arc::make_mut(&mut self.code);
        (code.overlaps, code.routes) = (Overlaps::new(&routes), routes);
        let view = self.view();
        self.warn(&self.setup(view.clone(), None));
        let mut mistakes = Vec::from_iter(view.slot().judge.mistakes().map(str::to_owned));
        let authenticates = gates.iter().any(|it| it.authentication.is_some());
        if self.options.roles_from.is_some() && authenticates {
            let message = "`authenticate` and `roles_from` both give the caller, and either might drop the other's limits: keep one";
            mistakes.push(message.into());
        }
        assert!(mistakes.is_empty(), "cannot guard the routes:\n  {}", mistakes.join("\n  "));
        let mut left_out = None;
        for (number, RouteGate { gate, authentication, .. }) in gates.into_iter().enumerate() {
            let (route, mut setup) =
                (&self.code.routes[number], self.setup(view.clone(), Some(number)));
            match (authentication, route.needs().iter().all(Need::is_public)) {
                (Some(_), true) => setup.source = CallerSource::Unasked,
                (Some(found), false) => {
                    (setup.source, setup.authentication) = (CallerSource::Function, Some(found));
                    // Its requests are anonymous only if the function says so.
                    self.options.anonymity.note_caller();
                }
                (None, false) if authenticates => left_out = left_out.or(Some(route)),
                (None, _) => {}
            }
            gate.set_up(|| setup);
        }
        if let Some(first) = left_out.map(GuardedRoute::line) {
            tracing::warn!(target: "acl", "{first}: nested or merged routes have `authenticate`, and this one has none, so its callers are anonymous: give it to the outermost `Routes`");
        }
    }

    fn options(mut self, edit: impl FnOnce(&mut Options<F>)) -> Self {
        edit(Arc::make_mut(&mut self.options));
        Self { gate: Gate::default(), ..self }
    }

    /// A mistake here is in the program's text, so it stops the program as axum's own do.
    #[track_caller]
    fn http(mut self, edit: impl FnOnce(&mut Settings, &Acl) -> Result<(), Error>) -> Self {
        match edit(&mut Arc::make_mut(&mut self.code).http, &self.shared.snapshot()) {
            Ok(()) => Self { gate: Gate::default(), ..self },
            Err(error) => panic!("cannot set up the ACL middleware: {error}"),
        }
    }

    #[track_caller]
    pub fn anonymous(self, role: &str) -> Self {
        self.http(|http, acl| http.implied.set_anonymous(&acl.engine.model.roles, role))
    }

    #[track_caller]
    pub fn signed_in(self, role: &str) -> Self {
        self.http(|http, acl| http.implied.set_signed_in(&acl.engine.model.roles, role))
    }

    #[track_caller]
    pub fn strict(mut self) -> Self {
        Arc::make_mut(&mut self.code).matching = Matching::Strict;
        self.http(|http, acl| {
            http.set_matching(Matching::Strict)?;
            http.check_against(&acl.http)
        })
    }

    #[track_caller]
    pub fn method(self, method: &str, privilege: &str) -> Self {
        self.http(|http, acl| http.set_method(&acl.engine.model, method, privilege))
    }

    #[track_caller]
    pub fn route(self, pattern: &str, resource: &str, privilege: Option<&str>) -> Self {
        self.declare(pattern, Need::of_ids(resource, privilege))
    }

    #[track_caller]
    pub fn public(self, pattern: &str) -> Self {
        self.declare(pattern, Ok(public()))
    }

    #[track_caller]
    pub fn defer(self, pattern: &str) -> Self {
        self.declare(pattern, Ok(Need::of_kind(Kind::Deferred)))
    }

    #[track_caller]
    fn declare(self, pattern: &str, need: Result<Need, Error>) -> Self {
        self.http(|http, acl| {
            http.add_beside(&acl.http, &acl.engine.model, Route::new(pattern, need?)?)
        })
    }

    pub fn defer_all(mut self) -> Self {
        Arc::make_mut(&mut self.code).defer_all = true;
        Self { gate: Gate::default(), ..self }
    }

    pub fn hiding(mut self, hiding: Hiding) -> Self {
        Arc::make_mut(&mut self.code).hiding = hiding;
        Self { gate: Gate::default(), ..self }
    }

    pub fn report_only(self) -> Self {
        self.options(|options| options.report_only = true)
    }

    #[track_caller]
    pub fn challenge(self, challenge: &str) -> Self {
        let printable = challenge.bytes().all(|byte| byte == b' ' || byte.is_ascii_graphic());
        assert!(
            printable && !challenge.trim().is_empty(),
            "cannot set up the ACL middleware: the challenge {challenge:?} must be printable \
             ASCII, such as `Bearer realm=\"api\"`"
        );
        self.options(|options| options.challenge = Some(challenge.into()))
    }

    pub fn roles_from(
        self,
        read: impl Fn(&F::Head) -> Option<Roles> + Send + Sync + 'static,
    ) -> Self {
        self.options(|options| options.roles_from = Some(Arc::new(read)))
    }

    pub fn context_from(
        self,
        read: impl Fn(&F::Head, Context) -> Context + Send + Sync + 'static,
    ) -> Self {
        self.options(|options| options.context_from.push(Arc::new(read)))
    }

    pub fn attribute_from<T: Attribute>(
        self,
        name: &str,
        read: impl Fn(&F::Head) -> T + Send + Sync + 'static,
    ) -> Self {
        let name = Box::<str>::from(name);
        self.options(|options| options.attributes.push(name.clone()))
            .context_from(move |head, context| context.with_attribute(&name, read(head)))
    }

    pub fn on_decision(self, observe: impl Fn(&Decision<'_>) + Send + Sync + 'static) -> Self {
        self.options(|options| options.observers.push(Arc::new(observe)))
    }

    pub fn on_refusal(
        self,
        hook: impl Fn(Refusal<F>, &F::Head) -> F::Response + Send + Sync + 'static,
    ) -> Self {
        let hook = Arc::new(move |refused, head: &F::Head| hook(Refusal::from(refused), head));
        self.options(|options| options.hook = Some(hook))
    }
}

impl<F: Framework> fmt::Debug for Builder<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shared.fmt(f)
    }
}
