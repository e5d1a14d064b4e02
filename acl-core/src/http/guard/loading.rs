//! Loads the object of a route with `on_object`, and hands it to `Loaded`.

use std::any::{Any, type_name};
use std::borrow::Borrow;
use std::pin::Pin;

use super::framework::Framework;
use super::obligations::Obligations;
use super::respond::Refused;
use crate::engine::route_params::RouteParams;
use crate::http::needs::load::{KeyFault, KeyNames, Load, read_key};
use crate::model::id::Resource;

/// Where an adapter finds a `State` for [`Load::load`].
pub trait Provides<State> {
    /// The state, or a pointer to it.
    type Held: Borrow<State> + Send + 'static;

    /// The error says how to give the application one.
    fn provide(&self) -> Result<Self::Held, String>;
}

/// A loaded object, of whatever type.
pub trait Object: Resource + Any + Send {}
impl<T: Resource + Any + Send> Object for T {}

/// Why there is no object.
#[derive(Debug)]
pub enum Absence {
    /// `Load` found none.
    NoSuchObject,
    /// A parameter is not of the key's type.
    BadKey,
    /// The application's fault, in words.
    Failure(String),
}

/// It gives an object that has not been checked yet.
pub type Fetching = Pin<Box<dyn Future<Output = Result<Box<dyn Object>, Absence>> + Send>>;

/// Starts to load the object that a path's parameters name, with the state that a `P` provides.
pub type StartLoading<P> = fn(&RouteParams, &P) -> Result<Fetching, Absence>;

pub(super) fn start<O: Load, P: Provides<O::State>>(
    params: &RouteParams,
    provider: &P,
) -> Result<Fetching, Absence> {
    let state = provider.provide().map_err(Absence::Failure)?;
    // A key with no names has stopped start-up.
    let names = KeyNames::of::<O::Key>().parameters().ok_or(Absence::BadKey)?;
    let key: O::Key = read_key(names, params).map_err(|fault| match fault {
        KeyFault::Unparsable => Absence::BadKey,
        KeyFault::NotOnce(name) => Absence::Failure(format!(
            "the key takes {{{name}}}, which the whole path must have exactly once: give the other parameter another name"
        )),
    })?;
    Ok(Box::pin(async move {
        match O::load(key, state.borrow()).await {
            Ok(Some(object)) => Ok(Box::new(object) as _),
            Ok(None) => Err(Absence::NoSuchObject),
            // The message may quote a request, so it is escaped as any other input is.
            Err(error) => {
                Err(Absence::Failure(format!("loading it failed: {:?}", error.to_string())))
            }
        }
    }))
}

/// Takes the checked object, for the extractor `Loaded`.
pub fn take_loaded<F: Framework, T: Load>(head: &F::Head) -> Result<T, Refused> {
    F::extension(head, Obligations::<F>::take_loaded).flatten().ok_or_else(|| {
        let name = type_name::<T>();
        let message = format!("there is no `Loaded<{name}>` here: give the route `on_object::<{name}>()` or `on_change`, and take it once");
        Refused::mistake(F::line(head), &message)
    })
}
