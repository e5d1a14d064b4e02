//! The forms of `Access` and `Refusal` that can go to another thread, which a request cannot.

use std::fmt;

use acl_core::internal::{self, Line, OwnedLine, access_methods, refusal_methods};
use actix_web::body::BoxBody;
use actix_web::dev::ServiceResponse;
use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse, Responder, ResponseError};

use crate::framework::Actix;

/// An [`Access`](crate::Access) that is `Send`. [`Access::to_send`](crate::Access::to_send) makes
/// one within a request, and [`AclMiddleware::access`](crate::AclMiddleware::access) outside any.
///
/// ```
/// use acl_actix::Access;
/// use actix_web::web;
///
/// async fn publish(access: Access) -> actix_web::Result<&'static str> {
///     let access = access.to_send();
///     // Synchronous diesel would run its transaction here.
///     web::block(move || access.require("news", "publish")).await??;
///     Ok("published")
/// }
/// ```
#[derive(Debug, Clone)]
pub struct SendAccess(pub(crate) internal::Access<Actix, OwnedLine>);

impl SendAccess {
    access_methods!(SendRefusal, Line::NONE.into());
}

/// The [`Refusal`](crate::Refusal) of a [`SendAccess`]. A handler that returns it gives the same
/// response, `on_refusal` included.
#[derive(Debug, Clone)]
pub struct SendRefusal(internal::Refusal<Actix, OwnedLine>);

impl SendRefusal {
    refusal_methods!(StatusCode);
}

/// A [`SendRefusal`] has no request to show `on_refusal`, so the gate asks that on the way out.
#[inline]
pub(crate) fn hooked<B>(response: &mut ServiceResponse<B>) -> Option<HttpResponse> {
    if response.status().as_u16() < 400 {
        return None;
    }
    let SendRefusal(refusal) = response.response_mut().extensions_mut().remove()?;
    refusal.hooked(response.request())
}

impl ResponseError for SendRefusal {
    fn status_code(&self) -> StatusCode {
        self.status()
    }

    fn error_response(&self) -> HttpResponse {
        let mut response = self.0.response();
        response.extensions_mut().insert(self.clone());
        response
    }
}

impl Responder for SendRefusal {
    type Body = BoxBody;

    fn respond_to(self, _: &HttpRequest) -> HttpResponse {
        self.error_response()
    }
}

impl fmt::Display for SendRefusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&*self.0, f)
    }
}

impl std::error::Error for SendRefusal {}
