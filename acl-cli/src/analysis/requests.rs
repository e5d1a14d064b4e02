//! One request for each class that the routes of some policies tell apart.

use acl_core::internal::{DEFAULT_PRIVILEGES, RequestKind};
use indexmap::IndexSet;

use super::paths::{self, PathClass};
use crate::failure::Failure;
use crate::output::list;
use crate::policy::Policy;

pub const STANDARD_METHODS: [&str; 9] =
    ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE", "CONNECT"];

pub struct Requests {
    /// The named methods, then one that stands for all others.
    pub methods: Vec<String>,
    /// Each is followed by those below it.
    pub paths: Vec<PathClass>,
    /// Enough for any of the paths.
    fillers: Vec<String>,
}

/// The methods that have a privilege by default, then those that these policies name.
pub fn methods<'a>(policies: &[&'a Policy]) -> IndexSet<&'a str> {
    let named = policies.iter().flat_map(|policy| policy.view().named_methods());
    let usual = DEFAULT_PRIVILEGES.map(|(method, _)| method);
    ["GET", "HEAD"].into_iter().chain(usual).chain(named).collect()
}

impl Requests {
    pub fn of(policies: &[&Policy]) -> Result<Self, Failure> {
        let methods = methods(policies);
        let mut others = (0..).map(|number| format!("OTHER{}", "_".repeat(number)));
        let other = others.find(|name| !methods.contains(name.as_str()));
        let methods: Vec<_> = methods.into_iter().map(String::from).chain(other).collect();
        let paths = paths::classes(policies, &methods)?;
        let routes = policies.iter().flat_map(|policy| policy.view().routes());
        let most = paths.iter().map(PathClass::free_texts).max().unwrap_or(0);
        let fillers = paths::fillers(routes.map(|(_, shape, _)| shape)).take(most).collect();
        Ok(Self { methods, paths, fillers })
    }

    /// A path of each class whose free texts all differ, so that a value shows where it comes from.
    pub fn distinct_examples(&self) -> impl Iterator<Item = String> {
        self.paths.iter().map(|class| class.example_with(&self.fillers))
    }

    /// The methods, and then WebSockets. Those are only GETs unless a policy names CONNECT.
    pub fn kinds(&self) -> impl Iterator<Item = RequestKind<'_>> {
        let names_connect = self.methods.iter().any(|method| method == "CONNECT");
        let methods = self.methods.iter().map(|method| RequestKind::Method(method));
        methods.chain(names_connect.then_some(RequestKind::WebSocket))
    }

    /// The name of what [`kinds`](Self::kinds) has at this position.
    pub fn kind_name(&self, at: usize) -> &str {
        self.methods.get(at).map_or("WebSocket over HTTP/2", String::as_str)
    }

    /// Names a set of [`kinds`](Self::kinds), given by their positions.
    pub fn name_methods(&self, positions: &[usize]) -> String {
        let name = |&at: &usize| match at + 1 == self.methods.len() {
            true => "other methods",
            false => self.kind_name(at),
        };
        let methods = positions.iter().filter(|&&at| at < self.methods.len());
        match methods.count() == self.methods.len() {
            true => "any method".to_owned(),
            false => list(positions.iter().map(name)),
        }
    }

    /// Names a set of paths, given by their positions in ascending order.
    pub fn name_paths(&self, mut positions: &[usize]) -> String {
        let mut names = Vec::new();
        while let Some(&at) = positions.first() {
            let PathClass { shown, .. } = &self.paths[at];
            let below = paths::below(&self.paths, at).len();
            let whole = below > 0 && positions.get(below) == Some(&(at + below));
            names.push(if whole { format!("{shown} and below") } else { shown.clone() });
            positions = &positions[if whole { below + 1 } else { 1 }..];
        }
        list(names)
    }
}
