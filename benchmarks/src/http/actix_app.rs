//! Authentication, one more middleware, and a catch-all handler.

use std::future::{Ready, ready};
use std::task::{Context, Poll};

use acl_actix::Roles;
use actix_web::dev::{Service, ServiceRequest, Transform};
use actix_web::test::TestRequest;

use super::api::Call;
use super::{Idle, ROLE};

pub type Sessions = &'static foldhash::HashMap<&'static [u8], Roles>;

pub const IDLE: Idle<()> = Idle(());

impl<S: Service<ServiceRequest>> Transform<S, ServiceRequest> for Idle<()> {
    type Response = S::Response;
    type Error = S::Error;
    type Transform = Idle<S>;
    type InitError = ();
    type Future = Ready<Result<Idle<S>, ()>>;

    fn new_transform(&self, service: S) -> Self::Future {
        ready(Ok(Idle(service)))
    }
}

impl<S: Service<ServiceRequest>> Service<ServiceRequest> for Idle<S> {
    type Response = S::Response;
    type Error = S::Error;
    type Future = S::Future;

    fn poll_ready(&self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.0.poll_ready(cx)
    }

    fn call(&self, request: ServiceRequest) -> S::Future {
        self.0.call(request)
    }
}

/// The application around a middleware. A macro, since the type inside one has no public name.
macro_rules! app {
    ($sessions:expr, $middleware:expr) => {{
        use actix_web::{HttpMessage, dev::Service};
        let sessions: $crate::http::actix_app::Sessions = $sessions;
        actix_web::App::new()
            .default_service(actix_web::web::to(async || "ok"))
            .wrap($middleware)
            .wrap_fn(move |request, next| {
                let role = request.headers().get($crate::http::ROLE).unwrap();
                request.extensions_mut().insert(sessions[role.as_bytes()].clone());
                next.call(request)
            })
    }};
}
pub(crate) use app;

pub fn request(call: &Call) -> actix_http::Request {
    let request = TestRequest::with_uri(&call.path).method(call.method.parse().unwrap());
    request.insert_header((ROLE, &*call.role)).to_request()
}
