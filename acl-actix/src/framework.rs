//! actix-web's requests and responses, in the core's terms.

use acl_core::internal::{Framework, Line, RefusalMark, RouteParams};
use actix_web::http::StatusCode;
use actix_web::http::header::{HeaderName, HeaderValue};
use actix_web::{HttpMessage, HttpRequest, HttpResponse, body};
use percent_encoding::percent_decode_str;

use crate::authenticate::Authenticator;

#[derive(Clone, Default)]
pub(crate) struct Actix;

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
    type Authenticator = Authenticator;

    const MISSING_LAYER: &str = "`require` or `Access` has no AclMiddleware outside it: add \
        `.wrap(AclMiddleware::new(acl))` to the App, after any `.wrap(require(..))`";

    /// The router reads `match_info`, which has a URI of its own.
    #[inline]
    fn line(head: &HttpRequest) -> Line<'_> {
        Line { method: head.method().as_str(), path: head.match_info().get_ref().uri().path() }
    }

    #[inline]
    fn current_path(head: &HttpRequest) -> &str {
        head.uri().path()
    }

    /// A default service may go by either URI, where a rewriter has set only one.
    #[inline]
    fn rewritten(head: &mut HttpRequest) -> Option<(String, Option<String>)> {
        let (routed, own) = (Self::line(head).path, head.uri().path());
        (routed != own && !head.resource_map().has_resource(head.match_info().as_str()))
            .then(|| (routed.to_owned(), Some(own.to_owned())))
    }

    fn has_header(head: &HttpRequest, name: &str) -> bool {
        head.headers().contains_key(name)
    }

    fn routed_segments(head: &HttpRequest) -> usize {
        let (whole, rest) = (head.match_info().as_str(), head.match_info().unprocessed());
        whole.strip_suffix(rest).unwrap_or_default().matches('/').count()
    }

    fn segments_before_last_parameter(head: &HttpRequest) -> Option<usize> {
        let (whole, (_, last)) = (head.match_info().as_str(), head.match_info().iter().last()?);
        whole.strip_suffix(last)?.matches('/').count().checked_sub(1)
    }

    /// actix-web does not offer WebSockets over HTTP/2.
    #[inline]
    fn is_websocket(_: &HttpRequest) -> bool {
        false
    }

    /// The router leaves `%25`, `%2F` and `%2B` for the `Path` extractor to decode.
    fn params(head: &mut HttpRequest) -> Option<RouteParams> {
        let (mut params, has_escapes) =
            (RouteParams::default(), Self::line(head).path.contains('%'));
        if has_escapes {
            percent_decode_str(Self::line(head).path).decode_utf8().ok()?;
        }
        for (name, value) in head.match_info().iter() {
            match has_escapes {
                true => params.push(name, &percent_decode_str(value).decode_utf8_lossy()),
                false => params.push(name, value),
            }
        }
        Some(params)
    }

    #[inline]
    fn extension<T: Send + Sync + 'static, U>(
        head: &HttpRequest,
        read: impl FnOnce(&T) -> U,
    ) -> Option<U> {
        map_extension(head, read)
    }

    #[inline]
    fn extend<T: 'static>(head: &mut HttpRequest, extension: T) {
        head.extensions_mut().insert(extension);
    }

    fn response(status: u16, content_type: &'static str, body: String) -> HttpResponse {
        let status = StatusCode::from_u16(status).unwrap_or(StatusCode::FORBIDDEN);
        HttpResponse::build(status).content_type(content_type).body(body)
    }

    fn status(response: &HttpResponse) -> u16 {
        response.status().as_u16()
    }

    fn default_header(response: &mut HttpResponse, name: &'static str, value: &str) {
        if !response.headers().contains_key(name)
            && let Ok(value) = HeaderValue::from_str(value)
        {
            response.headers_mut().insert(HeaderName::from_static(name), value);
        }
    }

    fn mark(response: &mut HttpResponse, mark: RefusalMark) {
        response.extensions_mut().insert(mark);
    }

    fn without_body(response: HttpResponse) -> HttpResponse {
        response.set_body(body::None::new()).map_into_boxed_body()
    }
}
