//! What the suite needs of actix-web.

use std::path::Path;

pub use acl_actix::{
    Access, AclMiddleware as Layer, Checked, Filtered, Loaded, Refusal, Require, Routes as Guarded,
    annotated, require,
};
use actix_cors::Cors;
use actix_files::Files;
pub use actix_web::HttpResponse as Response;
use actix_web::body::MessageBody;
use actix_web::dev::{Service, ServiceFactory, ServiceRequest, ServiceResponse};
use actix_web::error::InternalError;
use actix_web::http::StatusCode;
use actix_web::middleware::{Condition, NormalizePath};
use actix_web::test::{self, TestRequest};
pub use actix_web::web::Json;
use actix_web::{FromRequest, Handler, HttpMessage, HttpRequest, Responder, Route, web};

use crate::documents::Doc;
use crate::exchange::{Answer, App, Claims, User, ok};
use crate::site::{Issue, Normaliser, secret};

pub type Head = HttpRequest;

pub fn header<'h>(head: &'h Head, name: &str) -> Option<&'h str> {
    head.headers().get(name)?.to_str().ok()
}

pub fn response(status: u16, location: &str) -> Response {
    let status = StatusCode::from_u16(status).unwrap();
    Response::build(status).insert_header(("location", location)).finish()
}

pub fn default_response(refusal: Refusal) -> Response {
    refusal.into_response()
}

/// An `Err` from the application fails the test: a refusal must be a response.
pub fn serve<T, B>(app: actix_web::App<T>) -> App
where
    T: ServiceFactory<
            ServiceRequest,
            Config = (),
            Response = ServiceResponse<B>,
            Error = actix_web::Error,
            InitError = (),
        > + 'static,
    B: MessageBody + 'static,
{
    let runtime = actix_web::rt::Runtime::new().unwrap();
    let service = runtime.block_on(test::init_service(app));
    App(Box::new(move |call| {
        let mut builder = TestRequest::with_uri(&call.target).method(call.method.parse().unwrap());
        for header in call.headers {
            builder = builder.insert_header(header);
        }
        let request = builder.set_payload(call.body).to_request();
        call.roles.map(|roles| request.extensions_mut().insert(roles));
        call.claims.map(|claims| request.extensions_mut().insert(claims));
        runtime.block_on(async {
            let response = service.call(request).await.unwrap();
            let headers = response.headers().iter();
            Answer {
                status: response.status().as_u16(),
                headers: headers
                    .map(|(k, v)| (k.to_string(), String::from_utf8_lossy(v.as_bytes()).into()))
                    .collect(),
                body: String::from_utf8_lossy(&test::read_body(response).await).into(),
                ran: false,
            }
        })
    }))
}

/// Routes, before a catch-all that answers 200.
#[derive(Default)]
pub struct Routes(Vec<(String, Route)>);

impl Routes {
    pub fn on<T: FromRequest + 'static>(
        self,
        line: &str,
        handler: impl Handler<T, Output: Responder + 'static>,
    ) -> Self {
        self.annotated(line, handler, [])
    }

    pub fn annotated<T: FromRequest + 'static, const N: usize>(
        mut self,
        line: &str,
        handler: impl Handler<T, Output: Responder + 'static>,
        annotations: [Require; N],
    ) -> Self {
        let (method, path) = line.split_once(' ').unwrap();
        let route = web::method(method.parse().unwrap()).to(handler);
        self.0.push((path.into(), annotations.into_iter().fold(route, Route::wrap)));
        self
    }

    fn configure(self, config: &mut web::ServiceConfig) {
        for (path, route) in self.0 {
            config.route(&path, route);
        }
    }

    pub fn unguarded(self) -> App {
        serve(actix_web::App::new().configure(|config| self.configure(config)))
    }

    pub fn behind(self, layer: Layer) -> App {
        let app = actix_web::App::new().configure(|config| self.configure(config));
        serve(app.default_service(web::to(ok)).wrap(layer))
    }
}

pub fn cors_outside(layer: Layer) -> App {
    serve(actix_web::App::new().default_service(web::to(ok)).wrap(layer).wrap(Cors::permissive()))
}

pub fn cors_inside(layer: Layer) -> App {
    serve(actix_web::App::new().default_service(web::to(ok)).wrap(Cors::permissive()).wrap(layer))
}

pub fn authentication_inside(layer: Layer, role: &'static str) -> App {
    let app = actix_web::App::new().default_service(web::to(ok)).wrap_fn(move |request, next| {
        request.extensions_mut().insert(acl_actix::Roles::new([role]));
        next.call(request)
    });
    serve(app.wrap(layer))
}

/// The routes on which frameworks surprise, and a file server.
pub fn surprising(layer: Layer, files: &Path, normaliser: Normaliser) -> App {
    let app = actix_web::App::new()
        .route("/admin", web::get().to(secret))
        .route("/{page}", web::get().to(ok))
        .route("/posts/{id}", web::get().to(ok))
        .route("/posts/import", web::post().to(secret))
        .route("/users/me", web::get().to(ok))
        .route("/users/{id}", web::get().to(secret))
        .service(web::scope("/api").route("/keys", web::get().to(secret)))
        .service(Files::new("/files", files))
        .wrap(Condition::new(matches!(normaliser, Normaliser::Inside), NormalizePath::trim()))
        .wrap(layer)
        .wrap(Condition::new(matches!(normaliser, Normaliser::Outside), NormalizePath::trim()));
    serve(app)
}

pub fn guard(routes: Guarded, layer: Layer) -> App {
    serve(actix_web::App::new().configure(routes.guard(layer)))
}

/// The guarded routes under a prefix that they do not know.
pub fn guard_under(prefix: &str, routes: Guarded, layer: Layer) -> App {
    serve(actix_web::App::new().service(web::scope(prefix).configure(routes.guard(layer))))
}

/// One unguarded GET, to mount.
pub fn plain_route<T: actix_web::FromRequest + 'static>(
    path: &str,
    handler: impl actix_web::Handler<T, Output: actix_web::Responder + 'static>,
) -> actix_web::Resource {
    web::resource(path).get(handler)
}

/// Guarded routes as a service to mount.
pub fn mountable(routes: Guarded, layer: Layer) -> actix_web::Scope {
    web::scope("").configure(routes.guard(layer))
}

/// Guarded routes and then a plain `POST /login`, all behind a middleware.
pub fn guard_behind(outer: Layer, routes: Guarded, layer: Layer) -> App {
    let app = actix_web::App::new().configure(routes.guard(layer));
    serve(app.route("/login", web::post().to(ok)).wrap(outer))
}

/// Guarded routes in an application that has this as its `Data`.
pub fn guard_with_state<T: acl_actix::Load<State = Box<str>>>(
    path: &str,
    state: Option<&str>,
    layer: Layer,
) -> Option<App> {
    let routes = Guarded::new().get(path, ok, acl_actix::on_object::<T>());
    let app = state
        .into_iter()
        .fold(actix_web::App::new(), |app, it| app.app_data(web::Data::new(Box::<str>::from(it))));
    Some(serve(app.configure(routes.guard(layer))))
}

/// A parameter that takes the rest of the path.
pub const TAIL: &str = "{tail:.*}";

/// What a handler takes to get the rejection of `Checked` in place of a refusal.
pub type Tried<T> = actix_web::Result<T>;

pub fn file_server(folder: &Path) -> Files {
    Files::new("", folder)
}

#[actix_web::get("/keys")]
async fn keys() -> &'static str {
    secret().await
}

pub fn existing_router() -> actix_web::Scope {
    web::scope("").service(keys)
}

impl FromRequest for Issue {
    type Error = actix_web::Error;
    type Future = std::future::Ready<actix_web::Result<Self>>;

    fn from_request(head: &HttpRequest, _: &mut actix_web::dev::Payload) -> Self::Future {
        std::future::ready(
            Self::load(head.match_info().query("id")).ok_or(actix_web::error::ErrorNotFound("")),
        )
    }
}

impl FromRequest for Doc {
    type Error = actix_web::Error;
    type Future = std::future::Ready<actix_web::Result<Self>>;

    fn from_request(head: &HttpRequest, _: &mut actix_web::dev::Payload) -> Self::Future {
        std::future::ready(Self::at(head.path()).ok_or(actix_web::error::ErrorNotFound("")))
    }
}

impl FromRequest for User {
    type Error = actix_web::Error;
    type Future = std::future::Ready<actix_web::Result<Self>>;

    fn from_request(head: &HttpRequest, _: &mut actix_web::dev::Payload) -> Self::Future {
        head.extensions_mut().insert(Claims("left"));
        let redirect = || InternalError::from_response("", response(303, "/login")).into();
        std::future::ready(Self::look_up(header(head, "x-user")).ok_or_else(redirect))
    }
}

pub fn failure(status: u16) -> actix_web::Error {
    InternalError::new("", StatusCode::from_u16(status).unwrap()).into()
}

pub async fn claims(claims: web::ReqData<Claims>, body: String) -> String {
    format!("{} {body}", claims.0)
}
