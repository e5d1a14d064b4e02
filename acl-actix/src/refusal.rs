use std::fmt;

use acl_core::internal::{self, refusal_methods};
use actix_web::body::BoxBody;
use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse, Responder, ResponseError};

use crate::framework::Actix;

/// The error for a request that is refused. Return it from a handler to send the refusal.
///
/// Its response is the one that [`on_refusal`](crate::AclMiddleware::on_refusal) makes, if you have
/// set that. Otherwise it is `application/problem+json` with the refusal's [status](Self::status).
#[derive(Debug)]
pub struct Refusal(pub(crate) internal::Refusal<Actix>);

impl Refusal {
    refusal_methods!(StatusCode);

    /// Makes the response that is sent for this refusal.
    pub fn into_response(self) -> HttpResponse {
        self.0.response()
    }
}

impl ResponseError for Refusal {
    fn status_code(&self) -> StatusCode {
        self.status()
    }

    fn error_response(&self) -> HttpResponse {
        self.0.response()
    }
}

impl Responder for Refusal {
    type Body = BoxBody;

    fn respond_to(self, _: &HttpRequest) -> HttpResponse {
        self.into_response()
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&*self.0, f)
    }
}

impl std::error::Error for Refusal {}
