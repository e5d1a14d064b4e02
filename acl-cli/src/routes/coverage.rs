//! What guards each operation of an API.

use std::fmt;

use acl_core::internal::shape::End;
use acl_core::internal::shown::Shown;
use serde::Serialize;

use super::asked::Asked;
use super::openapi::Operation;
use crate::analysis::paths::{example, filler};
use crate::output::{NOTE, count, list, printable, table};
use crate::policy::Policy;

#[derive(Serialize)]
struct Covered<'a> {
    method: String,
    path: String,
    has_route: bool,
    /// Whether a route spells it, and does not merely cover it as a prefix.
    has_own_route: bool,
    /// Why the middleware answers 400, if it does.
    bad_path: Option<String>,
    needs: Vec<Asked<'a>>,
    routes: Vec<String>,
    /// The resource that it would belong to without a suffix such as `.json`.
    looks_like: Option<&'a str>,
}

#[derive(Serialize)]
pub struct Coverage<'a> {
    operations: Vec<Covered<'a>>,
    pub without_route: usize,
    pub prefix_only: usize,
}

impl<'a> Coverage<'a> {
    pub fn new(policy: &'a Policy, operations: Vec<Operation>) -> Self {
        let filler = filler(policy.view().routes().map(|(_, shape, _)| shape));
        let operations: Vec<_> =
            operations.into_iter().map(|one| guarded(policy, one, &filler)).collect();
        let without_route = operations.iter().filter(|one| !one.has_route).count();
        let prefix_only =
            operations.iter().filter(|one| one.has_route && !one.has_own_route).count();
        Self { operations, without_route, prefix_only }
    }
}

fn guarded<'a>(
    policy: &'a Policy,
    Operation { method, path }: Operation,
    filler: &str,
) -> Covered<'a> {
    let example = example(&path, filler);
    let requirements = policy.view().requirements(&method, &example);
    let bad_path = requirements.as_ref().err().map(ToString::to_string);
    let requirements = requirements.unwrap_or_default();
    let applying: Vec<_> = requirements.iter().map(|it| it.route).collect();
    let has_route = !applying.is_empty() && applying.iter().all(Option::is_some);
    let segments = example.split('/').filter(|segment| !segment.is_empty()).count();
    let has_own_route = has_route
        && applying.iter().flatten().any(|(route, shape)| {
            let tails = path.contains("{*") && route.pattern.path().contains("{*");
            shape.end != End::Open || shape.parts.len() + usize::from(tails) * 2 >= segments
        });
    let needs: Vec<_> = requirements.iter().map(|it| Asked::of(it.demand)).collect();
    let looks_like = unsuffixed(&example).filter(|_| !has_own_route).find_map(|shorter| {
        let routes =
            policy.view().requirements(&method, &shorter).ok()?.into_iter().map(|it| it.route);
        let mut others = routes.filter(|route| !applying.contains(route)).flatten();
        others.find_map(|(route, _)| Some(route.need.resource()?.as_str()))
    });
    let routes = applying.iter().flatten().map(|(route, _)| route.pattern.to_string()).collect();
    Covered { method, path, has_route, has_own_route, bad_path, needs, routes, looks_like }
}

/// The path, less the suffix of each segment in turn that has one.
fn unsuffixed(path: &str) -> impl Iterator<Item = String> {
    path.match_indices(['.', ':']).filter(|&(at, _)| !path[..at].ends_with('/')).map(|(at, _)| {
        let (front, back) = path.split_at(at);
        format!("{front}{}", back.find('/').map_or("", |end| &back[end..]))
    })
}

impl fmt::Display for Coverage<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.operations.iter().map(|operation| {
            let refused = operation.bad_path.iter().map(|fault| format!("refused: it has {fault}"));
            let needs = operation.needs.iter().map(|asked| asked.words("all privileges"));
            let routes = match (operation.has_route, operation.has_own_route) {
                (false, _) => "NO ROUTE".into(),
                (true, false) => format!("only the prefix {}", list(&operation.routes)),
                (true, true) => list(&operation.routes),
            };
            let (method, path) = (printable(&operation.method), printable(&operation.path));
            vec![method, path, list(needs.chain(refused)), printable(&routes)]
        });
        writeln!(f, "{}", table(["METHOD", "PATH", "NEEDS", "ROUTE"], rows.collect()))?;
        for Covered { method, path, looks_like, .. } in &self.operations {
            if let Some(resource) = looks_like.map(Shown) {
                let line = printable(&format!("{method} {path}"));
                writeln!(
                    f,
                    "{NOTE}warning:{NOTE:#} {line} looks like {resource}, whose route does not match its suffix"
                )?;
            }
        }
        let Self { without_route, prefix_only, .. } = self;
        let operations = count(self.operations.len(), "operation");
        writeln!(
            f,
            "{operations}, {without_route} with no route, {prefix_only} covered only by a prefix"
        )
    }
}
