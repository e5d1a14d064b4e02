//! Wiring that is probably a mistake, and that start-up lets pass with a warning.

use crate::engine::decide::Engine;
use crate::engine::scopes::Scopes;
use crate::model::shown::Shown;
use crate::model::suggest::did_you_mean;
use crate::routes::guarded::GuardedRoute;
use crate::routes::need::{Kind, Need};

/// Each begins with the route.
pub(crate) fn of_route(route: &GuardedRoute, engine: &Engine) -> Vec<String> {
    let (scopes, parameters) =
        (Vec::from_iter(engine.scopes.declared.iter().map(|it| &**it)), route.parameters());
    let warnings = unnamed_privileges(route, engine)
        .chain(unchecked_parameter(route, &parameters, &engine.scopes))
        .chain(many_without_object(route, &parameters, &engine.scopes))
        .chain(misnamed_scopes(&parameters, &scopes));
    warnings.map(|warning| format!("{}: {warning}", route.line())).collect()
}

/// The privileges that only a rule for all privileges could grant.
fn unnamed_privileges(
    route: &GuardedRoute,
    Engine { model, .. }: &Engine,
) -> impl Iterator<Item = String> {
    let open = route.needs().iter().filter(|_| model.privileges.declared().is_none());
    open.filter_map(Need::privilege).filter(|id| !model.names_privilege(id)).map(|id| {
        let hint = did_you_mean(id, model.privileges_in_rules().map(|id| &**id));
        format!("no rule names the privilege {}{hint}", Shown(id))
    })
}

fn unchecked_parameter(
    route: &GuardedRoute,
    parameters: &[&str],
    scopes: &Scopes,
) -> Option<String> {
    // A nested scope's value means nothing outside the outer one, whose value is checked with it.
    let is_unchecked = |pair: &&[&str]| match [pair[0], pair[1]].map(|name| scopes.number(name)) {
        [Some(outer), Some(inner)] => !scopes.outer(inner).contains(&outer),
        [scope, _] => scope.is_some(),
    };
    let is_excused = |need: &Need| need.is_public() || need.is_per_object() || need.is_by_name;
    let [scope, further] = parameters.windows(2).find(is_unchecked)? else {
        return None;
    };
    (!route.needs().iter().any(is_excused)).then(|| {
        format!(
            "nothing checks that {{{further}}} belongs to {{{scope}}}, so one tenant can name another's: use `on_object`, or add `.by_name()` if the handler looks it up within the {scope}"
        )
    })
}

fn many_without_object(
    route: &GuardedRoute,
    parameters: &[&str],
    scopes: &Scopes,
) -> Option<String> {
    let scope =
        parameters.iter().find(|name| scopes.number(name).is_some_and(|it| scopes.is_many(it)))?;
    route.needs().iter().any(|need| need.kind == Kind::Privilege).then(|| {
        format!(
            "the scope {scope:?} has `many`, so a check with no object refuses everyone here: use `on_object`, `on_list` or `per_object()`"
        )
    })
}

fn misnamed_scopes(parameters: &[&str], scopes: &[&str]) -> impl Iterator<Item = String> {
    scopes.iter().filter(|scope| !parameters.contains(scope)).filter_map(|scope| {
        let parameter = parameters.iter().find(|it| !scopes.contains(it) && resembles(it, scope))?;
        Some(format!(
            "{{{parameter}}} is not the scope {scope:?}, so the path gives no tenant: if it is meant to, name it {{{scope}}}"
        ))
    })
}

/// Whether two names seem to be of one thing, as `org` and `org_id`, `orgId` or `organization` do.
pub(super) fn resembles(name: &str, other: &str) -> bool {
    let stem = |name: &str| {
        let name = name.to_lowercase();
        let endings = ["uuid", "id", "slug", "name", "key"];
        let short =
            endings.iter().find_map(|ending| name.strip_suffix(ending)).filter(|it| !it.is_empty());
        short.unwrap_or(&name).trim_end_matches(['_', '-']).to_owned()
    };
    let (name, other) = (stem(name), stem(other));
    let extends = |long: &str, short: &str| {
        long.strip_prefix(short).is_some_and(|rest| {
            rest.is_empty() || (short.len() >= 3 && rest.chars().all(char::is_alphabetic))
        })
    };
    extends(&name, &other) || extends(&other, &name)
}

/// For an `attribute_from` that gives a scope which `place` has as a parameter.
pub(crate) fn ignored_path(scope: &str, place: &str) -> String {
    format!(
        "{place}: `attribute_from({scope:?}, ..)` wins over the path's {{{scope}}}, so the tenant in the path is not checked: keep one of the two"
    )
}
