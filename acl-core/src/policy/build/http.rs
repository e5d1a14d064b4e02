//! Applies `[http]`.

use foldhash::HashMap;

use crate::acl::Acl;
use crate::engine::callers::Implied;
use crate::http::needs::method::Method;
use crate::http::needs::need::{Kind, Need, public};
use crate::http::paths::homes::derive_homes;
use crate::http::paths::pattern::Pattern;
use crate::http::paths::route::{Matching, Route};
use crate::limits;
use crate::policy::draft::DraftHttp;
use crate::policy::report::{At, Report};

pub(super) fn add(acl: &mut Acl, draft: &DraftHttp<'_>, report: &mut Report<'_>) {
    let (model, http) = (&acl.engine.model, &mut acl.http);
    for (word, set) in [
        (draft.anonymous, Implied::set_anonymous as fn(&mut _, &_, &_) -> _),
        (draft.signed_in, Implied::set_signed_in),
    ] {
        if let Some(word) = word.filter(|&word| report.role(model, word).is_some())
            && let Err(error) = set(&mut http.implied, &model.roles, word.text)
        {
            report.add(word.at, error);
        }
    }
    if draft.strict {
        // With no routes yet, none can clash.
        let _ = http.set_matching(Matching::Strict);
    }

    for &(name, privilege) in &draft.methods {
        match (Method::parse(name.text), report.privilege(model, privilege)) {
            (Err(error), _) => report.add(name.at, error),
            (Ok(method), _) if http.methods.contains_key(&method) => {
                report.add(name.at, format!("the method {method} is repeated"));
            }
            (Ok(method), privilege) => http.methods.extend(privilege.map(|id| (method, id))),
        }
    }

    let mut routes = Vec::new();
    for &(pattern, resource, privilege) in &draft.routes {
        let resource = report.resource(model, resource).and_then(|at| model.resources.id(at));
        let privilege =
            privilege.map_or(Some(None), |word| report.privilege(model, word).map(Some));
        let need = resource.cloned().zip(privilege);
        routes.push((
            pattern,
            need.map(|(resource, privilege)| Need::of_pattern(resource, privilege)),
        ));
    }
    routes.extend(draft.public.iter().map(|&pattern| (pattern, Some(public()))));
    routes.extend(
        draft.deferred.iter().map(|&pattern| (pattern, Some(Need::of_kind(Kind::Deferred)))),
    );
    routes.sort_by_key(|(pattern, _)| pattern.at);

    let mut first_of_shape = HashMap::default();
    for (word, need) in routes {
        let pattern = Pattern::parse(word.text).map_err(|error| report.add(word.at, error));
        let Some((pattern, need)) = pattern.ok().zip(need) else { continue };
        let route = Route { pattern, need };
        let first = *first_of_shape.entry(route.shape(http.matching())).or_insert(word.at);
        if let Err(error) = http.add_route(model, route) {
            report.add_with(word.at, |report| match report.line_of(first) {
                line if line.is_empty() => error.to_string(),
                line => format!("{error} (the first is{line})"),
            });
        }
    }

    if let Err(message) = derived_routes_fit(acl) {
        report.add(draft.routes.first().map_or(At(0), |(pattern, ..)| pattern.at), message);
    }
}

/// A resource with many homes multiplies them by its descendants.
pub(in crate::policy) fn derived_routes_fit(acl: &Acl) -> Result<(), String> {
    if acl.is_strict() {
        return Ok(());
    }
    let (mut routes, mut bytes) = (0, 0);
    derive_homes(&acl.engine.model.resources, acl.http.routes(), |route| {
        routes += 1;
        bytes += route.pattern.stem.len();
        (routes <= limits::DERIVED_ROUTES && bytes <= limits::DERIVED_ROUTE_BYTES).then_some(())
    })
    .ok_or_else(|| {
        let (routes, size) = (limits::DERIVED_ROUTES, limits::DERIVED_ROUTE_BYTES >> 20);
        format!("the resource tree derives more than {routes} routes, or {size} MiB of paths")
    })
}
