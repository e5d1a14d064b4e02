//! Compares guarded routes with the policy, at start-up and whenever the policy changes.
//!
//! A mistake stops start-up, and after a reload leaves its route refusing everyone. A warning is for
//! what programs could always do, and so must go on doing. Each says how to fix it.

mod ids;
pub(crate) mod object_type;
mod typed_route;
pub(crate) mod warnings;

use super::guarded::GuardedRoute;
use super::method::Methods;
use crate::engine::decide::Engine;

/// Each begins with the route.
pub(crate) fn mistakes(route: &GuardedRoute, engine: &Engine, methods: &Methods) -> Vec<String> {
    let mut mistakes = ids::mistakes(route, &engine.model);
    mistakes.extend(typed_route::mistakes(route, engine, methods));
    mistakes.into_iter().map(|mistake| format!("{}: {mistake}", route.line())).collect()
}
