//! Authentication, one way to guard or an idle middleware, and a handler for each route or for all.

use std::collections::HashSet;
use std::future::{Ready, ready};
use std::task::{Context, Poll};

use acl_actix::{AclMiddleware, Routes, on};
use actix_web::dev::{Service, ServiceRequest, Transform};
use actix_web::test::TestRequest;
use actix_web::web::{self, ServiceConfig};
use actix_web::{FromRequest, Handler, Responder};

use super::api::{Api, Call};
use super::{Idle, ROLE, Routing};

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

pub async fn ok() -> &'static str {
    "ok"
}

#[actix_web_grants::protect("allowed")]
pub async fn protected() -> &'static str {
    "ok"
}

pub fn role(request: &ServiceRequest) -> &str {
    request.headers().get(ROLE).unwrap().to_str().unwrap()
}

/// One authority, which every route asks for: the least that the peer can be given to do.
pub async fn authorities(request: &ServiceRequest) -> actix_web::Result<HashSet<String>> {
    std::hint::black_box(role(request));
    Ok(HashSet::from(["allowed".to_owned()]))
}

pub fn handlers<T: FromRequest + 'static>(
    api: &Api,
    routing: Routing,
    handler: impl Handler<T, Output: Responder + 'static>,
) -> impl FnOnce(&mut ServiceConfig) {
    move |config| match routing {
        Routing::CatchAll => _ = config.default_service(web::to(handler)),
        Routing::EveryRoute => {
            for (method, path, _) in api.endpoints() {
                config.route(&path, web::method(method.parse().unwrap()).to(handler.clone()));
            }
        }
    }
}

pub fn guarded_routes(api: &Api, routing: Routing) -> impl FnOnce(&mut ServiceConfig) {
    let routes = match routing {
        Routing::CatchAll => Routes::new().fallback(ok, on(api.resource_of_catch_all())),
        Routing::EveryRoute => {
            api.endpoints().into_iter().fold(Routes::new(), |routes, (method, path, to)| {
                routes.method(method.parse().unwrap(), &path, ok, on(to))
            })
        }
    };
    routes.guard(AclMiddleware::new(api.acl.clone()))
}

/// Macros, since the type inside a middleware has no public name.
macro_rules! app {
    (idle, $api:expr, $routing:expr) => {
        app!(@with actix_app::handlers($api, $routing, actix_app::ok), actix_app::IDLE)
    };
    (bare, $api:expr, $routing:expr) => {
        app!(@with actix_app::handlers($api, $routing, actix_app::ok))
    };
    (middleware, $api:expr, $routing:expr) => {
        app!(@with actix_app::handlers($api, $routing, actix_app::ok), acl_actix::AclMiddleware::new($api.acl.clone()))
    };
    (guarded_routes, $api:expr, $routing:expr) => {
        app!(@with actix_app::guarded_routes($api, $routing))
    };
    (protect, $api:expr, $routing:expr) => {
        actix_web::App::new()
            .configure(actix_app::handlers($api, $routing, actix_app::protected))
            .wrap(actix_web_grants::GrantsMiddleware::with_extractor(actix_app::authorities))
    };
    (@with $handlers:expr $(, $middleware:expr)?) => {
        actix_web::App::new().configure($handlers)$(.wrap($middleware))?.wrap_fn(|request, next| {
            let roles = acl_actix::Roles::new([actix_app::role(&request)]);
            actix_web::HttpMessage::extensions_mut(&request).insert(roles);
            actix_web::dev::Service::call(next, request)
        })
    };
}
pub(crate) use app;

pub fn request(call: &Call) -> actix_http::Request {
    let request = TestRequest::with_uri(&call.path).method(call.method.parse().unwrap());
    request.insert_header((ROLE, &*call.role)).to_request()
}
