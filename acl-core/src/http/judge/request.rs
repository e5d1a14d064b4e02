use super::within::Within;
use crate::caller::roles::Roles;
use crate::engine::context::Context;

/// An HTTP request, as a [`Judge`](crate::Judge) sees it.
///
/// It is not your web framework's `Request`. With `acl-axum` or `acl-actix` you need not make one.
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Request<'a> {
    pub(crate) method: &'a str,
    pub(crate) path: &'a str,
    /// After a rewrite, another path that may be the one routed.
    pub(crate) other_path: Option<&'a str>,
    pub(crate) websocket: bool,
    pub(crate) caller: Option<&'a Roles>,
    pub(crate) context: &'a Context,
    /// The number of the guarded route that the framework has matched.
    pub(crate) route: Option<usize>,
    pub(crate) within: Option<&'a Within>,
}

impl<'a> Request<'a> {
    /// Makes a request from a caller who has not signed in. Give `path` as it was sent, with its
    /// leading slash and not decoded. A query string is ignored.
    pub fn new(method: &'a str, path: &'a str) -> Self {
        let end = path.bytes().position(|byte| matches!(byte, b'?' | b'#'));
        Self::of_line(method, &path[..end.unwrap_or(path.len())])
    }

    #[inline]
    pub(crate) fn of_line(method: &'a str, path: &'a str) -> Self {
        let context = Context::empty();
        Self {
            method,
            path,
            other_path: None,
            websocket: false,
            caller: None,
            context,
            route: None,
            within: None,
        }
    }

    /// Sets the caller, from a `&Roles` or an `Option` of one.
    pub fn with_caller(self, caller: impl Into<Option<&'a Roles>>) -> Self {
        Self { caller: caller.into(), ..self }
    }

    /// Sets the context that conditions read. If the matching pattern and the context have a
    /// parameter of the same name, the pattern's is used.
    pub fn with_context(self, context: &'a Context) -> Self {
        Self { context, ..self }
    }

    /// Marks a CONNECT as the opening of a WebSocket over HTTP/2, which is judged as the GET that
    /// it stands for.
    pub fn websocket(self) -> Self {
        Self { websocket: self.method == "CONNECT", ..self }
    }
}
