//! Compares guarded routes with the policy, at start-up and whenever the policy changes.
//!
//! A mistake stops start-up, and after a reload leaves its route refusing everyone. A warning is for
//! what programs could always do, and so must go on doing. Each says how to fix it.

pub(crate) mod marks;
pub(crate) mod object_type;
pub(crate) mod warnings;

use super::guarded::GuardedRoute;
use super::load::KeyNames;
use super::method::{MethodIx, Methods};
use super::need::{Found, Kind, Need, Wanted};
use super::typed::{Form, Typed};
use super::wiring::object_type::Use;
use crate::engine::decide::Engine;
use crate::error::IdKind;
use crate::model::Model;
use crate::model::index::PrivilegeIx;
use crate::model::suggest::did_you_mean;

/// Each begins with the route.
pub(crate) fn mistakes(route: &GuardedRoute, engine: &Engine, methods: &Methods) -> Vec<String> {
    let mut mistakes = of_ids(route, &engine.model);
    mistakes.extend(of_typed_need(route, engine, methods));
    mistakes.into_iter().map(|mistake| format!("{}: {mistake}", route.line())).collect()
}

/// Needs that name what the policy lacks, or that name too little.
fn of_ids(route: &GuardedRoute, model: &Model) -> Vec<String> {
    let (needs, mut mistakes) = (route.needs(), Vec::new());
    let mut unknown = |kind: IdKind, id: &str, known: &mut dyn Iterator<Item = &str>| {
        mistakes.push(format!("unknown {kind} {id:?}{}", did_you_mean(id, known)));
    };
    for need in needs {
        if let Some(id) = need.resource().filter(|id| model.resources.get(id).is_none()) {
            unknown(IdKind::Resource, id, &mut model.resources.iter().map(|(_, id)| &**id));
        }
        if let Some(id) = need.privilege().filter(|id| model.privileges.get(id).is_none()) {
            let declared = model.privileges.declared().into_iter().flatten();
            unknown(IdKind::Privilege, id, &mut declared.map(|id| &**id));
        }
    }
    let lacks_resource = |need: &&Need| {
        matches!(need.kind, Kind::Privilege | Kind::PerObject) && need.resource.is_none()
    };
    mistakes.extend(needs.iter().filter(lacks_resource).map(|need| {
        format!(
            "{need} is required on no resource: add `.on(\"..\")` to `require(..)`, or \
             `on = \"..\"` to `#[require(..)]`"
        )
    }));
    if needs.len() > 1 && needs.iter().any(Need::is_per_object) {
        let fix =
            "give the route `require(..).on(..).per_object()`, and keep the others as attributes";
        mistakes.push(format!("`annotated().per_object()` takes one `#[require]`: {fix}"));
    }
    mistakes
}

/// A typed need against its route's method and path.
fn of_typed_need(route: &GuardedRoute, engine: &Engine, methods: &Methods) -> Vec<String> {
    let (Some(typed), [need]) = (route.typed(), route.needs()) else { return Vec::new() };
    let (name, resource) = (typed.description.type_name, &typed.description.resource);
    let mut mistakes = Vec::from_iter(unnamed_privilege(route, typed, need));
    if let Some(other) = need.resource().filter(|id| id.as_str() != resource) {
        mistakes.push(format!(
            "`{name}` is an object of {resource:?}, not of {other:?}: leave `.on(..)` out"
        ));
    }
    let mut privileges = privileges(route, need, engine, methods);
    if let Some(key) = typed.form.key() {
        mistakes.extend(path_mistakes(route, need, name, key));
        // Whether the caller may read the object decides between 403 and 404.
        privileges.push(methods.privilege(MethodIx::GET).1);
    }
    let of = &typed.description;
    mistakes.extend(match typed.form {
        Form::List(_) => object_type::mistakes(of, Use::List, &privileges, engine),
        Form::Object(_) => object_type::mistakes(of, Use::Object, &privileges, engine),
        Form::Create | Form::Change(_) => marks::mistakes(of, privileges, engine, methods),
    });
    mistakes
}

/// Its advice never leads to a weaker privilege than the handler needs.
fn unnamed_privilege(route: &GuardedRoute, typed: &Typed, need: &Need) -> Option<String> {
    let (example, further) = match (typed.form, route.method()) {
        _ if need.privilege != Wanted::OfMethod => return None,
        (Form::List(_), Some("GET" | "HEAD")) => return None,
        (Form::List(_), Some("DELETE")) => ("delete", ""),
        (Form::List(_), Some("PUT" | "PATCH")) => ("update", ""),
        (Form::List(_), _) => {
            ("update", "; \"read\" will do only for a search that changes nothing")
        }
        (Form::Object(_), Some("POST") | None) => ("update", ""),
        (Form::Object(_), _) => return None,
        (Form::Create, Some("POST")) | (Form::Change(_), Some("PUT" | "PATCH")) => return None,
        (Form::Create, _) => ("create", ""),
        (Form::Change(_), _) => ("update", ""),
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
    let names = match route.method() {
        Some("GET") => vec!["GET", "HEAD"],
        // A route for any method must name its privilege.
        None if need.privilege == Wanted::OfMethod => vec![],
        method => vec![method.unwrap_or_default()],
    };
    let found = Found::new(&engine.model, need);
    let of = |name| need.privilege_for(methods.get(name), methods, found).1;
    let mut privileges = Vec::from_iter(names.into_iter().filter_map(of));
    privileges.dedup();
    privileges
}

fn path_mistakes(route: &GuardedRoute, need: &Need, name: &str, key: KeyNames) -> Vec<String> {
    let Some(key) = key.parameters() else {
        return vec![format!(
            "the key of `{name}` has parts with no names: make it one value, or a struct whose fields are named after the path's parameters"
        )];
    };
    let parameters = route.parameters();
    let advice = "rename the parameter, or make the key a struct whose fields are named after the parameters, \
        with serde's `rename` and no `alias` or `transparent`; if a prefix of the framework's own has it, add that prefix with `Routes::nest`";
    let lacking = key
        .iter()
        .filter(|it| !parameters.contains(it))
        .map(|it| format!("the key of `{name}` takes {{{it}}}, which the path lacks: {advice}"));
    let lacking: Vec<_> = lacking.collect();
    let after_key = parameters.iter().rposition(|it| key.contains(it)).map_or(0, |at| at + 1);
    match parameters.get(after_key) {
        Some(further) if lacking.is_empty() && !need.is_by_name => vec![format!(
            "{{{further}}} follows the key of `{name}`, and nothing checks it: load what it names instead, or add `.by_name()` if the handler looks it up within the `{name}`"
        )],
        _ => lacking,
    }
}
