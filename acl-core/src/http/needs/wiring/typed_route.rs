//! A typed need against its route's method and path.

use super::object_type::{self, Use};
use crate::engine::decide::Engine;
use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::key_names::KeyNames;
use crate::http::needs::method::{MethodIx, Methods};
use crate::http::needs::need::{Need, Wanted};
use crate::http::needs::typed::{Form, Typed};
use crate::http::paths::matched::Found;
use crate::model::index::PrivilegeIx;

pub(super) fn mistakes(route: &GuardedRoute, engine: &Engine, methods: &Methods) -> Vec<String> {
    let (Some(typed), [need]) = (route.typed(), route.needs()) else { return Vec::new() };
    let (name, resource) = (typed.description.type_name, &typed.description.resource);
    let mut mistakes = Vec::from_iter(unnamed_privilege(route, typed, need));
    if let Some(other) = need.resource().filter(|id| id.as_str() != resource) {
        mistakes.push(format!(
            "`{name}` is an object of {resource:?}, not of {other:?}: leave `.on(..)` out"
        ));
    }
    let mut privileges = privileges(route, need, engine, methods);
    let usage = match typed.form {
        Form::List => Use::List,
        Form::Object(key) => {
            mistakes.extend(path_mistakes(route, need, name, key));
            // Whether the caller may read the object decides between 403 and 404.
            privileges.push(methods.privilege(MethodIx::GET).1);
            Use::Object
        }
    };
    mistakes.extend(object_type::mistakes(&typed.description, usage, &privileges, engine));
    mistakes
}

/// Its advice never leads to a weaker privilege than the handler needs.
fn unnamed_privilege(route: &GuardedRoute, typed: &Typed, need: &Need) -> Option<String> {
    let (example, further) = match (typed.form, route.method()) {
        _ if need.privilege != Wanted::OfMethod => return None,
        (Form::List, Some("GET" | "HEAD")) => return None,
        (Form::List, Some("DELETE")) => ("delete", ""),
        (Form::List, Some("PUT" | "PATCH")) => ("update", ""),
        (Form::List, _) => ("update", "; \"read\" will do only for a search that changes nothing"),
        (Form::Object(_), Some("POST") | None) => ("update", ""),
        (Form::Object(_), _) => return None,
    };
    Some(format!(
        "name the privilege for what the handler does, as in `require({example:?}).{typed}()`{further}"
    ))
}

/// Those that the route's requests can ask for.
fn privileges(
    route: &GuardedRoute,
    need: &Need,
    engine: &Engine,
    methods: &Methods,
) -> Vec<PrivilegeIx> {
    let of_methods =
        |names: &[&str]| names.iter().map(|name| methods.privilege(methods.get(name)).1).collect();
    match (&need.privilege, route.method()) {
        (Wanted::OfMethod, Some("GET")) => of_methods(&["GET", "HEAD"]),
        (Wanted::OfMethod, method) => of_methods(method.as_slice()),
        _ => Vec::from_iter(Found::new(&engine.model, need).privilege),
    }
}

fn path_mistakes(route: &GuardedRoute, need: &Need, name: &str, key: KeyNames) -> Vec<String> {
    let KeyNames::Known(key) = key else {
        return vec![format!(
            "the key of `{name}` has parts with no names: make it one value, or a struct whose fields are named after the path's parameters"
        )];
    };
    let parameters = route.parameters();
    let lacking = key.iter().filter(|it| !parameters.contains(it)).map(|it| {
        format!(
            "the key of `{name}` takes {{{it}}}, which the path lacks: rename the parameter, or make the key a struct whose fields are named after the parameters"
        )
    });
    let lacking: Vec<_> = lacking.collect();
    let after_key = parameters.iter().rposition(|it| key.contains(it)).map_or(0, |at| at + 1);
    match parameters.get(after_key) {
        Some(further) if lacking.is_empty() && !need.is_by_name => vec![format!(
            "{{{further}}} follows the key of `{name}`, and nothing checks it: load what it names instead, or add `.by_name()` if the handler looks it up within the `{name}`"
        )],
        _ => lacking,
    }
}
