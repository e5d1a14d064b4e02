//! Applies `[http]`.

use foldhash::HashMap;

use crate::acl::Acl;
use crate::limits;
use crate::policy::draft::DraftHttp;
use crate::policy::report::{At, Report};
use crate::routes::homes::derive_homes;
use crate::routes::method::Method;
use crate::routes::pattern::Pattern;
use crate::routes::route::{Route, Target};

pub(super) fn add(acl: &mut Acl, draft: &DraftHttp<'_>, report: &mut Report<'_>) {
    let (model, http) = (&acl.engine.model, &mut acl.http);
    let anonymous = draft.anonymous.and_then(|word| report.role(model, word));
    http.anonymous = anonymous.and_then(|role| model.roles.id(role)).cloned();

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
        let target = resource.cloned().zip(privilege);
        routes.push((
            pattern,
            target.map(|(resource, privilege)| Target::Resource(resource, privilege)),
        ));
    }
    routes.extend(draft.public.iter().map(|&pattern| (pattern, Some(Target::Public))));
    routes.extend(draft.deferred.iter().map(|&pattern| (pattern, Some(Target::Deferred))));
    routes.sort_by_key(|(pattern, _)| pattern.at);

    let mut first_of_shape = HashMap::default();
    for (word, target) in routes {
        let pattern = Pattern::parse(word.text).map_err(|error| report.add(word.at, error));
        let Some((pattern, target)) = pattern.ok().zip(target) else { continue };
        let route = Route { pattern, target };
        let first = *first_of_shape.entry(route.shape()).or_insert(word.at);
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
