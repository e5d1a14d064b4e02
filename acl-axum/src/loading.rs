//! A handler of a route with `on_object` or `on_change`, behind its gate.

use acl_core::internal::{Gate, Provides, StartLoading};
use axum::extract::{FromRef, Request};
use axum::handler::Handler;
use axum::response::Response;
use futures_util::future::BoxFuture;

use crate::authenticate::authenticate;
use crate::framework::Axum;
use crate::future::or_replacement;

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
    pub(crate) gate: Gate<Axum>,
    pub(crate) start: StartLoading<RouterState<S>>,
}

impl<H: Handler<T, S>, T, S: Clone + Send + Sync + 'static> Handler<T, S> for AfterLoading<H, S> {
    type Future = BoxFuture<'static, Response>;

    fn call(self, request: Request, state: S) -> Self::Future {
        let ((mut head, body), state) = (request.into_parts(), RouterState(state));
        Box::pin(async move {
            if let Err(response) = authenticate(&self.gate, &mut head, Some(&state.0)).await {
                return *response;
            }
            let load = |_: &_, params: &_| (self.start)(params, &state);
            match self.gate.admit_object(&mut head, load).await {
                Ok(deferral) => {
                    let request = Request::from_parts(head, body);
                    or_replacement(self.handler.call(request, state.0).await, deferral)
                }
                Err(refusal) => *refusal,
            }
        })
    }
}
