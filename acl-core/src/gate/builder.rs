//! Collects a middleware's settings.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::audit::Decision;
use super::entrance::Gate;
use super::framework::Framework;
use super::judge::Deferring;
use super::refusal::Refusal;
use crate::decision::context::Value;
use crate::decision::roles::Roles;
use crate::error::Error;
use crate::routes::route::{Route, Target};
use crate::routes::settings::Settings;
use crate::shared::SharedAcl;

type Reader<F, T> = Arc<dyn Fn(&<F as Framework>::Head) -> Option<T> + Send + Sync>;
type Observer = Arc<dyn Fn(&Decision<'_>) + Send + Sync>;
type Hook<F> =
    Arc<dyn Fn(Refusal<F>, &<F as Framework>::Head) -> <F as Framework>::Response + Send + Sync>;

/// The settings that a policy file cannot hold.
pub(crate) struct Options<F: Framework> {
    pub(crate) deferring: Deferring,
    pub(crate) report_only: bool,
    pub(crate) challenge: Arc<str>,
    pub(crate) roles_from: Option<Reader<F, Roles>>,
    pub(crate) values_from: Vec<Reader<F, Value>>,
    pub(crate) on_decision: Vec<Observer>,
    pub(crate) on_refusal: Option<Hook<F>>,
}

impl<F: Framework> Clone for Options<F> {
    fn clone(&self) -> Self {
        Self {
            challenge: self.challenge.clone(),
            roles_from: self.roles_from.clone(),
            values_from: self.values_from.clone(),
            on_decision: self.on_decision.clone(),
            on_refusal: self.on_refusal.clone(),
            ..*self
        }
    }
}

/// What `AclLayer` and `AclMiddleware` wrap; `middleware_methods!` documents its methods.
pub struct Builder<F: Framework> {
    shared: SharedAcl,
    settings: Arc<Settings>,
    options: Options<F>,
    /// axum applies a clone of the layer to each route, and they all share one gate.
    built: Arc<OnceLock<Arc<Gate<F>>>>,
}

#[allow(missing_docs)]
impl<F: Framework> Builder<F> {
    pub fn new(shared: SharedAcl) -> Self {
        let options = Options {
            deferring: Deferring::Listed,
            report_only: false,
            challenge: "Bearer".into(),
            roles_from: None,
            values_from: Vec::new(),
            on_decision: Vec::new(),
            on_refusal: None,
        };
        Self { shared, settings: Arc::default(), options, built: Arc::default() }
    }

    pub fn gate(&self) -> Arc<Gate<F>> {
        let build = || {
            if self.options.report_only {
                tracing::warn!(
                    target: "acl",
                    "report-only mode: nothing is enforced, and what would be refused is logged"
                );
            }
            let view = self.shared.view(&self.settings);
            Arc::new(Gate { view, options: self.options.clone(), _policy: self.shared.clone() })
        };
        self.built.get_or_init(build).clone()
    }

    fn options(mut self, edit: impl FnOnce(&mut Options<F>)) -> Self {
        edit(&mut self.options);
        Self { built: Arc::default(), ..self }
    }

    /// A mistake here is in the program's text, so it stops the program as axum's own do.
    #[track_caller]
    fn settings(
        mut self,
        edit: impl FnOnce(&mut Settings, &crate::Acl) -> Result<(), Error>,
    ) -> Self {
        match edit(Arc::make_mut(&mut self.settings), &self.shared.snapshot()) {
            Ok(()) => Self { built: Arc::default(), ..self },
            Err(error) => panic!("cannot set up the ACL middleware: {error}"),
        }
    }

    #[track_caller]
    pub fn anonymous(self, role: &str) -> Self {
        self.settings(|settings, acl| {
            acl.engine.model.roles.find_id(role).map(|id| settings.implied.anonymous = Some(id))
        })
    }

    #[track_caller]
    pub fn method(self, method: &str, privilege: &str) -> Self {
        self.settings(|settings, acl| settings.set_method(&acl.engine.model, method, privilege))
    }

    #[track_caller]
    pub fn route(self, pattern: &str, target: Result<Target, Error>) -> Self {
        self.settings(|settings, acl| {
            let route = Route::new(pattern, target?)?;
            acl.http.check_clash(&route)?;
            settings.add_route(&acl.engine.model, route)
        })
    }

    pub fn defer_all(self) -> Self {
        self.options(|options| options.deferring = Deferring::All)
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
        self.options(|options| options.challenge = challenge.into())
    }

    pub fn roles_from(
        self,
        read: impl Fn(&F::Head) -> Option<Roles> + Send + Sync + 'static,
    ) -> Self {
        self.options(|options| options.roles_from = Some(Arc::new(read)))
    }

    pub fn value_from<T: Send + Sync + 'static>(
        self,
        read: impl Fn(&F::Head) -> Option<T> + Send + Sync + 'static,
    ) -> Self {
        let read = move |head: &F::Head| Some(Arc::new(read(head)?) as Value);
        self.options(|options| options.values_from.push(Arc::new(read)))
    }

    pub fn on_decision(self, observe: impl Fn(&Decision<'_>) + Send + Sync + 'static) -> Self {
        self.options(|options| options.on_decision.push(Arc::new(observe)))
    }

    pub fn on_refusal(
        self,
        hook: impl Fn(Refusal<F>, &F::Head) -> F::Response + Send + Sync + 'static,
    ) -> Self {
        self.options(|options| options.on_refusal = Some(Arc::new(hook)))
    }
}

impl<F: Framework> Clone for Builder<F> {
    fn clone(&self) -> Self {
        Self {
            shared: self.shared.clone(),
            settings: self.settings.clone(),
            options: self.options.clone(),
            built: self.built.clone(),
        }
    }
}

impl<F: Framework> fmt::Debug for Builder<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shared.fmt(f)
    }
}
