//! A refusal, and the response that it becomes.

use std::fmt;
use std::sync::Arc;

use super::framework::{Framework, RefusalMark};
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

    #[inline]
    pub(super) fn check(decision: &Decision<'_>) -> Result<(), Self> {
        decision.refusal().map_or(Ok(()), |kind| Err(Self::of(kind, decision)))
    }

    pub(super) fn of(kind: RefusalKind, decision: &Decision<'_>) -> Self {
        let [resource, privilege] =
            [decision.resource(), decision.privilege()].map(|id| id.map(Box::from));
        Self { kind, resource, privilege }
    }

    /// Logs a mistake in the application's wiring.
    pub(super) fn mistake<F: Framework>(head: &F::Head, message: &str) -> Self {
        let (method, path) = (F::method(head), F::path(head));
        tracing::error!(target: "acl", method, path, "{message}");
        Self::LOGGED_MISTAKE
    }

    /// For an annotation or `Access` that has no middleware outside it.
    pub(super) fn missing_layer<F: Framework>(head: &F::Head) -> Self {
        Self::mistake::<F>(head, F::MISSING_LAYER)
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
}

/// Only the status's title: applications put errors' text into responses.
impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.problem().0)
    }
}

type Hook<F> =
    Arc<dyn Fn(Refused, &<F as Framework>::Head) -> <F as Framework>::Response + Send + Sync>;

pub(super) struct Responder<F: Framework> {
    pub(super) challenge: Arc<str>,
    pub(super) hook: Option<Hook<F>>,
}

impl<F: Framework> Responder<F> {
    #[cold]
    pub(super) fn respond(&self, refused: Refused, head: &F::Head) -> F::Response {
        let mut response = match &self.hook {
            Some(hook) => unstored::<F>(hook(refused, head)),
            None => refused.default_response::<F>(),
        };
        if F::status(&response) == 401 {
            F::default_header(&mut response, "www-authenticate", &self.challenge);
        }
        F::mark(&mut response, RefusalMark);
        fit_to::<F>(F::method(head), response)
    }
}

/// A refusal is for one caller. A shared cache would keep a 404, and serve it to the object's owner.
fn unstored<F: Framework>(mut response: F::Response) -> F::Response {
    F::default_header(&mut response, "cache-control", "no-store");
    response
}

/// Outside the router, nothing else takes the body off the answer to a HEAD.
pub(super) fn fit_to<F: Framework>(method: &str, response: F::Response) -> F::Response {
    if method == "HEAD" { F::without_body(response) } else { response }
}

impl<F: Framework> Default for Responder<F> {
    fn default() -> Self {
        Self { challenge: "Bearer realm=\"api\"".into(), hook: None }
    }
}

impl<F: Framework> Clone for Responder<F> {
    fn clone(&self) -> Self {
        Self { challenge: self.challenge.clone(), hook: self.hook.clone() }
    }
}
