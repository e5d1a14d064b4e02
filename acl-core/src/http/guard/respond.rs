//! A refusal, and the response that it becomes.

use std::fmt::{self, Write};

use super::framework::{Framework, Line};
use crate::http::judge::decision::{Decision, RefusalKind};
use crate::model::rule::RuleReason;

pub(crate) const PROBLEM_JSON: &str = "application/problem+json";

/// What is kept of a decision that refuses.
#[derive(Debug, Clone)]
pub struct Refused {
    /// Its kind.
    pub kind: RefusalKind,
    /// The resource checked.
    pub resource: Option<Box<str>>,
    /// The privilege wanted.
    pub privilege: Option<Box<str>>,
    pub(super) reason: Option<RuleReason>,
}

impl Refused {
    pub(super) const LOGGED_MISTAKE: Self =
        Self { kind: RefusalKind::Misconfigured, resource: None, privilege: None, reason: None };

    pub(super) fn of(kind: RefusalKind, decision: &Decision<'_>) -> Self {
        let [resource, privilege] =
            [decision.resource(), decision.privilege()].map(|id| id.map(Box::from));
        Self { kind, resource, privilege, reason: decision.told().cloned() }
    }

    /// What the rule that refused says to the caller.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_ref().map(RuleReason::as_str)
    }

    /// Logs a mistake in the application's wiring.
    pub(super) fn mistake(Line { method, path }: Line<'_>, message: &str) -> Self {
        tracing::error!(target: "acl", method, path, "{message}");
        Self::LOGGED_MISTAKE
    }

    fn title(&self) -> &'static str {
        match self.kind {
            RefusalKind::BadPath => "Bad Request",
            RefusalKind::Unauthenticated => "Unauthorized",
            RefusalKind::Forbidden => "Forbidden",
            RefusalKind::NotFound => "Not Found",
            RefusalKind::Misconfigured => "Internal Server Error",
            RefusalKind::Unavailable => "Service Unavailable",
        }
    }

    /// An RFC 9457 body, which tells nothing of the policy but a rule's `reason`.
    fn problem(&self) -> String {
        let (title, status) = (self.title(), self.kind.status());
        let detail = self.reason().map(|text| format!(r#","detail":"{}""#, in_json(text)));
        let detail = detail.unwrap_or_default();
        format!(r#"{{"type":"about:blank","title":"{title}","status":{status}{detail}}}"#)
    }

    pub(super) fn default_response<F: Framework>(&self) -> F::Response {
        unstored::<F>(F::response(self.kind.status(), PROBLEM_JSON, self.problem()))
    }

    /// The default response, where no hook is to be asked.
    #[cold]
    pub(super) fn plain_response<F: Framework>(&self, line: Line<'_>) -> Box<F::Response> {
        Box::new(fit_to::<F>(line, self.default_response::<F>()))
    }
}

/// A text as it stands between JSON's quotes. It has no markup either, should a page embed it.
fn in_json(text: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        text.chars().try_for_each(|c| match c.is_control() || "\"\\<>&".contains(c) {
            true => write!(f, "\\u{:04x}", u32::from(c)),
            false => f.write_char(c),
        })
    })
}

/// Only the status's title: applications put errors' text into responses.
impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.title())
    }
}

/// A refusal is for one caller. A shared cache would keep a 404, and serve it to the object's owner.
pub(super) fn unstored<F: Framework>(mut response: F::Response) -> F::Response {
    F::default_header(&mut response, "cache-control", "no-store");
    response
}

/// Outside the router, nothing else takes the body off the answer to a HEAD.
pub(super) fn fit_to<F: Framework>(line: Line<'_>, response: F::Response) -> F::Response {
    if line.method == "HEAD" { F::without_body(response) } else { response }
}
