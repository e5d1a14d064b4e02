//! What the suite needs of axum.

use std::convert::Infallible;
use std::path::Path;

pub use acl_axum::{
    Access, AclLayer as Layer, Checked, Filtered, Loaded, Refusal, Require, annotated, require,
};
pub use axum::Json;
use axum::Router;
use axum::body::{Body, to_bytes};
use axum::extract::Request;
use axum::handler::Handler;
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use axum::middleware::map_request;
use axum::response::IntoResponse;
pub use axum::response::Response;
use axum::routing::{get, on, post};
use tower::{Layer as _, Service, ServiceExt};
use tower_http::cors::CorsLayer;
use tower_http::normalize_path::NormalizePathLayer;
use tower_http::services::ServeDir;

use crate::documents::Doc;
use crate::exchange::{Answer, App, Call, Claims, User, ok};
use crate::site::{Issue, Normaliser, secret};

pub type Head = Parts;

pub fn header<'h>(head: &'h Head, name: &str) -> Option<&'h str> {
    head.headers.get(name)?.to_str().ok()
}

pub fn response(status: u16, location: &str) -> Response {
    (StatusCode::from_u16(status).unwrap(), [("location", location)]).into_response()
}

pub fn default_response(refusal: Refusal) -> Response {
    refusal.into_response()
}

pub fn request(call: Call) -> Request {
    let mut builder = Request::builder().method(&*call.method).uri(call.target);
    for (name, value) in call.headers {
        builder = builder.header(name, value);
    }
    let mut request = builder.body(Body::from(call.body)).unwrap();
    call.roles.map(|roles| request.extensions_mut().insert(roles));
    call.claims.map(|claims| request.extensions_mut().insert(claims));
    request
}

pub fn serve(
    service: impl Service<Request, Response = Response, Error = Infallible> + Clone + 'static,
) -> App {
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    App(Box::new(move |call| {
        runtime.block_on(async {
            let (head, body) = service.clone().oneshot(request(call)).await.unwrap().into_parts();
            let headers = head.headers.iter();
            Answer {
                status: head.status.as_u16(),
                headers: headers
                    .map(|(k, v)| (k.to_string(), v.to_str().unwrap().into()))
                    .collect(),
                body: String::from_utf8_lossy(&to_bytes(body, usize::MAX).await.unwrap()).into(),
                ran: false,
            }
        })
    }))
}

/// Routes, before a catch-all that answers 200.
#[derive(Default)]
pub struct Routes(Router);

impl Routes {
    pub fn on<T: 'static>(self, line: &str, handler: impl Handler<T, ()>) -> Self {
        self.annotated(line, handler, [])
    }

    pub fn annotated<T: 'static, const N: usize>(
        self,
        line: &str,
        handler: impl Handler<T, ()>,
        annotations: [Require; N],
    ) -> Self {
        let (method, path) = line.split_once(' ').unwrap();
        let route = on(method.parse::<Method>().unwrap().try_into().unwrap(), handler);
        Self(self.0.route(path, annotations.into_iter().fold(route, |r, a| r.route_layer(a))))
    }

    pub fn unguarded(self) -> App {
        serve(self.0)
    }

    pub fn behind(self, layer: Layer) -> App {
        serve(self.0.fallback(ok).layer(layer))
    }
}

pub fn cors_outside(layer: Layer) -> App {
    serve(Router::new().fallback(ok).layer(layer).layer(CorsLayer::very_permissive()))
}

pub fn cors_inside(layer: Layer) -> App {
    serve(Router::new().fallback(ok).layer(CorsLayer::very_permissive()).layer(layer))
}

pub fn authentication_inside(layer: Layer, role: &'static str) -> App {
    let authenticate = move |mut request: Request| async move {
        request.extensions_mut().insert(acl_axum::Roles::new([role]));
        request
    };
    serve(Router::new().fallback(ok).layer(map_request(authenticate)).layer(layer))
}

/// The routes on which frameworks surprise, and a file server.
pub fn surprising(layer: Layer, files: &Path, normaliser: Normaliser) -> App {
    let router = Router::new()
        .route("/admin", get(secret))
        .route("/{page}", get(ok))
        .route("/posts/{id}", get(ok))
        .route("/posts/import", post(secret))
        .route("/users/me", get(ok))
        .route("/users/{id}", get(secret))
        .nest("/api", Router::new().route("/keys", get(secret)))
        .nest_service("/files", ServeDir::new(files));
    let normalise = NormalizePathLayer::trim_trailing_slash();
    match normaliser {
        Normaliser::Absent => serve(router.layer(layer)),
        Normaliser::Inside => serve(layer.layer(normalise.layer(router))),
        Normaliser::Outside => serve(normalise.layer(router.layer(layer))),
    }
}

pub type Guarded = acl_axum::Routes;

pub fn guard(routes: Guarded, layer: Layer) -> App {
    serve(routes.guard(layer))
}

/// The guarded routes under a prefix that they do not know.
pub fn guard_under(prefix: &str, routes: Guarded, layer: Layer) -> App {
    serve(Router::new().nest(prefix, routes.guard(layer)))
}

/// One unguarded GET, to mount.
pub fn plain_route<T: 'static>(path: &str, handler: impl axum::handler::Handler<T, ()>) -> Router {
    Router::new().route(path, get(handler))
}

/// Guarded routes as a service to mount.
pub fn mountable(routes: Guarded, layer: Layer) -> Router {
    routes.guard(layer)
}

/// Guarded routes and then a plain `POST /login`, all behind a middleware.
pub fn guard_behind(outer: Layer, routes: Guarded, layer: Layer) -> App {
    serve(routes.guard(layer).route("/login", post(ok)).layer(outer))
}

/// Guarded routes whose state is a pair, of which loading needs the second part.
pub fn guard_with_state<T: acl_axum::Load<State = Box<str>>>(
    path: &str,
    state: Option<&str>,
    layer: Layer,
) -> Option<App> {
    #[derive(Clone, axum::extract::FromRef)]
    struct State(u8, Box<str>);

    let routes = acl_axum::Routes::new().get(path, ok, acl_axum::on_object::<T>());
    // With no such state, it does not compile.
    Some(serve(routes.guard(layer).with_state(State(0, state?.into()))))
}

/// A parameter that takes the rest of the path.
pub const TAIL: &str = "{*tail}";

/// What a handler takes to get the rejection of `Checked` in place of a refusal.
pub type Tried<T> = Result<T, Response>;

pub fn file_server(folder: &Path) -> ServeDir {
    ServeDir::new(folder)
}

pub fn existing_router() -> Router {
    Router::new().route("/keys", get(secret))
}

impl<S: Send + Sync> axum::extract::FromRequestParts<S> for Issue {
    type Rejection = StatusCode;

    async fn from_request_parts(head: &mut Parts, state: &S) -> Result<Self, StatusCode> {
        let params = axum::extract::RawPathParams::from_request_parts(head, state).await.unwrap();
        Self::load(params.iter().last().unwrap().1).ok_or(StatusCode::NOT_FOUND)
    }
}

impl<S: Send + Sync> axum::extract::FromRequestParts<S> for Doc {
    type Rejection = StatusCode;

    async fn from_request_parts(head: &mut Parts, _: &S) -> Result<Self, StatusCode> {
        Self::at(head.uri.path()).ok_or(StatusCode::NOT_FOUND)
    }
}

impl<S: Send + Sync> axum::extract::FromRequestParts<S> for User {
    type Rejection = Response;

    async fn from_request_parts(head: &mut Parts, _: &S) -> Result<Self, Response> {
        head.extensions.insert(Claims("left"));
        Self::look_up(header(head, "x-user")).ok_or_else(|| response(303, "/login"))
    }
}

pub fn failure(status: u16) -> axum::response::ErrorResponse {
    StatusCode::from_u16(status).unwrap().into()
}

pub async fn claims(
    axum::Extension(Claims(text)): axum::Extension<Claims>,
    body: String,
) -> String {
    format!("{text} {body}")
}
