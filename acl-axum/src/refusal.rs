use std::fmt;

use acl_core::internal::{self, refusal_methods};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};

use crate::framework::Axum;

/// The error for a request that is refused. Return it from a handler to send the refusal.
///
/// Its response is the one that [`on_refusal`](crate::AclLayer::on_refusal) makes, if you have set
/// that. Otherwise it is `application/problem+json` with the refusal's [status](Self::status).
#[derive(Debug)]
pub struct Refusal(pub(crate) internal::Refusal<Axum>);

impl Refusal {
    refusal_methods!(StatusCode);
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        self.0.response()
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&*self.0, f)
    }
}

impl std::error::Error for Refusal {}
