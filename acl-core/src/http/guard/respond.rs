//! A refusal, and the response that it becomes.

use std::fmt;

use super::framework::{Framework, Line};
use crate::http::judge::decision::{Decision, RefusalKind};

/// What is kept of a decision that refuses.
#[derive(Debug, Clone)]
pub struct Refused {
    /// Its kind.
    pub kind: RefusalKind,
    /// The resource checked.
    pub resource: Option<Box<str>>,
    /// The privilege wanted.
    pub privilege: Option<Box<str>>,
}

impl Refused {
    pub(super) const LOGGED_MISTAKE: Self =
        Self { kind: RefusalKind::Misconfigured, resource: None, privilege: None };

    pub(super) fn of(kind: RefusalKind, decision: &Decision<'_>) -> Self {
        let [resource, privilege] =
            [decision.resource(), decision.privilege()].map(|id| id.map(Box::from));
        Self { kind, resource, privilege }
    }

    /// Logs a mistake in the application's wiring.
    pub(super) fn mistake(Line { method, path }: Line<'_>, message: &str) -> Self {
        tracing::error!(target: "acl", method, path, "{message}");
        Self::LOGGED_MISTAKE
    }

    /// The status's title, and an RFC 9457 body that tells nothing of the policy.
    fn problem(&self) -> (&'static str, &'static str) {
        macro_rules! problem {
            ($status:literal, $title:literal) => {
                (
                    $title,
                    concat!(
                        r#"{"type":"about:blank","title":""#,
                        $title,
                        r#"","status":"#,
                        $status,
                        "}"
                    ),
                )
            };
        }
        match self.kind {
            RefusalKind::BadPath => problem!(400, "Bad Request"),
            RefusalKind::Unauthenticated => problem!(401, "Unauthorized"),
            RefusalKind::Forbidden => problem!(403, "Forbidden"),
            RefusalKind::NotFound => problem!(404, "Not Found"),
            RefusalKind::Misconfigured => problem!(500, "Internal Server Error"),
            RefusalKind::Unavailable => problem!(503, "Service Unavailable"),
        }
    }

    pub(super) fn default_response<F: Framework>(&self) -> F::Response {
        unstored::<F>(F::response(self.kind.status(), "application/problem+json", self.problem().1))
    }

    /// The default response, where no hook is to be asked.
    #[cold]
    pub(super) fn plain_response<F: Framework>(&self, line: Line<'_>) -> Box<F::Response> {
        Box::new(fit_to::<F>(line, self.default_response::<F>()))
    }
}

/// Only the status's title: applications put errors' text into responses.
impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.problem().0)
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
