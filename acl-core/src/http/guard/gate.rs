//! Lets a request in, or answers it.

use std::fmt;
use std::sync::{Arc, Once, OnceLock};

use super::admission::{Admission, Options};
use super::authentication::{Authentication, CallerSource, mistake};
use super::framework::{Framework, Line};
use super::loading::{Absence, Fetching, Object};
use super::obligations::{Deferral, Evidence, Obligations};
use super::respond::Refused;
use crate::engine::route_params::RouteParams;
use crate::http::judge::decision::RefusalKind;
use crate::http::judge::verdict::{Pending, Reason};
use crate::http::needs::guarded::Serves;
use crate::http::paths::reading::is_plain;
use crate::shared::SharedAcl;
use crate::shared::view::View;

/// Stands before a middleware's whole service, or before one guarded route. A route's gate is made
/// with the route, and is given its policy when all the routes are known.
#[derive(Clone, Default)]
pub struct Gate<F: Framework>(Arc<OnceLock<Setup<F>>>);

/// A guarded route's gate, until it is set up.
#[derive(Default)]
pub(super) struct RouteGate<F: Framework> {
    pub(super) gate: Gate<F>,
    pub(super) authentication: Option<Authentication<F>>,
    /// The route has been given its state, which may not be that of the routes that it joins.
    pub(super) has_state: bool,
}

pub(super) struct Setup<F: Framework> {
    pub(super) view: Arc<View<Options<F>>>,
    pub(super) route: Option<usize>,
    pub(super) authentication: Option<Authentication<F>>,
    pub(super) source: CallerSource,
    pub(super) warned: Once,
    pub(super) first_request: Once,
    /// Whatever keeps the policy current runs for as long as someone holds it.
    pub(super) _policy: SharedAcl,
}

impl<F: Framework> Gate<F> {
    pub(super) fn set_up(&self, setup: impl FnOnce() -> Setup<F>) -> &Setup<F> {
        self.0.get_or_init(setup)
    }

    /// What must find the caller before a request is admitted, if anything.
    #[inline]
    pub fn authentication(&self) -> Option<&Authentication<F>> {
        self.0.get()?.authentication.as_ref()
    }

    /// Admits the request, or gives the response that refuses it. If the handler must still check
    /// something, it returns a [`Deferral`], which rejects an unchecked success.
    #[inline]
    pub fn admit(&self, head: &mut F::Head) -> Result<Option<Deferral<F>>, Box<F::Response>> {
        let mut obligations = Obligations::none(self.admission(head)?);
        let pending =
            decide(&mut obligations, head).map_err(|it| obligations.admission.respond(it, head))?;
        let deferral = pending.map(|pending| obligations.defer(pending, F::line(head)));
        F::extend(head, obligations);
        Ok(deferral)
    }

    /// Admits a request to a route with `on_object`, once the object that `load` gives has been
    /// checked. Only `on_change` then leaves the handler something to check.
    pub async fn admit_object(
        &self,
        head: &mut F::Head,
        load: impl FnOnce(&F::Head, &RouteParams) -> Result<Fetching, Absence>,
    ) -> Result<Option<Deferral<F>>, Box<F::Response>> {
        let mut obligations = Obligations::none(self.admission(head)?);
        let pending =
            decide(&mut obligations, head).map_err(|it| obligations.admission.respond(it, head))?;
        // The gate has read the parameters if the policy has a use for them.
        let started = match obligations.admission.context.route_params() {
            read if !read.is_empty() => load(head, read),
            _ => F::params(head).ok_or(Absence::BadKey).and_then(|params| load(head, &params)),
        };
        let loaded = match started {
            Ok(fetching) => fetching.await,
            Err(absence) => Err(absence),
        };
        let checked = check_loaded(&obligations, head, loaded);
        let object = checked.map_err(|it| obligations.admission.respond(it, head))?;
        let deferral = obligations.keep_loaded(pending, object, F::line(head));
        F::extend(head, obligations);
        Ok(deferral)
    }

    #[inline(always)]
    fn admission(&self, head: &mut F::Head) -> Result<Admission<F>, Box<F::Response>> {
        let Some(Setup { view, route, source, first_request, .. }) = self.0.get() else {
            return Err(mistake::<F>(head, F::MISSING_LAYER));
        };
        let admission = Admission::new(view.slot(), *route, *source, head);
        first_request.call_once(|| warn_of_whole_path(&admission, head));
        Ok(admission)
    }
}

/// Holds the caller to the request's own requirements, and gives what is left to check further in.
#[inline]
fn decide<F: Framework>(
    obligations: &mut Obligations<F>,
    head: &mut F::Head,
) -> Result<Option<Pending>, Refused> {
    obligations.inherit(head)?;
    obligations.admission.read_params(head)?;
    let admission = &obligations.admission;
    let mut line = F::line(head);
    // A guarded route goes by its framework's match, which says nothing of how the path was spelled.
    if let Some(route) = admission.route {
        let current = F::current_path(head);
        let is_tidy = is_plain(line.path) && (line.path == current || is_plain(current));
        if !is_tidy || admission.judge().code.overlaps.doubts_plain_paths(route) {
            check_spelling(admission, route, head)?;
            line = F::line(head);
        }
    }
    let mut decision = admission.undecided(line);
    admission.judge().meet_requirements(&mut decision);
    if admission.caller.is_none() {
        // A public or deferred route names no resource, since nothing was checked.
        if decision.resource().is_some() {
            admission.warn_if_unasked(line);
        }
        if decision.refusal() == Some(RefusalKind::Unauthenticated) {
            admission.note_anonymous_refusal(head, &mut decision);
        }
    }
    admission.conclude(&mut decision)?;
    // In report-only mode the refusal has been logged already, so nothing is left to check.
    let pending = decision.verdict.pending.filter(|_| decision.passes());
    if pending.is_none() {
        obligations.record(decision.outcome(), Evidence::Admitted, line);
    }
    Ok(pending)
}

/// An object that the caller may not even read is refused as a missing one is, so that nothing in
/// the refusal tells the two apart.
fn check_loaded<F: Framework>(
    obligations: &Obligations<F>,
    head: &F::Head,
    loaded: Result<Box<dyn Object>, Absence>,
) -> Result<Box<dyn Object>, Refused> {
    let (admission, line) = (&obligations.admission, F::line(head));
    let without_object = |reason| admission.judge().refuse_need(admission.request(line), reason);
    let object = loaded.map_err(|absence| {
        let (reason, detail) = match absence {
            Absence::NoSuchObject => (Reason::NoSuchObject, None),
            Absence::BadKey => (Reason::BadKey, None),
            Absence::Failure(why) => (Reason::NotLoaded, Some(why.into())),
        };
        let mut decision = without_object(reason);
        decision.verdict.detail = detail;
        admission.conclude(&mut decision).err().unwrap_or(Refused::LOGGED_MISTAKE)
    })?;
    let mut decision = obligations.decide_object(line, &*object);
    admission.hide(line, &*object, &mut decision);
    if decision.verdict.is_hidden {
        admission.note_anonymous_refusal(head, &mut decision);
    }
    match obligations.conclude(&mut decision, Evidence::NeedsOnObject, line) {
        Ok(()) => Ok(object),
        Err(Refused { kind: kind @ RefusalKind::NotFound, .. }) => {
            Err(Refused::of(kind, &without_object(Reason::NoSuchObject)))
        }
        Err(refused) => Err(refused),
    }
}

/// Start-up could not see the parameters of a prefix that the framework puts before the routes.
#[cold]
fn warn_of_whole_path<F: Framework>(admission: &Admission<F>, head: &mut F::Head) {
    let Some(params) = admission.route.and_then(|_| F::params(head)) else { return };
    let names: Vec<_> = params.iter().map(|(name, _)| name).collect();
    let Admission { route, context, .. } = admission;
    for warning in admission.judge().warnings_of_whole_path(*route, &names, context) {
        tracing::warn!(target: "acl", "{warning}");
    }
}

#[cold]
fn check_spelling<F: Framework>(
    admission: &Admission<F>,
    route: usize,
    head: &mut F::Head,
) -> Result<(), Refused> {
    let (rewritten, code) = (F::rewritten(head), &admission.judge().code);
    let line @ Line { method, path } = F::line(head);
    let (routed, other) =
        rewritten.as_ref().map_or((path, None), |(routed, other)| (routed, other.as_deref()));
    let method = if admission.websocket { "GET" } else { method };
    let before_rest = match code.routes[route].serves {
        Serves::Path => F::segments_before_last_parameter(head),
        Serves::Mount | Serves::Fallback => Some(F::routed_segments(head)),
    };
    let check = |path| code.overlaps.check(&code.routes, route, (method, path), before_rest);
    let checked = [routed].into_iter().chain(other).try_for_each(check);
    checked.or_else(|fault| admission.refuse_path(line, fault))
}

impl<F: Framework> fmt::Debug for Gate<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Gate").finish_non_exhaustive()
    }
}
