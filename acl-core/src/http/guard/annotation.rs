//! `#[require]`, and `require` as a layer.

use super::framework::Framework;
use super::request_state::RequestState;
use super::respond::fit_to;
use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::need::Need;

/// Implemented by the type that `#[require]` makes for each use.
pub trait Annotation: 'static {
    /// What the attribute's arguments say.
    fn need() -> &'static Need;

    /// The same, and what the attributes that it wraps say.
    fn stacked() -> Vec<Need>;
}

/// Enforces an annotation.
pub fn enforce<F: Framework>(head: &mut F::Head, need: &Need) -> Result<(), Box<F::Response>> {
    let state = RequestState::<F>::find(head)
        .map_err(|refused| fit_to::<F>(F::method(head), refused.default_response::<F>()))?;
    let request = state.request(head);
    let is_as_at_gate = F::extension::<RequestState<F>>(head)
        .is_some_and(|gate| gate.context.route_params() == state.context.route_params());
    if is_as_at_gate
        && state.judge().guarded(request.route).is_some_and(|(route, _)| is_left_to(route, need))
    {
        return Ok(());
    }
    let decision = state.judge().decide_annotation(request, need);
    let result = state.conclude(decision, |_| false);
    result.map_err(|refused| Box::new(state.options().responder.respond(refused, head)))
}

/// Whether the route has decided this need already, or is `annotated()` and leaves it to the object.
fn is_left_to(route: &GuardedRoute, need: &Need) -> bool {
    route.needs().iter().any(|own| {
        (own.resource(), &own.privilege) == (need.resource(), &need.privilege)
            && (route.needs.are_annotations || !own.is_per_object())
    })
}
