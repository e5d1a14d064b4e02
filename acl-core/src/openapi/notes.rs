//! What a guarded route adds to its operation.

use serde_json::{Value, json};

use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::method::Methods;
use crate::http::needs::need::{Found, Kind, Need};

/// What a guarded route adds to its operation for one method.
#[derive(Debug)]
pub struct Notes {
    /// The method, in upper case.
    pub method: String,
    /// The path, in OpenAPI's syntax.
    pub path: String,
    /// The names of the path's parameters.
    pub parameters: Vec<String>,
    /// The value of [`Self::EXTENSION`].
    pub needs: Value,
    /// Each status that the guard can send, with its description.
    pub responses: Vec<(u16, &'static str)>,
    /// Whether its `security` is to be empty.
    pub is_public: bool,
}

impl Notes {
    /// The extension that says what an operation needs.
    pub const EXTENSION: &str = "x-acl";

    pub(crate) fn new(route: &GuardedRoute, method: &str, methods: &Methods) -> Self {
        let describe = |need: &Need| {
            let (privilege, _) = need.privilege_for(methods.get(method), methods, Found::ALL);
            json!({
                "resource": need.resource().map(|id| id.as_str()),
                "privilege": privilege.map_or("*", |id| id.as_str()),
                "object": need.is_per_object(),
            })
        };
        let is_public = route.needs().iter().all(Need::is_public);
        let needs = match route.needs() {
            _ if is_public => json!("public"),
            [Need { kind: Kind::ByPath, .. }] => json!("by-path"),
            needs => needs.iter().map(describe).collect(),
        };
        let loads = route.typed().is_some_and(|typed| typed.form.key().is_some());
        let responses = [
            (!is_public, (401, "The caller has not signed in, and is not allowed without that")),
            (!is_public, (403, "The caller is not allowed")),
            (loads, (404, "There is no such object, or the caller may not read it")),
        ];
        Self {
            method: method.into(),
            path: route.plain_path(),
            parameters: route.parameters().into_iter().map(String::from).collect(),
            needs,
            responses: responses
                .into_iter()
                .filter_map(|(is_sent, it)| is_sent.then_some(it))
                .collect(),
            is_public,
        }
    }
}
