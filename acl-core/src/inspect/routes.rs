//! A judge's routes, and what they ask of a request.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow::Continue;

use super::parameters::{ParameterSource, Parameters};
use crate::engine::explanation::Explanation;
use crate::filter::answers::CheckWithoutObject;
use crate::http::judge::deciding::Question;
use crate::http::judge::decision::Decision;
use crate::http::judge::prepared::Judge;
use crate::http::judge::request::Request;
use crate::http::judge::requirements::{Required, Requirement};
use crate::http::judge::verdict::Reason;
use crate::http::paths::matched::RouteOrigin;
use crate::http::paths::reading::Departure;
use crate::http::paths::route::Route;
use crate::http::paths::shape::Shape;
use crate::http::paths::spelling::BadPath;
use crate::model::id::{PrivilegeId, Resource};

/// What one requirement demands, by name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Demand<'a> {
    /// A privilege on a resource; `None` is all.
    Privilege(Option<&'a str>, Option<&'a str>),
    /// Nothing.
    Public,
    /// Nothing, but the handler must decide.
    Deferred,
    /// No strict route matches, so nobody may.
    Unlisted,
}

/// One of a request's requirements.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RouteRequirement<'a> {
    /// The route that it comes from, and what that matches; `None` where no route matches.
    pub route: Option<(&'a Route, &'a Shape)>,
    /// What it demands.
    pub demand: Demand<'a>,
    /// Where each parameter comes from, of those that were asked for and that it has.
    pub parameters: BTreeMap<&'a str, ParameterSource<'a>>,
}

impl<'a> RouteRequirement<'a> {
    fn new(
        requirement: &Requirement<'a>,
        parameters: BTreeMap<&'a str, ParameterSource<'a>>,
    ) -> Self {
        let (to, on) = (requirement.privilege, requirement.resource);
        let demand = match requirement.kind {
            Required::Public => Demand::Public,
            Required::Deferred | Required::ObjectCheck => Demand::Deferred,
            Required::Unlisted => Demand::Unlisted,
            Required::Check => {
                Demand::Privilege(to.map(|id| id.as_str()), on.map(|id| id.as_str()))
            }
        };
        Self {
            route: requirement.pattern.map(|entry| (&entry.route, &entry.shape)),
            demand,
            parameters,
        }
    }
}

/// What decides a request's requirements, beside its path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RequestKind<'m> {
    /// An ordinary request with this method.
    Method(&'m str),
    /// A WebSocket over HTTP/2, which opens with CONNECT and stands for a GET.
    WebSocket,
}

impl<'m> RequestKind<'m> {
    fn on(self, path: &'m str) -> Request<'m> {
        match self {
            Self::Method(method) => Request::of_line(method, path),
            Self::WebSocket => Request::of_line("CONNECT", path).websocket(),
        }
    }
}

/// The route table of a judge.
#[derive(Debug, Clone, Copy)]
pub struct RouteView<'a>(pub &'a Judge);

impl<'a> RouteView<'a> {
    /// Every route in force, what it matches, and whether the resource tree derives it.
    pub fn routes(self) -> impl Iterator<Item = (&'a Route, &'a Shape, bool)> {
        let entries = self.0.table.entries.iter();
        entries.map(|entry| (&entry.route, &entry.shape, entry.origin == RouteOrigin::Derived))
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

    /// The privileges that methods need.
    pub fn method_privileges(self) -> impl Iterator<Item = &'a str> {
        self.0.table.methods.privileges().map(|id| id.as_str())
    }

    /// What a request requires under every reading of its path, each once.
    pub fn requirements(
        self,
        method: &str,
        path: &str,
    ) -> Result<Vec<RouteRequirement<'a>>, BadPath> {
        self.requirements_with(RequestKind::Method(method), path, &Parameters::default())
    }

    /// Looks up the wanted ones of the parameters that patterns name.
    pub fn parameters(self, wanted: impl Fn(&str) -> bool) -> Parameters<'a> {
        Parameters::new(&self.0.table.entries, wanted)
    }

    /// As [`requirements`](Self::requirements), and each tells where these parameters come from.
    pub fn requirements_with(
        self,
        kind: RequestKind<'_>,
        path: &str,
        parameters: &Parameters<'a>,
    ) -> Result<Vec<RouteRequirement<'a>>, BadPath> {
        let request = kind.on(path);
        let (mut all, method_index) = (Vec::new(), self.0.table.methods.get(request.method));
        let walked = self.0.for_each_requirement(&request, |requirement, facts| {
            let requirement =
                RouteRequirement::new(requirement, parameters.sources(method_index, facts));
            if !all.contains(&requirement) {
                all.push(requirement);
            }
            Continue(())
        });
        walked.map(|_| all)
    }

    /// The resources that an annotation on this request asks about; `None` is all.
    pub fn annotated(self, kind: RequestKind<'_>, path: &str) -> BTreeSet<Option<&'a str>> {
        let (request, mut resources) = (kind.on(path), BTreeSet::new());
        let _ = self.0.for_each_reading(&request, |facts| {
            let ids = self.0.annotated(facts).into_iter().filter(|_| !facts.is_of_connect);
            resources.extend(ids.map(|id| id.map(|id| id.as_str())));
            Continue(())
        });
        resources
    }

    /// Whether some reading of the path splits a segment.
    pub fn splits(self, method: &str, path: &str) -> bool {
        let mut splits = false;
        let _ = self.0.for_each_reading(&Request::of_line(method, path), |facts| {
            splits |= facts.matched().is_some_and(|it| it.reading.departure == Departure::Split);
            Continue(())
        });
        splits
    }

    /// Each route that applies to a request, with the explanation of its check if it makes one.
    pub fn explain(self, request: Request<'a>) -> Vec<(Option<&'a Route>, Option<Explanation>)> {
        let mut found: Vec<(_, Option<Explanation>)> = Vec::new();
        let _ = self.0.for_each_requirement(&request, |requirement, facts| {
            let CheckWithoutObject { engine, check, implied } =
                self.0.without_object(&request, requirement.permission(), facts);
            let checks = requirement.kind == Required::Check;
            let place =
                requirement.found.resource.zip(requirement.found.privilege).filter(|_| checks);
            let why = place.and_then(|place| Explanation::at(engine, &check, place, implied).ok());
            let route = requirement.pattern.map(|entry| &entry.route);
            let allows = |why: &Option<Explanation>| why.as_ref().map(Explanation::is_allowed);
            if !found.iter().any(|(known, was)| *known == route && allows(was) == allows(&why)) {
                found.push((route, why));
            }
            Continue(())
        });
        found
    }

    /// What `Checked` decides of an object that the request's handler has loaded.
    pub fn decide_object(self, request: Request<'a>, object: &'a dyn Resource) -> Decision<'a> {
        self.0.ask(request, Question::Object(object))
    }

    /// What a decision's message says that no explanation does.
    pub fn notes(decision: &Decision<'_>) -> Vec<String> {
        let whole = matches!(decision.verdict.reason, Reason::BadPath(_) | Reason::Unlisted);
        if whole { vec![decision.to_string()] } else { decision.notes() }
    }
}
