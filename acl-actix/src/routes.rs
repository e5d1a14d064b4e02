//! One table of paths, in which each handler stands with its need.

use std::fmt;

use acl_core::GuardedRoute;
use acl_core::internal::{RouteList, RouteNeeds, StartLoading, routes_methods};
use actix_web::dev::HttpServiceFactory;
use actix_web::http::Method;
use actix_web::middleware::from_fn;
use actix_web::web::{self, ServiceConfig};
use actix_web::{FromRequest, Handler, Responder, Route};

use crate::authenticate::Authenticate;
use crate::endpoint::{Endpoint, Served};
use crate::framework::Actix;
use crate::handler::{Attributed, BehindGate};
use crate::layer::AclMiddleware;
use crate::loading::AppData;
use crate::need::{HandlerNeed, RouteNeed};
use crate::registration::{Fallback, Mount, Registration, answer_wrong_method};

/// A router in which each handler is registered with its [need](crate::Need), which is what the
/// caller must be allowed before the handler runs.
///
/// ```
/// use acl_actix::{Acl, AclMiddleware, Roles, Routes, on, public, require};
///
/// let mut acl = Acl::new();
/// acl.add_role("editor")?.add_resource("news")?.allow("editor", "news", ["read", "archive"])?;
///
/// let api = Routes::new()
///     .get("/news", async || "the news", on("news"))
///     .post("/news/{id}/archive", async || "archived", require("archive").on("news"))
///     .get("/health", async || "ok", public());
/// let routes = Routes::new().nest("/api/v1", api);
/// let app = actix_web::App::new().configure(routes.guard(AclMiddleware::new(acl)));
///
#[doc = include_str!("docs/status.txt")]
/// assert_eq!(status("GET", "/api/v1/news", &Roles::new(["editor"])), 200);
/// assert_eq!(status("GET", "/api/v1/news", &Roles::default()), 403);
/// assert_eq!(status("GET", "/api/v1/health", &Roles::default()), 200);
/// # Ok::<(), acl_actix::Error>(())
/// ```
///
/// actix-web picks the handler, and that handler's need is then checked. Only
/// [`by_path`](crate::by_path) reads the path patterns of the policy.
///
/// Handlers are tried in the order in which you add them, as usual in actix-web. Mounts and
/// fallbacks come after them, the deepest first.
///
/// If a path has handlers but none for the request's method, the request reaches none of these
/// mounts and fallbacks. It goes on to the `App`'s later routes and then to its default service,
/// which answers 405 unless you have set one.
///
/// To add middleware to one route, use [`route`](Self::route). It runs after the check.
#[derive(Default)]
#[must_use = "routes serve nothing until `guard` makes a configuration of them"]
pub struct Routes {
    table: Registration,
    pub(crate) list: RouteList<Actix>,
}

/// A route's needs, and how its object is loaded.
type Given = (RouteNeeds, Option<StartLoading<AppData>>);

fn given<T, N: HandlerNeed<T>>(need: N) -> Given {
    (need.into_handler_needs(), N::LOADER)
}

impl Routes {
    /// Makes an empty set of routes.
    pub fn new() -> Self {
        Self::default()
    }

    routes_methods!(Method, [T: FromRequest + 'static], [impl Handler<T, Output: Responder + 'static>, impl HandlerNeed<T>]);

    fn add(mut self, method: Option<Method>, path: &str, served: Served, given: Given) -> Self {
        let (needs, loader) = given;
        let gate = self.list.add(method.as_ref().map(Method::as_str), path, needs);
        self.table.handlers.push(Endpoint { method, path: path.into(), served, gate, loader });
        self
    }

    /// Adds a handler for one method.
    pub fn method<T: FromRequest + 'static>(
        self,
        method: Method,
        path: &str,
        handler: impl Handler<T, Output: Responder + 'static>,
        need: impl HandlerNeed<T>,
    ) -> Self {
        self.add(Some(method), path, Served::Handler(web::to(handler)), given(need))
    }

    /// Adds a handler for every method that has none of its own on this path.
    pub fn any<T: FromRequest + 'static>(
        self,
        path: &str,
        handler: impl Handler<T, Output: Responder + 'static>,
        need: impl HandlerNeed<T>,
    ) -> Self {
        self.add(None, path, Served::Handler(web::to(handler)), given(need))
    }

    /// Adds a `Route` that has actix-web guards or middleware of its own, as in
    /// `web::to(handler).wrap(..)`. That middleware runs after the need is checked.
    pub fn route(
        self,
        method: Method,
        path: &str,
        route: Route,
        need: impl HandlerNeed<()>,
    ) -> Self {
        self.add(Some(method), path, Served::Route { route, name: None }, given(need))
    }

    /// Adds a handler that has [`#[guarded]`](crate::guarded) above its `#[get(..)]` or the like.
    #[track_caller]
    pub fn service<H: Attributed>(self, _handler: H, need: impl HandlerNeed<H>) -> Self {
        self.add_attributed::<H>(need, |_, _| {})
    }

    /// Calls `listed` with the method of each route, as soon as that is listed.
    #[track_caller]
    pub(crate) fn add_attributed<H: Attributed>(
        mut self,
        need: impl HandlerNeed<H>,
        mut listed: impl FnMut(&mut RouteList<Actix>, &str),
    ) -> Self {
        let given = given(need);
        for (method, path, name, route) in H::routes() {
            let Ok(parsed) = method.parse() else { panic!("{method:?} is not an HTTP method") };
            let served = Served::Route { route, name: Some(name) };
            self = self.add(Some(parsed), path, served, given.clone());
            listed(&mut self.list, method);
        }
        self
    }

    /// Serves every path below `prefix` with one service, such as `Files::new("", ..)`, a scope or
    /// a tuple of handlers, under one need. The service's own paths are relative to the prefix.
    pub fn mount(
        mut self,
        prefix: &str,
        service: impl HttpServiceFactory + 'static,
        need: impl RouteNeed<()>,
    ) -> Self {
        let behind_gate = BehindGate(self.list.add_mount(prefix, need.into_needs()));
        self.table.mounts.push(Mount {
            prefix: prefix.trim_end_matches('/').into(),
            register: Box::new(|prefix, config| {
                let guarded = web::scope(prefix).service(service).wrap(behind_gate);
                config.service(guarded.wrap(from_fn(answer_wrong_method)));
            }),
        });
        self
    }

    /// Adds a handler for the paths that no other route matches.
    pub fn fallback<T: FromRequest + 'static>(
        mut self,
        handler: impl Handler<T, Output: Responder + 'static>,
        need: impl RouteNeed<T>,
    ) -> Self {
        let route = web::to(handler).wrap(BehindGate(self.list.add_fallback(need.into_needs())));
        self.table.fallbacks.push(Fallback { prefix: String::new(), route });
        self
    }

    /// Adds other routes below a prefix, which may have parameters.
    pub fn nest(mut self, prefix: &str, routes: Self) -> Self {
        let prefix = prefix.trim_end_matches('/');
        let full = |path: &str| {
            let slash = if path.is_empty() || path.starts_with('/') { "" } else { "/" };
            format!("{prefix}{slash}{path}")
        };
        self.list.append(routes.list, full);
        self.table.append(routes.table, full);
        self
    }

    /// Adds other routes, with their paths unchanged.
    pub fn merge(self, routes: Self) -> Self {
        self.nest("", routes)
    }

    /// Sets the function that finds the caller, for a service that authenticates in an extractor.
    ///
    /// ```
    /// use acl_actix::{Roles, Routes, on};
    /// use actix_web::error::ErrorUnauthorized;
    /// use actix_web::{HttpRequest, Result, web::Data};
    /// # struct Sessions;
    /// # impl Sessions { async fn find(&self, _: &[u8]) -> Option<Roles> { None } }
    ///
    /// async fn caller(all: Data<Sessions>, request: HttpRequest) -> Result<Roles> {
    ///     let key = request.headers().get("x-session").ok_or(ErrorUnauthorized(""))?;
    ///     all.find(key.as_bytes()).await.ok_or(ErrorUnauthorized(""))
    /// }
    ///
    /// let routes = Routes::new().get("/news", async || "the news", on("news")).authenticate(caller);
    /// ```
    ///
    /// The function takes extractors, and never gets the body. It returns [`Roles`](crate::Roles),
    /// or an `Option` in which `None` has not signed in, or a `Result` of either. An extractor's
    /// rejection or the function's error is the response, in report-only mode too.
    ///
    /// It runs once for each request, before the check, on every route that is not public, whether
    /// that is added before or after. Nested or merged routes that have their own function keep it.
    /// The handler still sees what an extractor leaves in the request's extensions.
    ///
    /// A request that has `Roles` already gets a logged 500.
    ///
    /// # Panics
    ///
    /// It panics if these routes have a function already. [`guard`](Self::guard) panics if it is
    /// also given `roles_from`.
    #[track_caller]
    pub fn authenticate<T>(mut self, function: impl Authenticate<T>) -> Self {
        self.list.authenticate(function.erase());
        self
    }

    /// Lists every route with its need. Print the list, or compare it with a snapshot in a test.
    pub fn list(&self) -> &[GuardedRoute] {
        self.list.routes()
    }

    /// Finishes the routes, and returns an argument for the `configure` of an `App` or a scope that
    /// checks each need with the policy and the settings of `middleware`.
    ///
    /// Unless the routes have [`authenticate`](Self::authenticate), add your authentication to that
    /// `App` with `wrap`. **A route that you add to the `App` itself is not checked.**
    ///
    /// # Panics
    ///
    /// It panics if a need names something that the policy lacks, or if the type in an
    /// [`on_object`](crate::on_object) or [`on_list`](crate::on_list) does not fit its path or the
    /// policy. The message lists all such mistakes.
    #[track_caller]
    pub fn guard(self, middleware: AclMiddleware) -> impl FnOnce(&mut ServiceConfig) {
        self.table.check_reach();
        self.list.guard(middleware.0);
        |config| self.table.register(config)
    }
}

impl fmt::Debug for Routes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Routes").field(&self.list).finish()
    }
}
