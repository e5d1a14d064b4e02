//! The part of an adapter's `Routes` that belongs to no framework.

use std::any::Any;
use std::fmt;

use super::builder::Builder;
use super::framework::Framework;
use super::gate::Gate;
use crate::http::needs::guarded::{GuardedRoute, RouteNeeds, Serves};

/// Guarded routes, each with its gate.
#[derive(Default)]
pub struct RouteList<F: Framework> {
    routes: Vec<GuardedRoute>,
    gates: Vec<Gate<F>>,
    /// By route, what an OpenAPI generator says of it, in that generator's own type.
    pub(crate) operations: Vec<Option<Box<dyn Any + Send + Sync>>>,
}

impl<F: Framework> RouteList<F> {
    /// Lists a route, and gives the gate to put before its handler.
    pub fn add(&mut self, method: Option<&str>, path: &str, needs: RouteNeeds) -> Gate<F> {
        self.push(GuardedRoute {
            method: method.map(Box::from),
            path: path.into(),
            serves: Serves::Path,
            needs,
        })
    }

    /// Lists a service that takes everything below `prefix`.
    pub fn add_mount(&mut self, prefix: &str, needs: RouteNeeds) -> Gate<F> {
        let path = format!("{}/*", prefix.trim_end_matches('/'));
        self.push(GuardedRoute { method: None, path, serves: Serves::Mount, needs })
    }

    /// Lists a handler for the paths that nothing else takes.
    pub fn add_fallback(&mut self, needs: RouteNeeds) -> Gate<F> {
        self.push(GuardedRoute { method: None, path: "/*".into(), serves: Serves::Fallback, needs })
    }

    fn push(&mut self, route: GuardedRoute) -> Gate<F> {
        let gate = Gate::default();
        self.routes.push(route);
        self.gates.push(gate.clone());
        self.operations.push(None);
        gate
    }

    /// Lists other routes, with `full` making their paths.
    pub fn append(&mut self, other: Self, full: impl Fn(&str) -> String) {
        let moved = |route: GuardedRoute| GuardedRoute { path: full(&route.path), ..route };
        self.routes.extend(other.routes.into_iter().map(moved));
        self.gates.extend(other.gates);
        self.operations.extend(other.operations);
    }

    /// The routes, in the order of their listing.
    pub fn routes(&self) -> &[GuardedRoute] {
        &self.routes
    }

    /// Puts the policy behind every gate, or stops the program with every mistake.
    #[track_caller]
    pub fn guard(self, builder: Builder<F>) {
        builder.guard(self.routes, &self.gates);
    }
}

impl<F: Framework> fmt::Debug for RouteList<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.routes.iter().map(ToString::to_string)).finish()
    }
}
