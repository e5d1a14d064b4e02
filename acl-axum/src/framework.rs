//! axum's requests and responses, in the core's terms.

use acl_core::Roles;
use acl_core::internal::Framework;
use axum::body::Body;
use axum::extract::OriginalUri;
use axum::http::header::{CONTENT_TYPE, WWW_AUTHENTICATE};
use axum::http::request::Parts;
use axum::http::{HeaderValue, StatusCode, Uri};
use axum::response::Response;

pub(crate) enum Axum {}

pub(crate) type Visit = acl_core::internal::Visit<Axum>;

/// `nest` strips its prefix from the request's own URI.
#[inline]
pub(crate) fn full_uri(head: &Parts) -> &Uri {
    head.extensions.get().map_or(&head.uri, |OriginalUri(uri)| uri)
}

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

    const MISSING_LAYER: &str = "`require` or `Access` has no AclLayer outside it: add \
        `.layer(AclLayer::new(acl))` to the router, after its routes and their annotations";

    #[inline]
    fn method(head: &Parts) -> &str {
        head.method.as_str()
    }

    #[inline]
    fn path(head: &Parts) -> &str {
        full_uri(head).path()
    }

    #[inline]
    fn roles(head: &Parts) -> Option<Roles> {
        map_extension(head, Roles::clone)
    }

    fn response(status: u16, content_type: &'static str, body: &'static str) -> Response {
        let mut response = Response::new(Body::from(body));
        *response.status_mut() = StatusCode::from_u16(status).unwrap_or(StatusCode::FORBIDDEN);
        response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
        response
    }

    fn challenge(response: &mut Response, challenge: &str) {
        if response.status() == StatusCode::UNAUTHORIZED
            && let Ok(challenge) = HeaderValue::from_str(challenge)
        {
            response.headers_mut().entry(WWW_AUTHENTICATE).or_insert(challenge);
        }
    }
}
