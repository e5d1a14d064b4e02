//! Finds the caller with the function that `Routes::authenticate` was given.
//!
//! axum gives state to handlers alone. So the function takes its route's if that is the same one. For
//! a mount, and for routes that have their own, it takes what [`with_catcher`] has caught.

use std::any::Any;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use acl_core::Roles;
use acl_core::internal::{Gate, mistake};
use axum::Router;
use axum::body::Body;
use axum::extract::{self, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use axum::routing::{Route, any};
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tower_layer::layer_fn;
use tower_service::Service;

use crate::framework::Axum;

type Found = Result<Option<Roles>, Response>;
type State = dyn Any + Send + Sync;
pub(crate) type Authenticator =
    Arc<dyn for<'a> Fn(&'a mut Parts, Option<&'a State>) -> BoxFuture<'a, Found> + Send + Sync>;

/// A function that [`Routes::authenticate`](crate::Routes::authenticate) accepts.
///
/// `T` stands for its extractors, and the compiler infers it. `S` is the router's state. This trait
/// is not for implementing in other crates.
#[diagnostic::on_unimplemented(
    message = "this function cannot find the caller",
    note = "it is async, takes only extractors that leave the body alone, and returns `Roles`, `Option<Roles>` or a `Result` of either whose error a handler could return"
)]
pub trait Authenticate<T, S>: Send + Sync + 'static {
    #[doc(hidden)]
    fn find(&self, head: &mut Parts, state: &S) -> impl Future<Output = Found> + Send;
}

/// What such a function returns.
pub trait IntoCaller {
    #[allow(clippy::result_large_err, missing_docs)]
    fn into_caller(self) -> Found;
}

impl IntoCaller for Roles {
    fn into_caller(self) -> Found {
        Ok(Some(self))
    }
}

impl IntoCaller for Option<Roles> {
    fn into_caller(self) -> Found {
        Ok(self)
    }
}

/// axum's own `ErrorResponse` becomes a response only within a `Result`.
impl<T: Into<Option<Roles>>, E> IntoCaller for Result<T, E>
where
    Result<(), E>: IntoResponse,
{
    fn into_caller(self) -> Found {
        self.map(T::into).map_err(|error| Err::<(), E>(error).into_response())
    }
}

macro_rules! functions {
    ($($extractor:ident)*) => {
        #[diagnostic::do_not_recommend]
        #[allow(non_snake_case, unused_variables)]
        impl<F, R, S: Sync, $($extractor),*> Authenticate<($($extractor,)*), S> for F
        where
            F: Fn($($extractor),*) -> R + Send + Sync + 'static,
            R: Future<Output: IntoCaller> + Send,
            $($extractor: FromRequestParts<S> + Send,)*
        {
            async fn find(&self, head: &mut Parts, state: &S) -> Found {
                $(let $extractor = $extractor::from_request_parts(head, state).await.map_err(IntoResponse::into_response)?;)*
                self($($extractor),*).await.into_caller()
            }
        }
        functions!(@fewer $($extractor)*);
    };
    (@fewer) => {};
    (@fewer $first:ident $($later:ident)*) => { functions!($($later)*); };
}
functions!(T1 T2 T3 T4 T5 T6 T7 T8 T9 T10 T11 T12 T13 T14 T15 T16);

/// Runs the gate's function, if it has one. `state` is the handler's.
pub(crate) async fn authenticate(
    gate: &Gate<Axum>,
    head: &mut Parts,
    state: Option<&State>,
) -> Result<(), Box<Response>> {
    let Some(authentication) = gate.authentication() else { return Ok(()) };
    authentication.before(head)?;
    let found =
        (authentication.function)(head, state.filter(|_| authentication.shares_state)).await;
    authentication.after(head, found)
}

/// The function with its types erased, and the router with what catches its state.
pub(crate) fn erase<T, S: Clone + Send + Sync + 'static>(
    function: impl Authenticate<T, S>,
    mut router: Router<S>,
) -> (Authenticator, Router<S>) {
    let caught = Arc::new(Caught { state: OnceLock::new(), is_one_of_several: false.into() });
    match (&() as &dyn Any).downcast_ref::<S>() {
        Some(nothing) => caught.set(nothing.clone()),
        None => router = with_catcher(router, caught.clone()),
    }
    let shared = Arc::new((function, caught));
    let erased: Authenticator = Arc::new(move |head, state| {
        let shared = shared.clone();
        Box::pin(async move {
            let (function, caught) = &*shared;
            match state.and_then(|it| it.downcast_ref()).or_else(|| caught.get()) {
                Some(state) => function.find(head, state).await,
                None => Err(*mistake::<Axum>(head, SEVERAL_STATES)),
            }
        })
    });
    (erased, router)
}

const SEVERAL_STATES: &str = "`authenticate` cannot tell which state is this route's, since the \
    guarded router is in use more than once: call `Routes::with_state` before `guard`";

struct Caught<S> {
    state: OnceLock<S>,
    is_one_of_several: AtomicBool,
}

impl<S> Caught<S> {
    fn set(&self, state: S) {
        self.is_one_of_several.fetch_or(self.state.set(state).is_err(), Relaxed);
    }

    fn get(&self) -> Option<&S> {
        self.state.get().filter(|_| !self.is_one_of_several.load(Relaxed))
    }
}

/// Adds a route that no request reaches. axum applies a route's layers when it is given its state,
/// and this one's layer calls its handler there and then.
fn with_catcher<S: Clone + Send + Sync + 'static>(
    router: Router<S>,
    caught: Arc<Caught<S>>,
) -> Router<S> {
    static CATCHERS: AtomicUsize = AtomicUsize::new(0);
    let catch = async move |extract::State(state)| caught.set(state);
    let call = layer_fn(|mut route: Route| {
        route.call(Request::new(Body::empty())).now_or_never();
        route
    });
    // A request's path has no space.
    router.route(&format!("/acl state {}", CATCHERS.fetch_add(1, Relaxed)), any(catch).layer(call))
}
