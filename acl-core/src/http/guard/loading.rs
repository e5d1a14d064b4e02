//! Loads and checks the object of a route with `on_object`, between its gate and its handler.

use std::any::{Any, type_name};
use std::borrow::Borrow;
use std::fmt;
use std::future::ready;
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};

use super::access::Refusal;
use super::framework::Framework;
use super::obligations::RequestState;
use super::respond::{Refused, fit_to};
use crate::engine::route_params::RouteParams;
use crate::http::judge::decision::RefusalKind;
use crate::http::judge::verdict::Reason;
use crate::http::needs::load::{KeyFault, KeyNames, Load, read_key};
use crate::model::id::Resource;

/// Where an adapter finds a `State` for [`Load::load`].
pub trait Provides<State> {
    /// The state, or a pointer to it.
    type Held: Borrow<State> + Send + 'static;

    /// The error says how to give the application one.
    fn provide(&self) -> Result<Self::Held, String>;
}

trait Object: Resource + Any + Send {}
impl<T: Resource + Any + Send> Object for T {}

/// An object that has not been checked yet, or why there is none.
pub struct Fetched(Result<Box<dyn Object>, Absence>);

enum Absence {
    NoSuchObject,
    BadKey,
    /// The application's fault, in words.
    Failure(String),
}

type Fetching = Pin<Box<dyn Future<Output = Fetched> + Send>>;

/// Loads one type of object, with the state that a `P` provides.
pub struct Loader<P>(fn(&RouteParams, &P) -> Result<Fetching, Absence>);

impl<P> Loader<P> {
    pub(super) const fn of<O: Load>() -> Self
    where
        P: Provides<O::State>,
    {
        Self(start::<O, P>)
    }

    /// Starts to load the object that the request's path names.
    pub fn fetch<F: Framework>(self, head: &mut F::Head, provider: &P) -> Fetching {
        let started =
            F::params(head).ok_or(Absence::BadKey).and_then(|params| self.0(&params, provider));
        started.unwrap_or_else(|absence| Box::pin(ready(Fetched(Err(absence)))))
    }
}

fn start<O: Load, P: Provides<O::State>>(
    params: &RouteParams,
    provider: &P,
) -> Result<Fetching, Absence> {
    let state = provider.provide().map_err(Absence::Failure)?;
    // A key with no names has stopped start-up.
    let KeyNames::Known(names) = KeyNames::of::<O::Key>() else { return Err(Absence::BadKey) };
    let key: O::Key = read_key(names, params).map_err(|fault| match fault {
        KeyFault::Unparsable => Absence::BadKey,
        KeyFault::NotOnce(name) => Absence::Failure(format!(
            "the key takes {{{name}}}, which the whole path must have exactly once: give the other parameter another name"
        )),
    })?;
    Ok(Box::pin(async move {
        Fetched(match O::load(key, state.borrow()).await {
            Ok(Some(object)) => Ok(Box::new(object)),
            Ok(None) => Err(Absence::NoSuchObject),
            // The message may quote a request, so it is escaped as any other input is.
            Err(error) => {
                Err(Absence::Failure(format!("loading it failed: {:?}", error.to_string())))
            }
        })
    }))
}

/// In a request's extensions: its checked object, until `Loaded` takes it.
#[derive(Clone)]
struct CheckedObject(Arc<Mutex<Option<Box<dyn Any + Send>>>>);

/// Keeps the object for `Loaded` if the caller is allowed on it, or gives the response that refuses.
pub fn check_loaded<F: Framework>(
    head: &mut F::Head,
    Fetched(fetched): Fetched,
) -> Result<(), Box<F::Response>> {
    let unhooked =
        |refused: Refused| Box::new(fit_to::<F>(F::method(head), refused.default_response::<F>()));
    let state = F::extension::<RequestState<F>>(head)
        .ok_or_else(|| unhooked(Refused::missing_layer::<F>(head)))?;
    let checked = match fetched {
        Ok(object) => check(&state, head, &*object).map(|()| object),
        Err(absence) => Err(report_absence(&state, head, absence)),
    };
    match checked {
        Ok(object) => {
            F::extend(head, CheckedObject(Arc::new(Mutex::new(Some(object)))));
            Ok(())
        }
        Err(refused) if refused.kind == RefusalKind::Misconfigured => Err(unhooked(refused)),
        Err(refused) => Err(Box::new(state.options().responder.respond(refused, head))),
    }
}

fn check<F: Framework>(
    state: &RequestState<F>,
    head: &F::Head,
    object: &dyn Resource,
) -> Result<(), Refused> {
    let (judge, request) = (state.judge(), state.request(head));
    let mut decision = state.decide_object(head, object);
    decision.verdict.is_hidden = !decision.passes() && !judge.may_read(request, object);
    if decision.verdict.is_hidden {
        state.note_anonymous_refusal(head, &mut decision);
    }
    state.conclude(decision, |_| true).map_err(|refused| match refused.kind {
        // Made as for a missing object, so that nothing in it tells the two apart.
        RefusalKind::NotFound => {
            Refused::of(RefusalKind::NotFound, &judge.refuse_need(request, Reason::NoSuchObject))
        }
        _ => refused,
    })
}

fn report_absence<F: Framework>(
    state: &RequestState<F>,
    head: &F::Head,
    absence: Absence,
) -> Refused {
    let (reason, kind, detail) = match absence {
        Absence::NoSuchObject => (Reason::NoSuchObject, RefusalKind::NotFound, None),
        Absence::BadKey => (Reason::BadKey, RefusalKind::NotFound, None),
        Absence::Failure(why) => (Reason::NotLoaded, RefusalKind::Misconfigured, Some(why.into())),
    };
    let mut decision = state.judge().refuse_need(state.request(head), reason);
    decision.verdict.detail = detail;
    state.options().reporter.report(&mut decision);
    Refused::of(kind, &decision)
}

/// What `Loaded` does.
pub fn take_loaded<F: Framework, T: Load>(head: &F::Head) -> Result<T, Refusal<F>> {
    let taken = F::extension(head).and_then(|CheckedObject(kept)| {
        kept.lock().unwrap_or_else(PoisonError::into_inner).take_if(|object| object.is::<T>())
    });
    taken.and_then(|object| object.downcast().ok()).map(|object| *object).ok_or_else(|| {
        let name = type_name::<T>();
        let message = format!("there is no `Loaded<{name}>` here: give the route `on_object::<{name}>()`, and take it once");
        Refused::mistake::<F>(head, &message).into()
    })
}

impl<P> Clone for Loader<P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P> Copy for Loader<P> {}

impl<P> fmt::Debug for Loader<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loader").finish_non_exhaustive()
    }
}

impl fmt::Debug for Fetched {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fetched").finish_non_exhaustive()
    }
}
