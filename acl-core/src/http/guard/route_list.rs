//! The part of an adapter's `Routes` that belongs to no framework.

use std::any::Any;
use std::fmt;

use super::authentication::Authentication;
use super::builder::Builder;
use super::framework::Framework;
use super::gate::{Gate, RouteGate};
use crate::http::needs::guarded::{GuardedRoute, RouteNeeds, Serves};

/// Guarded routes, each with its gate.
#[derive(Default)]
pub struct RouteList<F: Framework> {
    routes: Vec<GuardedRoute>,
    gates: Vec<RouteGate<F>>,
    /// For each route that has none of its own, whenever that was listed.
    authentication: Option<Authentication<F>>,
    /// By route, what an OpenAPI generator says of it, in that generator's own type.
    pub(crate) operations: Vec<Option<Box<dyn Any + Send + Sync>>>,
}

impl<F: Framework> RouteList<F> {
    /// Lists a route, and gives the gate to put before its handler.
    pub fn add(&mut self, method: Option<&str>, path: &str, needs: RouteNeeds) -> Gate<F> {
        self.push(method, path.into(), Serves::Path, needs)
    }

    /// Lists a service that takes everything below `prefix`.
    pub fn add_mount(&mut self, prefix: &str, needs: RouteNeeds) -> Gate<F> {
        let path = format!("{}/*", prefix.trim_end_matches('/'));
        self.push(None, path, Serves::Mount, needs)
    }

    /// Lists a handler for the paths that nothing else takes.
    pub fn add_fallback(&mut self, needs: RouteNeeds) -> Gate<F> {
        self.push(None, "/*".into(), Serves::Fallback, needs)
    }

    /// Notes that the framework prefers even a wider mount or wildcard to the last route.
    pub fn yield_to_mounts(&mut self) {
        self.routes.last_mut().into_iter().for_each(|it| it.yields_to_mounts = true);
    }

    fn push(
        &mut self,
        method: Option<&str>,
        path: String,
        serves: Serves,
        needs: RouteNeeds,
    ) -> Gate<F> {
        let (gate, method) = (Gate::default(), method.map(Box::from));
        self.routes.push(GuardedRoute { method, path, serves, yields_to_mounts: false, needs });
        self.gates.push(RouteGate { gate: gate.clone(), ..RouteGate::default() });
        self.operations.push(None);
        gate
    }

    /// Lists other routes, with `full` making their paths.
    pub fn append(&mut self, mut other: Self, full: impl Fn(&str) -> String) {
        other.share_authentication();
        let moved = |route: GuardedRoute| GuardedRoute { path: full(&route.path), ..route };
        self.routes.extend(other.routes.into_iter().map(moved));
        self.gates.extend(other.gates);
        self.operations.extend(other.operations);
    }

    /// Sets the function that finds the caller, or stops the program if there is one.
    #[track_caller]
    pub fn authenticate(&mut self, function: F::Authenticator) {
        let earlier = self.authentication.replace(Authentication { function, shares_state: true });
        assert!(
            earlier.is_none(),
            "these routes have `authenticate` already: keep one, or nest the routes that need the other"
        );
    }

    /// Notes that the routes and the function so far have been given their state.
    pub fn note_state(&mut self) {
        self.share_authentication();
        self.gates.iter_mut().for_each(|it| it.has_state = true);
        self.authentication.iter_mut().for_each(|it| it.shares_state = false);
    }

    fn share_authentication(&mut self) {
        let Some(own) = &self.authentication else { return };
        for RouteGate { authentication, has_state, .. } in &mut self.gates {
            let shares_state = own.shares_state && !*has_state;
            authentication.get_or_insert_with(|| Authentication { shares_state, ..own.clone() });
        }
    }

    /// The routes, in the order of their listing.
    pub fn routes(&self) -> &[GuardedRoute] {
        &self.routes
    }

    /// Puts the policy behind every gate, or stops the program with every mistake.
    #[track_caller]
    pub fn guard(mut self, builder: Builder<F>) {
        self.share_authentication();
        builder.guard(self.routes, self.gates);
    }
}

impl<F: Framework> fmt::Debug for RouteList<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.routes.iter().map(ToString::to_string)).finish()
    }
}
