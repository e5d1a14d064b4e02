//! A handler that runs only once the guard has loaded and checked its route's object.

use acl_core::internal::{Loader, Provides, check_loaded};
use axum::extract::{FromRef, Request};
use axum::handler::Handler;
use axum::response::Response;
use futures_util::future::BoxFuture;

use crate::framework::Axum;

/// The router's state, as a source of what loading needs.
#[derive(Debug)]
pub struct RouterState<S>(S);

impl<S, State: FromRef<S> + Send + 'static> Provides<State> for RouterState<S> {
    type Held = State;

    fn provide(&self) -> Result<State, String> {
        Ok(State::from_ref(&self.0))
    }
}

#[derive(Clone)]
pub(crate) struct AfterLoading<H, S> {
    pub(crate) handler: H,
    pub(crate) loader: Loader<RouterState<S>>,
}

impl<H: Handler<T, S>, T, S: Clone + Send + 'static> Handler<T, S> for AfterLoading<H, S> {
    type Future = BoxFuture<'static, Response>;

    fn call(self, request: Request, state: S) -> Self::Future {
        let ((mut head, body), state) = (request.into_parts(), RouterState(state));
        let fetching = self.loader.fetch::<Axum>(&mut head, &state);
        Box::pin(async move {
            match check_loaded::<Axum>(&mut head, fetching.await) {
                Ok(()) => self.handler.call(Request::from_parts(head, body), state.0).await,
                Err(refusal) => *refusal,
            }
        })
    }
}
