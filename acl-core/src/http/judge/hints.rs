//! The parts of a refusal's message that say what to fix.

use super::request::Request;
use crate::caller::roles::Roles;
use crate::engine::decide::Engine;
use crate::engine::mistakes::{Misplaced, ScopeMistake};
use crate::error::IdKind;
use crate::model::Model;
use crate::model::suggest::{Suggestions, without_prefix};

/// Anyone can cause a refusal, so its message looks at a bounded number of roles.
const ROLES_EXAMINED: usize = 32;
const ROLES_LISTED: usize = 8;

pub(crate) const ALWAYS_ANONYMOUS: &str = "no request has had `Roles` so far, so if this one was \
    signed in, authentication may be inside the guard: it must run first, so \
    write its `.layer(..)` or `.wrap(..)` below the guard's, or above it in a `ServiceBuilder`; if an \
    extractor or the handler finds the user, that is too late: give it to `Routes::authenticate`";

/// What the caller was given that counts for nothing. `held` has the roles held in scopes.
pub(crate) fn of_caller(
    engine: &Engine,
    caller: &Roles,
    held: Vec<(&str, &[Box<str>])>,
    suggestions: &mut Suggestions,
) -> Vec<String> {
    let roles =
        caller.iter().chain(held.iter().flat_map(|(_, roles)| roles.iter().map(|id| &**id)));
    let in_limits = caller.limits().iter().flat_map(Roles::iter);
    let mut scopes = Vec::new();
    ScopeMistake::for_each(caller, &engine.scopes, |mistake, scope| {
        scopes.extend(
            (scopes.len() < ROLES_LISTED)
                .then(|| mistake.describe(scope, &engine.scopes, suggestions)),
        );
    });
    let ignored = [
        misplaced_role(engine, caller, &held),
        ignored_roles(&engine.model, roles.chain(in_limits.clone()), suggestions),
        ordinary_roles(&engine.model, in_limits),
    ];
    ignored.into_iter().flatten().chain(scopes).collect()
}

/// The first, of the roles in `held` and of those that the caller or a limit holds everywhere.
fn misplaced_role(engine: &Engine, caller: &Roles, held: &[(&str, &[Box<str>])]) -> Option<String> {
    let (roles, own) = (&engine.model.roles, caller.iter().filter(|_| !caller.is_by_name()));
    let global = own.chain(caller.limits().iter().flat_map(Roles::iter)).map(|id| (id, None));
    let declared = held.iter().filter_map(|(scope, ids)| Some((engine.scopes.number(scope)?, ids)));
    let scoped = declared.flat_map(|(scope, ids)| ids.iter().map(move |id| (&**id, Some(scope))));
    global.chain(scoped).find_map(|(id, at)| {
        let role = roles.get(id).filter(|&role| !roles.may_be_held(role, at))?.index;
        Some(Misplaced { role, at }.describe(roles, &engine.scopes))
    })
}

fn ordinary_roles<'a>(model: &Model, in_limits: impl Iterator<Item = &'a str>) -> Option<String> {
    let is_ordinary = |id: &&str| model.roles.get(id).is_some_and(|it| !model.roles.is_limit(it));
    let listed: Vec<_> = in_limits.filter(is_ordinary).take(ROLES_LISTED).collect();
    (!listed.is_empty())
        .then(|| format!("roles ignored in a limit, since they lack `limit = true`: {listed:?}"))
}

fn ignored_roles<'a>(
    model: &Model,
    held: impl Iterator<Item = &'a str>,
    suggestions: &mut Suggestions,
) -> Option<String> {
    let roles = &model.roles;
    let mut unknown = held.filter(|id| roles.get(id).is_none());
    let mut near = |id: &str| {
        let tail = without_prefix(id);
        let plain =
            [tail.to_owned(), tail.to_lowercase()].into_iter().find(|id| roles.get(id).is_some());
        let known = roles.iter().map(|(_, id)| id.as_str());
        plain.or_else(|| suggestions.nearest(id, known).map(str::to_owned))
    };
    let mut ignored: Vec<_> =
        unknown.by_ref().take(ROLES_EXAMINED).map(|id| (id, near(id))).collect();
    ignored.sort_by_key(|(_, near)| near.is_none());
    let more = (ignored.len() + unknown.count()).saturating_sub(ROLES_LISTED);
    let listed = ignored.iter().take(ROLES_LISTED).map(|(id, near)| match near {
        Some(near) => format!("{id:?} (did you mean {near:?}?)"),
        None => format!("{id:?}"),
    });
    let listed: Vec<_> = listed.chain((more > 0).then(|| format!("and {more} more"))).collect();
    (!listed.is_empty()).then(|| format!("roles ignored as unknown: {}", listed.join(", ")))
}

pub(super) fn nearest(
    model: &Model,
    kind: IdKind,
    id: &str,
    suggestions: &mut Suggestions,
) -> String {
    match (kind, model.privileges.declared()) {
        (IdKind::Resource, _) => {
            suggestions.did_you_mean(id, model.resources.iter().map(|(_, id)| &**id))
        }
        (_, Some(declared)) => suggestions.did_you_mean(id, declared.iter().map(|id| &**id)),
        (_, None) => suggestions.did_you_mean(id, model.privileges_in_rules().map(|id| &**id)),
    }
}

pub(super) fn unnamed_privilege(
    model: &Model,
    id: &str,
    suggestions: &mut Suggestions,
) -> Option<String> {
    (model.privileges.declared().is_none() && !model.names_privilege(id)).then(|| {
        format!(
            "no rule names that privilege{}",
            nearest(model, IdKind::Privilege, id, suggestions)
        )
    })
}

pub(super) fn other_tenant(scope: &str) -> String {
    format!(
        "that is right for another {scope}'s object; only if the handler is moving it there, check with `access.within(&parent)`"
    )
}

pub(super) fn rewritten(path: &str, other: &str) -> String {
    format!(
        "the path was rewritten between {other:?} and {path:?}, and either may be the one that is \
         routed, so both must be allowed (rewrite outside every router, or use `Routes`)"
    )
}

pub(super) fn line_to_add(request: &Request<'_>) -> String {
    if request.websocket {
        let [get, connect] = ["GET", "CONNECT"].map(|method| format!("{method} {}", request.path));
        return format!(
            "no strict route matches; a WebSocket over HTTP/2 needs one for {get:?}, and also one \
             for {connect:?} if the policy gives CONNECT a privilege"
        );
    }
    let method = if request.method == "HEAD" { "GET" } else { request.method };
    let pattern = format!("{method} {}", request.path);
    format!("no strict route matches; to list it, add {pattern:?} = \"RESOURCE\" to [http.routes]")
}
