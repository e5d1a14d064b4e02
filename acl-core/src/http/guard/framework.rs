use std::sync::Arc;

use crate::engine::route_params::RouteParams;

/// Marks a response that was made for a refusal. Whatever status `on_refusal` gave it, it may go out
/// while a requirement is open.
#[derive(Debug, Clone, Copy)]
pub struct RefusalMark;

/// A request's method, and its full path, which is not decoded and has no query.
#[derive(Debug, Clone, Copy)]
#[allow(missing_docs)]
pub struct Line<'a> {
    pub method: &'a str,
    pub path: &'a str,
}

impl Line<'_> {
    /// What the log shows for a check outside any request.
    pub const NONE: Self = Line { method: "-", path: "/" };
}

/// A [`Line`] that outlives its request, and can go to another thread.
#[derive(Debug, Clone)]
pub struct OwnedLine(Arc<[Box<str>; 2]>);

impl From<Line<'_>> for OwnedLine {
    fn from(Line { method, path }: Line<'_>) -> Self {
        Self(Arc::new([method.into(), path.into()]))
    }
}

/// What an `Access` keeps of its request.
#[allow(missing_docs)]
pub trait KeptRequest<F: Framework>: Clone {
    fn line(&self) -> Line<'_>;

    fn head(&self) -> Option<&F::Head>;
}

impl<F: Framework> KeptRequest<F> for OwnedLine {
    fn line(&self) -> Line<'_> {
        Line { method: &self.0[0], path: &self.0[1] }
    }

    fn head(&self) -> Option<&F::Head> {
        None
    }
}

impl<F: Framework> KeptRequest<F> for Arc<F::Head> {
    fn line(&self) -> Line<'_> {
        F::line(self)
    }

    fn head(&self) -> Option<&F::Head> {
        Some(self)
    }
}

/// What an adapter tells the core about its framework.
pub trait Framework: Clone + Default + 'static {
    /// A request without its body, as the application's closures see it.
    type Head: Clone;
    /// A response.
    type Response;
    /// What `Routes::authenticate` makes of its function.
    type Authenticator: Clone + Send + Sync;

    /// The log line for an annotation or `Access` that has no middleware outside it.
    const MISSING_LAYER: &'static str;

    /// The request's method and path.
    fn line(head: &Self::Head) -> Line<'_>;

    /// The path of the request's own URI, which a router or a rewriter may have changed.
    fn current_path(head: &Self::Head) -> &str {
        Self::line(head).path
    }

    /// If the path was visibly rewritten: the one that is routed, and another that may be.
    fn rewritten(head: &mut Self::Head) -> Option<(String, Option<String>)>;

    /// How many segments of the path the routers have taken as prefixes.
    fn routed_segments(head: &Self::Head) -> usize;

    /// How many segments come before the matched route's last parameter, if that ends the route.
    fn segments_before_last_parameter(_head: &Self::Head) -> Option<usize> {
        None
    }

    /// Whether the request has a header of this name.
    fn has_header(head: &Self::Head, name: &str) -> bool;

    /// Whether a CONNECT opens a WebSocket.
    fn is_websocket(head: &Self::Head) -> bool;

    /// The decoded parameters of the framework's own route; `None` if one is not UTF-8.
    fn params(head: &mut Self::Head) -> Option<RouteParams>;

    /// What `read` makes of one of the request's extensions. No hook or condition may run in it.
    fn extension<T: Send + Sync + 'static, U>(
        head: &Self::Head,
        read: impl FnOnce(&T) -> U,
    ) -> Option<U>;

    /// Sets one of the request's extensions.
    fn extend<T: Clone + Send + Sync + 'static>(head: &mut Self::Head, extension: T);

    /// A response with this body.
    fn response(status: u16, content_type: &'static str, body: String) -> Self::Response;

    /// A response's status.
    fn status(response: &Self::Response) -> u16;

    /// Gives a response this header, unless it has one of that name. The value is printable ASCII.
    fn default_header(response: &mut Self::Response, name: &'static str, value: &str);

    /// Puts the mark among the response's extensions.
    fn mark(response: &mut Self::Response, mark: RefusalMark);

    /// The response as it answers a HEAD.
    fn without_body(response: Self::Response) -> Self::Response;
}
