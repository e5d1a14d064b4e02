//! A refusal, and the response that it becomes.

use std::fmt;

use super::access::Access;
use super::framework::Framework;
use super::ruling::{Ground, Ruling};

/// The kinds of refusal, each with its default status.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RefusalKind {
    /// 400: the path has a dot segment, a NUL, a broken escape or invalid UTF-8.
    BadPath,
    /// 401: the request has no [`Roles`](crate::Roles), and anonymous callers are not allowed.
    Unauthenticated,
    /// 403: the caller is not allowed.
    Forbidden,
    /// 500: the middleware is missing, or a deferred route required nothing. It is logged with the
    /// mend, and never goes through `on_refusal`, which could hide it.
    Misconfigured,
}

macro_rules! problem {
    ($status:literal, $title:literal) => {
        (
            $status,
            $title,
            concat!(r#"{"type":"about:blank","title":""#, $title, r#"","status":"#, $status, "}"),
        )
    };
}

impl RefusalKind {
    /// The status, its title, and an RFC 9457 body that tells nothing of the policy.
    fn problem(self) -> (u16, &'static str, &'static str) {
        match self {
            Self::BadPath => problem!(400, "Bad Request"),
            Self::Unauthenticated => problem!(401, "Unauthorized"),
            Self::Forbidden => problem!(403, "Forbidden"),
            Self::Misconfigured => problem!(500, "Internal Server Error"),
        }
    }

    pub(crate) fn response<F: Framework>(self) -> F::Response {
        let (status, _, body) = self.problem();
        F::response(status, "application/problem+json", body)
    }
}

/// What an adapter's `Refusal` wraps.
pub struct Refusal<F: Framework>(Box<Refused<F>>);

struct Refused<F: Framework> {
    kind: RefusalKind,
    resource: Option<Box<str>>,
    privilege: Option<Box<str>>,
    /// The request whose hook makes the response. The hook itself is given a refusal without one.
    request: Option<Access<F>>,
}

impl<F: Framework> Refusal<F> {
    #[cold]
    pub(crate) fn new(ruling: &Ruling<'_>, has_caller: bool) -> Self {
        let kind = match ruling.ground {
            Ground::BadPath(_) => RefusalKind::BadPath,
            Ground::Unchecked => RefusalKind::Misconfigured,
            _ if has_caller => RefusalKind::Forbidden,
            _ => RefusalKind::Unauthenticated,
        };
        let (resource, privilege) =
            (ruling.resource.map(Box::from), ruling.privilege.map(Box::from));
        Self(Box::new(Refused { kind, resource, privilege, request: None }))
    }

    /// Logs the mend for an annotation or `Access` that has no middleware outside it.
    pub fn missing_layer(head: &F::Head) -> Self {
        let (method, path) = (F::method(head), F::path(head));
        tracing::error!(target: "acl", method, path, "{}", F::MISSING_LAYER);
        let kind = RefusalKind::Misconfigured;
        Self(Box::new(Refused { kind, resource: None, privilege: None, request: None }))
    }

    pub(crate) fn within(mut self, request: Access<F>) -> Self {
        self.0.request = Some(request);
        self
    }

    /// Its kind.
    pub fn kind(&self) -> RefusalKind {
        self.0.kind
    }

    /// Its default status.
    pub fn status(&self) -> u16 {
        self.0.kind.problem().0
    }

    /// The resource checked.
    pub fn resource(&self) -> Option<&str> {
        self.0.resource.as_deref()
    }

    /// The privilege wanted.
    pub fn privilege(&self) -> Option<&str> {
        self.0.privilege.as_deref()
    }

    /// The hook's response, or the default one.
    pub fn response(&self) -> F::Response {
        let Refused { kind, resource, privilege, request } = &*self.0;
        let Some(request) = request else { return kind.response::<F>() };
        let (resource, privilege) = (resource.clone(), privilege.clone());
        request.respond(Self(Box::new(Refused { kind: *kind, resource, privilege, request: None })))
    }
}

/// Only the status's title: applications put errors' text into responses.
impl<F: Framework> fmt::Display for Refusal<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.kind.problem().1)
    }
}

impl<F: Framework> fmt::Debug for Refusal<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Refusal")
            .field("kind", &self.kind())
            .field("resource", &self.resource())
            .field("privilege", &self.privilege())
            .finish()
    }
}
