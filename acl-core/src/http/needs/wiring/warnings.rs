//! Wiring that is probably a mistake, and that start-up lets pass with a warning.

use super::marks;
use super::object_type::{conditions, is_of_object};
use crate::engine::conditions::OWNER;
use crate::engine::decide::Engine;
use crate::engine::scopes::Scopes;
use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::load::KeyNames;
use crate::http::needs::method::Methods;
use crate::http::needs::need::{Found, Kind, Need, Wanted};
use crate::http::needs::typed::Form;
use crate::model::description::{ColumnSource, Description, FieldDescription};
use crate::model::shown::Shown;
use crate::model::suggest::did_you_mean;

/// Each begins with the route.
pub(crate) fn of_route(route: &GuardedRoute, engine: &Engine, methods: &Methods) -> Vec<String> {
    let warnings = unnamed_privileges(route, engine)
        .chain(unlisted_default(route, engine, methods))
        .chain(unchecked_change(route))
        .chain(
            written(route)
                .filter(|_| !is_by_name(route))
                .flat_map(|of| marks::warnings(of, engine)),
        )
        .chain(unchecked_start(route, engine, methods))
        .chain(renamed_columns(route, engine, methods));
    let warnings = warnings.map(|warning| format!("{}: {warning}", route.line()));
    warnings.chain(of_parameters(route, &route.parameters(), engine)).collect()
}

/// Those that depend on the parameters of the route's path.
pub(crate) fn of_parameters(route: &GuardedRoute, names: &[&str], engine: &Engine) -> Vec<String> {
    let scopes = Vec::from_iter(engine.scopes.declared.iter().map(|it| &**it));
    let warnings = unchecked_parameter(route, names, &engine.scopes)
        .into_iter()
        .chain(uncompared_parent(route, names, &scopes))
        .chain(hidden_key_name(route, names, &scopes))
        .chain(many_without_object(route, names, &engine.scopes))
        .chain(scope_that_objects_lack(route, names, &scopes))
        .chain(misnamed_scopes(route, names, &scopes));
    warnings.map(|warning| format!("{}: {warning}", route.line())).collect()
}

/// `given` has all the parameters of the route's whole path, and the context's attributes.
pub(crate) fn missing_outer_scope(
    route: &GuardedRoute,
    given: &[&str],
    scopes: &Scopes,
) -> Option<String> {
    let lacking = |name: &&str| {
        let mut outer = scopes.outer(scopes.number(name)?).iter().map(|&it| &*scopes.declared[it]);
        let outer = outer.find(|it| !given.contains(it))?;
        Some(format!(
            "{}: the request gives a {name} and no {outer}, so no role or ban in a {name} holds here: put {{{outer}}} in the path, or use `on_object`",
            route.line()
        ))
    };
    let checks_a_name = route.needs().iter().any(|need| need.kind == Kind::Privilege);
    given.iter().find_map(lacking).filter(|_| checks_a_name)
}

/// The type of the route's objects, if it creates or changes them.
fn written(route: &GuardedRoute) -> impl Iterator<Item = &Description> {
    route.typed().filter(|typed| typed.form.writes()).map(|typed| &typed.description).into_iter()
}

fn is_by_name(route: &GuardedRoute) -> bool {
    route.needs().iter().any(|need| need.is_by_name)
}

/// The method's privilege, where the policy's list leaves it out.
fn unlisted_default(route: &GuardedRoute, engine: &Engine, methods: &Methods) -> Option<String> {
    let (method, mut needs) = (methods.get(route.method()?), route.needs().iter());
    let need = needs.find(|need| {
        need.privilege == Wanted::OfMethod && matches!(need.kind, Kind::Privilege | Kind::PerObject)
    })?;
    let id = need.privilege_for(method, methods, Found::ALL).0?;
    engine.model.privileges.get(id).is_none().then(|| {
        format!(
            "the method's privilege {} is not in the policy's list, so only a rule for all privileges grants it: list it, or name another with `require(..)`",
            Shown(id)
        )
    })
}

/// `on_object` on a method that edits. Whoever names the privilege has thought about the handler.
fn unchecked_change(route: &GuardedRoute) -> Option<String> {
    let typed = route.typed().filter(|typed| matches!(typed.form, Form::Object(_)))?;
    let is_unnamed = route.needs().iter().all(|need| need.privilege == Wanted::OfMethod);
    (is_unnamed && matches!(route.method()?, "PUT" | "PATCH")).then(|| {
        format!(
            "`on_object` checks the stored object, and nothing checks what the handler writes: use `on_change::<{}>()`, or if the handler changes none of its attributes, `require(\"update\").{typed}()`",
            typed.description.type_name
        )
    })
}

fn unchecked_start(route: &GuardedRoute, engine: &Engine, methods: &Methods) -> Vec<String> {
    let created = route.typed().filter(|it| matches!(it.form, Form::Create) && !is_by_name(route));
    let (Some(typed), [need]) = (created, route.needs()) else { return Vec::new() };
    let own = super::privileges(route, need, engine, methods);
    marks::without_initial(&typed.description, &own, engine)
}

/// The fields that a list is filtered by, and that a query reads from something other than their column.
fn renamed_columns(route: &GuardedRoute, engine: &Engine, methods: &Methods) -> Vec<String> {
    let listed = route.typed().filter(|typed| matches!(typed.form, Form::List(_)));
    let (Some(typed), [need]) = (listed, route.needs()) else { return Vec::new() };
    let of = &typed.description;
    let conditions = conditions(of, &super::privileges(route, need, engine, methods), engine);
    let expressions = conditions.iter().filter_map(|it| engine.conditions.expression(it));
    let read = expressions.flat_map(|it| it.term.names()).filter(|name| is_of_object(name));
    let read = Vec::from_iter(read.map(|it| &*it.name));
    let is_read = |field: &&FieldDescription| {
        read.contains(&field.name)
            || engine.scopes.number(field.name).is_some()
            || (field.marks.is_owner && conditions.contains(OWNER))
    };
    let warning = |field: &FieldDescription| {
        let (ColumnSource::InTable(table, own), renamed) =
            (field.column.ok()?.source, field.read_from?)
        else {
            return None;
        };
        let source = match renamed {
            "" => "an expression: give it the `column` that has the same value".into(),
            _ => format!(
                "{renamed:?}: give it `#[acl(column = \"{table}.{renamed}\")]`, or its real column if {renamed:?} is only an alias"
            ),
        };
        Some(format!(
            "the list is filtered by the column {own:?}, and the query reads that field of `{}` from {source}",
            of.type_name
        ))
    };
    of.written_fields().filter(is_read).filter_map(warning).collect()
}

fn scope_that_objects_lack(
    route: &GuardedRoute,
    names: &[&str],
    scopes: &[&str],
) -> Option<String> {
    let of = &route.typed().filter(|_| !is_by_name(route))?.description;
    let scope = scopes.iter().find(|it| names.contains(it) && of.absent.contains(it))?;
    Some(format!(
        "`{}` says that it has no {scope}, so nothing checks that it belongs to {{{scope}}}: give it the field, or add `.by_name()` if it belongs to every {scope}",
        of.type_name
    ))
}

/// The privileges that only a rule for all privileges could grant.
fn unnamed_privileges(
    route: &GuardedRoute,
    Engine { model, .. }: &Engine,
) -> impl Iterator<Item = String> {
    let of_needs = route.needs().iter().filter_map(Need::privilege).map(|id| id.as_str());
    let of_marks = written(route).flat_map(Description::marked_privileges);
    let named = of_needs.chain(of_marks.map(|(_, id)| id));
    let open = named.filter(|_| model.privileges.declared().is_none());
    open.filter(|id| !model.names_privilege(id)).map(|id| {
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

/// Only a scope's parameter is compared with the loaded object.
fn uncompared_parent(route: &GuardedRoute, parameters: &[&str], scopes: &[&str]) -> Option<String> {
    let typed = route.typed().filter(|_| !is_by_name(route))?;
    let (key, of) = (typed.form.key()?.parameters()?, &typed.description);
    let mut others = parameters.iter().filter(|it| !key.contains(it) && !scopes.contains(it));
    others.find_map(|parameter| {
        let mut fields = of.written_fields().filter(|it| !scopes.contains(&it.name));
        let field = fields.find(|it| stem(it.name) == stem(parameter))?.name;
        Some(format!(
            "nothing compares {{{parameter}}} with {field:?} in `{}`, so the path may name another: put it in the key and load by both, or add `.by_name()` if a rule or the handler compares them",
            of.type_name
        ))
    })
}

/// serde does not tell the name of a transparent struct's field, which may be another parameter's.
fn hidden_key_name(route: &GuardedRoute, parameters: &[&str], scopes: &[&str]) -> Option<String> {
    let typed = route.typed().filter(|_| !is_by_name(route))?;
    let KeyNames::OneValueOf(key) = typed.form.key()? else { return None };
    let (home, _) = key.split_once("::")?;
    let mut others = parameters.iter().filter(|it| **it != "id");
    // A scope is compared with the object, unless the object is of the scope itself.
    let is_own_id = |name: &str| typed.description.sole_id().is_some_and(|id| id.name == name);
    let other = others.find(|it| !scopes.contains(it) || is_own_id(it))?;
    (!["core", "alloc", "std", "uuid"].contains(&home)).then(|| {
        format!(
            "the key of `{}` is read from {{id}} and not from {{{other}}}, whatever its field is called: if it has `#[serde(transparent)]`, take that off, or add `.by_name()` if {{id}} is meant",
            typed.description.type_name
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

fn misnamed_scopes(
    route: &GuardedRoute,
    parameters: &[&str],
    scopes: &[&str],
) -> impl Iterator<Item = String> {
    scopes.iter().filter(|scope| !parameters.contains(scope)).filter_map(|scope| {
        let parameter = parameters.iter().find(|it| !scopes.contains(it) && resembles(it, scope))?;
        let otherwise = match (stem(parameter) == stem(scope), is_by_name(route)) {
            (true, _) => "",
            (false, false) => ", and if not, add `.by_name()`",
            (false, true) => return None,
        };
        Some(format!(
            "{{{parameter}}} is not the scope {scope:?}, so the path gives no tenant: if it is meant to, name it {{{scope}}}{otherwise}"
        ))
    })
}

/// What a name is of: `org`, for `org_id`, `orgId` or `org_slug`.
pub(super) fn stem(name: &str) -> String {
    let name = name.to_lowercase();
    let endings = ["uuid", "id", "slug", "name", "key"];
    let short =
        endings.iter().find_map(|ending| name.strip_suffix(ending)).filter(|it| !it.is_empty());
    short.unwrap_or(&name).trim_end_matches(['_', '-']).to_owned()
}

/// Whether two names seem to be of one thing, as `org` and `org_id`, `orgId` or `organization` do.
pub(super) fn resembles(name: &str, other: &str) -> bool {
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

pub(crate) fn roles_without_held_in(engine: &Engine) -> Option<String> {
    let mut roles = engine.roles_without_held_in().map(|id| Shown(id).to_string());
    let mut listed = Vec::from_iter(roles.by_ref().take(8));
    listed.extend(Some(roles.count()).filter(|&more| more > 0).map(|more| format!("{more} more")));
    let scope = engine.scopes.declared.first().filter(|_| !listed.is_empty())?;
    Some(format!(
        "these roles lack `held_in`, so any membership may name them, and `Roles::new` gives them in every {scope}: {}; give each `held_in = {scope:?}`, or \"global\" for your own staff's",
        listed.join(", ")
    ))
}
