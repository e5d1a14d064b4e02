//! One table of paths, in which each handler stands with its need.

use std::fmt;

use acl_core::GuardedRoute;
use acl_core::internal::{Loader, RouteList, RouteNeeds, routes_methods};
use actix_web::dev::HttpServiceFactory;
use actix_web::http::Method;
use actix_web::middleware::from_fn;
use actix_web::web::{self, ServiceConfig};
use actix_web::{FromRequest, Handler, Responder, Route};

use crate::endpoint::{Endpoint, Served};
use crate::framework::Actix;
use crate::handler::{Attributed, BehindGate};
use crate::layer::AclMiddleware;
use crate::loading::AppData;
use crate::need::{HandlerNeed, RouteNeed};
use crate::registration::{Fallback, Mount, Table, answer_wrong_method};

/// Routes that each say what they need. The check is attached to the handler that actix-web picks,
/// so the policy's patterns are not consulted.
///
/// ```
/// use acl_actix::{Acl, AclMiddleware, Routes, on, public, require};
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
/// # Ok::<(), acl_actix::Error>(())
/// ```
///
/// Handlers are tried in the order given, as actix-web does it; then mounts and fallbacks, the
/// deepest first.
///
/// A method that has no handler on its path reaches none of these mounts and fallbacks. It goes on to
/// the `App`'s later routes and then to its default service, which answers 405 unless you have set one.
#[derive(Default)]
#[must_use = "routes serve nothing until `guard` makes a configuration of them"]
pub struct Routes {
    table: Table,
    pub(crate) list: RouteList<Actix>,
}

/// A route's needs, and how its object is loaded.
type Given = (RouteNeeds, Option<Loader<AppData>>);

fn given<T, N: HandlerNeed<T>>(need: N) -> Given {
    (need.into_handler_needs(), N::LOADER)
}

impl Routes {
    /// No routes.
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

    /// Adds a route with guards or middleware of its own, as in `web::to(handler).wrap(..)`. That
    /// middleware runs after the check.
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

    /// Mounts a service under one need, such as `Files::new("", ..)`, a scope or a tuple of
    /// handlers. Its own paths continue the prefix.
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

    /// Adds a handler for the paths that nothing else takes.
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

    /// Adds other routes.
    pub fn merge(self, routes: Self) -> Self {
        self.nest("", routes)
    }

    /// Every route with its need, to print or to hold to a snapshot.
    pub fn list(&self) -> &[GuardedRoute] {
        self.list.routes()
    }

    /// Makes what `App::configure` or a scope's takes, enforcing the middleware's policy and
    /// settings. Authentication goes on that `App` with `wrap`.
    ///
    /// It panics, with every mistake at once, if a need names what the policy lacks, or if a
    /// typed need does not fit its path or the policy. It also panics at a second fallback for one prefix.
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
