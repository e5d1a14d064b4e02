//! What a guarded route adds to its operation.

use serde_json::{Value, json};

use crate::http::guard::respond::PROBLEM_JSON;
use crate::http::needs::guarded::GuardedRoute;
use crate::http::needs::method::Methods;
use crate::http::needs::need::{Found, Kind, Need};

/// The settings of a guard that bear on its operations.
pub(crate) struct Answering {
    pub(super) methods: Methods,
    pub(super) body: RefusalBody,
}

#[derive(Clone, Copy)]
pub(super) enum RefusalBody {
    Problem,
    /// `on_refusal` makes it, or the document is Swagger 2, whose responses have no `content`.
    Undescribed,
}

impl RefusalBody {
    fn response(self, description: &str) -> Value {
        let mut response = json!({ "description": description });
        if let Self::Problem = self {
            let (text, number) = (json!({ "type": "string" }), json!({ "type": "integer" }));
            response["content"] = json!({ PROBLEM_JSON: { "schema": {
                "type": "object",
                "required": ["type", "title", "status"],
                "properties": { "type": text, "title": text, "status": number, "detail": text },
            } } });
        }
        response
    }
}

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
    /// Each status that the guard can send, with its Response Object.
    pub responses: Vec<(u16, Value)>,
    /// Whether its `security` is to be empty.
    pub is_public: bool,
}

impl Notes {
    /// The extension that says what an operation needs.
    pub const EXTENSION: &str = "x-acl";

    /// The key under which a document describes all refusals at once. With it, none is added.
    pub const ANY_REFUSAL: &str = "4XX";

    /// The Parameter Object for a parameter of the path that the operation does not list.
    pub fn text_parameter(name: &str) -> Value {
        json!({ "name": name, "in": "path", "required": true, "schema": { "type": "string" } })
    }

    /// The names of the path's parameters that these Parameter Objects leave out. A reference may be
    /// any of them.
    pub fn unlisted(&self, parameters: &Value) -> Vec<&str> {
        let listed = || parameters.as_array().into_iter().flatten();
        let is_listed = |name| {
            listed()
                .any(|it| it.get("$ref").is_some() || (it["in"] == "path" && it["name"] == name))
        };
        self.parameters.iter().map(String::as_str).filter(|&name| !is_listed(name)).collect()
    }

    pub(crate) fn new(
        route: &GuardedRoute,
        method: &str,
        Answering { methods, body }: &Answering,
    ) -> Self {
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
                .filter(|&(is_sent, _)| is_sent)
                .map(|(_, (status, text))| (status, body.response(text)))
                .collect(),
            is_public,
        }
    }
}
