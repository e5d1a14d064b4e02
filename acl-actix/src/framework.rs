//! actix-web's requests and responses, in the core's terms.

use acl_core::Roles;
use acl_core::internal::Framework;
use actix_web::http::StatusCode;
use actix_web::http::header::{HeaderValue, WWW_AUTHENTICATE};
use actix_web::{HttpMessage, HttpRequest, HttpResponse};

pub(crate) enum Actix {}

pub(crate) type Visit = acl_core::internal::Visit<Actix>;

/// The extensions are in a `RefCell`, which must be free again before a hook or a condition runs.
#[inline]
pub(crate) fn map_extension<T: 'static, U>(
    head: &HttpRequest,
    map: impl FnOnce(&T) -> U,
) -> Option<U> {
    head.extensions().get().map(map)
}

impl Framework for Actix {
    type Head = HttpRequest;
    type Response = HttpResponse;

    const MISSING_LAYER: &str = "`require` or `Access` has no AclMiddleware outside it: add \
        `.wrap(AclMiddleware::new(acl))` to the App, after any `.wrap(require(..))`";

    #[inline]
    fn method(head: &HttpRequest) -> &str {
        head.method().as_str()
    }

    #[inline]
    fn path(head: &HttpRequest) -> &str {
        head.uri().path()
    }

    #[inline]
    fn roles(head: &HttpRequest) -> Option<Roles> {
        map_extension(head, Roles::clone)
    }

    fn response(status: u16, content_type: &'static str, body: &'static str) -> HttpResponse {
        let status = StatusCode::from_u16(status).unwrap_or(StatusCode::FORBIDDEN);
        HttpResponse::build(status).content_type(content_type).body(body)
    }

    fn challenge(response: &mut HttpResponse, challenge: &str) {
        if response.status() == StatusCode::UNAUTHORIZED
            && !response.headers().contains_key(WWW_AUTHENTICATE)
            && let Ok(challenge) = HeaderValue::from_str(challenge)
        {
            response.headers_mut().insert(WWW_AUTHENTICATE, challenge);
        }
    }
}
