//! axum's requests and responses, in the core's terms.

use acl_core::internal::{Framework, Line, RefusalMark, RouteParams};
use axum::body::{Body, HttpBody};
use axum::extract::{MatchedPath, NestedPath};
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, StatusCode};
use axum::response::Response;
use hyper::ext::Protocol;

use crate::authenticate::Authenticator;
use crate::routing::{self, original_uri};

#[derive(Clone, Default)]
pub(crate) struct Axum;

#[inline]
pub(crate) fn map_extension<T: Send + Sync + 'static, U>(
    head: &Parts,
    map: impl FnOnce(&T) -> U,
) -> Option<U> {
    head.extensions.get().map(map)
}

impl Framework for Axum {
    type Head = Parts;
    type Response = Response;
    type Authenticator = Authenticator;

    const MISSING_LAYER: &str = "`require` or `Access` has no AclLayer outside it: add \
        `.layer(AclLayer::new(acl))` to the router, after its routes and their annotations";

    #[inline]
    fn line(head: &Parts) -> Line<'_> {
        Line { method: head.method.as_str(), path: original_uri(head).path() }
    }

    #[inline]
    fn current_path(head: &Parts) -> &str {
        head.uri.path()
    }

    #[inline]
    fn rewritten(head: &mut Parts) -> Option<(String, Option<String>)> {
        routing::rewritten(head)
    }

    fn has_header(head: &Parts, name: &str) -> bool {
        head.headers.contains_key(name)
    }

    fn routed_segments(head: &Parts) -> usize {
        let nested = head.extensions.get::<NestedPath>();
        nested.map_or(0, |prefix| prefix.as_str().trim_end_matches('/').matches('/').count())
    }

    fn segments_before_last_parameter(head: &Parts) -> Option<usize> {
        head.extensions.get::<MatchedPath>()?.as_str().matches('/').count().checked_sub(1)
    }

    #[inline]
    fn is_websocket(head: &Parts) -> bool {
        let named = |protocol: &Protocol| protocol.as_str() == "websocket";
        head.method == Method::CONNECT && head.extensions.get().is_some_and(named)
    }

    fn params(head: &mut Parts) -> Option<RouteParams> {
        routing::params(head)
    }

    #[inline]
    fn extension<T: Send + Sync + 'static, U>(
        head: &Parts,
        read: impl FnOnce(&T) -> U,
    ) -> Option<U> {
        map_extension(head, read)
    }

    #[inline]
    fn extend<T: Clone + Send + Sync + 'static>(head: &mut Parts, extension: T) {
        head.extensions.insert(extension);
    }

    fn response(status: u16, content_type: &'static str, body: String) -> Response {
        let mut response = Response::new(Body::from(body));
        *response.status_mut() = StatusCode::from_u16(status).unwrap_or(StatusCode::FORBIDDEN);
        response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
        response
    }

    fn status(response: &Response) -> u16 {
        response.status().as_u16()
    }

    fn default_header(response: &mut Response, name: &'static str, value: &str) {
        if let Ok(value) = HeaderValue::from_str(value) {
            response.headers_mut().entry(name).or_insert(value);
        }
    }

    fn mark(response: &mut Response, mark: RefusalMark) {
        response.extensions_mut().insert(mark);
    }

    fn without_body(mut response: Response) -> Response {
        if let Some(length) = response.body().size_hint().exact() {
            response.headers_mut().entry(CONTENT_LENGTH).or_insert(length.into());
        }
        response.map(|_| Body::empty())
    }
}
