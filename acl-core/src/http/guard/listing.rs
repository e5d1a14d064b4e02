//! Gives the handler of a route with `on_list` its filter.

use std::any::type_name;

use super::access::Refusal;
use super::framework::Framework;
use super::request_state::{DecidedFilter, RequestState};
use super::respond::Refused;
use crate::acl::filtered::{Asked, Filtered};
use crate::http::needs::typed::Form;
use crate::model::description::ObjectType;

/// What the extractor `Filtered` does.
pub fn filter_list<F: Framework, T: ObjectType>(
    head: &mut F::Head,
) -> Result<Filtered<T>, Refusal<F>> {
    let state = RequestState::<F>::find(head)?;
    let (judge, request) = (state.judge(), state.request(head));
    let typed = judge.guarded(request.route).and_then(|(route, _)| route.typed());
    let description = T::description();
    let lists_these =
        typed.is_some_and(|it| it.form == Form::List && it.description == description);
    let Some(question) =
        judge.object_need(&request).filter(|_| lists_these).map(|it| it.question())
    else {
        let name = type_name::<T>();
        let message =
            format!("there is no `Filtered<{name}>` here: give the route `on_list::<{name}>()`");
        return Err(Refused::mistake::<F>(head, &message).into());
    };
    let DecidedFilter { filter, context, reported } =
        state.decide_filter(head, question, |mut decision| {
            if F::has_header(head, "authorization") {
                state.note_anonymous_refusal(head, &mut decision);
            }
            state.conclude(decision, |_| false)
        });
    reported?;
    // Only report-only mode gets this far with an id that the policy lacks.
    let place = question.found.resource.zip(question.found.privilege);
    let place = place.ok_or_else(|| {
        Refused::mistake::<F>(head, "no list can be filtered by a policy that lacks its ids")
    })?;
    let asked = Asked {
        acl: judge.acl.clone(),
        implied: judge.table.implied.clone(),
        caller: state.caller.clone(),
        context,
        privilege: question.privilege.map(Box::from),
        place,
    };
    let on = (question.target, question.privilege);
    let filtered = Filtered::of(state.narrow(head, on, filter), asked, &description);
    Ok(filtered.telling_of_use(state.on_filtering(head, on)))
}
