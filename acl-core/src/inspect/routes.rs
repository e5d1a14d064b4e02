//! A judge's routes, and what they ask of a request.

use std::collections::BTreeSet;
use std::ops::ControlFlow::Continue;

use crate::engine::arguments::Who;
use crate::engine::check::Check;
use crate::engine::explanation::Explanation;
use crate::judge::deciding::{Judge, or_none};
use crate::judge::decision::{Decision, Reason, Source};
use crate::judge::request::Request;
use crate::model::id::{PrivilegeId, Resource};
use crate::routes::matched::{Matched, Origin};
use crate::routes::need::Need;
use crate::routes::reading::Departure;
use crate::routes::route::Route;
use crate::routes::shape::Shape;
use crate::routes::spelling::BadPath;

/// The route table of a judge.
#[derive(Debug, Clone, Copy)]
pub struct RouteView<'a>(pub &'a Judge);

impl<'a> RouteView<'a> {
    /// Every route in force, what it matches, and whether the resource tree derives it.
    pub fn routes(self) -> impl Iterator<Item = (&'a Route, &'a Shape, bool)> {
        let entries = self.0.table.entries.iter();
        entries.map(|entry| (&entry.route, &entry.shape, entry.origin == Origin::Derived))
    }

    /// The methods that the settings or the routes name.
    pub fn named_methods(self) -> impl Iterator<Item = &'a str> {
        let in_routes = self.routes().filter_map(|(route, ..)| route.pattern.method());
        self.0.acl.http.methods.keys().chain(in_routes).map(|method| method.as_str())
    }

    /// The privilege that a method needs; `None` is all.
    pub fn method_privilege(self, method: &str) -> Option<&'a PrivilegeId> {
        let methods = &self.0.table.methods;
        methods.privilege(methods.get(method)).0
    }

    fn resolve(
        self,
        method: &str,
        path: &str,
        mut visit: impl FnMut(&Matched<'a, '_>),
    ) -> Result<(), BadPath> {
        self.0.table.resolve(self.0.table.methods.get(method), path, |matched| {
            visit(matched);
            Continue(())
        })
    }

    /// The routes that apply to a request under every reading of its path; `None` where none
    /// matches.
    pub fn applying(
        self,
        method: &str,
        path: &str,
    ) -> Result<Vec<Option<(&'a Route, &'a Shape)>>, BadPath> {
        let mut routes = Vec::new();
        self.resolve(method, path, |matched| {
            for route in or_none(matched.applying().map(|entry| (&entry.route, &entry.shape))) {
                if !routes.contains(&route) {
                    routes.push(route);
                }
            }
        })?;
        Ok(routes)
    }

    /// The resources that an annotation on this request asks about; `None` is all.
    pub fn annotated(self, method: &str, path: &str) -> BTreeSet<Option<&'a str>> {
        let mut resources = BTreeSet::new();
        let _ = self.resolve(method, path, |matched| {
            resources.extend(self.0.annotated(matched).map(|id| id.map(|id| id.as_str())));
        });
        resources
    }

    /// Whether some reading of the path splits a segment.
    pub fn splits(self, method: &str, path: &str) -> bool {
        let mut splits = false;
        let _ = self.resolve(method, path, |matched| {
            splits |= matched.reading.departure == Departure::Split
        });
        splits
    }

    /// Each route that applies to a request, with the explanation of its check if it makes one.
    pub fn explain(self, request: Request<'a>) -> Vec<(Option<&'a Route>, Option<Explanation>)> {
        let Judge { acl, table, .. } = self.0;
        let mut found: Vec<(_, Option<Explanation>)> = Vec::new();
        let _ = self.0.within(request, Source::Method, |_, matched, facts| {
            for route in
                or_none(matched.into_iter().flat_map(Matched::applying).map(|it| &it.route))
            {
                let need = route.map(|route| &route.need);
                let resource = need.and_then(Need::resource);
                let privilege =
                    need.and_then(Need::privilege).or(self.method_privilege(request.method));
                let check = Check {
                    who: request.caller.map_or(Who::Nobody, Who::Held),
                    target: resource.map(|id| (id.as_str(), id as _)),
                    privilege: privilege.map(|id| id.as_str()),
                    facts,
                };
                let checks = resource.is_some() || (route.is_none() && !acl.is_strict());
                let why = checks
                    .then(|| Explanation::of(&acl.engine, &check, &table.implied).ok())
                    .flatten();
                let allows = |why: &Option<Explanation>| why.as_ref().map(Explanation::is_allowed);
                if !found.iter().any(|(known, was)| *known == route && allows(was) == allows(&why))
                {
                    found.push((route, why));
                }
            }
            Continue(())
        });
        found
    }

    /// What `Checked` decides of an object that the request's handler has loaded.
    pub fn decide_object(self, request: Request<'a>, object: &'a dyn Resource) -> Decision<'a> {
        self.0.decide_object(request, object)
    }

    /// What a decision's message says that no explanation does.
    pub fn notes(decision: &Decision<'_>) -> Vec<String> {
        let whole = matches!(decision.reason, Reason::BadPath(_) | Reason::Unlisted);
        if whole { vec![decision.to_string()] } else { decision.notes() }
    }
}
