//! One table of paths, in which each handler stands with its need.

use std::collections::HashSet;
use std::fmt;

use acl_core::internal::{RouteList, adapter_methods};
use acl_core::{GuardedRoute, Need};
use actix_web::dev::HttpServiceFactory;
use actix_web::http::Method;
use actix_web::web::{self, ServiceConfig};
use actix_web::{FromRequest, Handler, Responder, Route, guard};

use crate::framework::Actix;
use crate::handler::{Attributed, BehindGate};
use crate::layer::AclMiddleware;
use crate::need::RouteNeed;

/// Routes that each say what they need. The check is attached to the handler that actix-web picks,
/// so the policy's patterns are not consulted, and 404 and 405 stay actix-web's.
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
#[derive(Default)]
#[must_use = "routes serve nothing until `guard` makes a configuration of them"]
pub struct Routes {
    handlers: Vec<Endpoint>,
    mounts: Vec<Mount>,
    list: RouteList<Actix>,
}

struct Endpoint {
    method: Option<Method>,
    path: String,
    /// For `url_for`.
    name: Option<&'static str>,
    route: Route,
}

type Register = Box<dyn FnOnce(&str, &mut ServiceConfig)>;

struct Mount {
    prefix: String,
    is_fallback: bool,
    register: Register,
}

impl Routes {
    /// No routes.
    pub fn new() -> Self {
        Self::default()
    }

    adapter_methods!(routes: Method, [T: FromRequest + 'static], [impl Handler<T, Output: Responder + 'static>]);

    fn add(mut self, endpoint: Endpoint, needs: Vec<Need>) -> Self {
        let gate =
            self.list.add(endpoint.method.as_ref().map(Method::as_str), &endpoint.path, needs);
        self.handlers.push(Endpoint { route: endpoint.route.wrap(BehindGate(gate)), ..endpoint });
        self
    }

    /// Adds a handler for one method.
    pub fn method<T: FromRequest + 'static>(
        self,
        method: Method,
        path: &str,
        handler: impl Handler<T, Output: Responder + 'static>,
        need: impl RouteNeed<T>,
    ) -> Self {
        self.add(
            Endpoint {
                method: Some(method),
                path: path.into(),
                name: None,
                route: web::to(handler),
            },
            need.into_needs(),
        )
    }

    /// Adds a handler for every method that has none of its own on this path.
    pub fn any<T: FromRequest + 'static>(
        self,
        path: &str,
        handler: impl Handler<T, Output: Responder + 'static>,
        need: impl RouteNeed<T>,
    ) -> Self {
        self.add(
            Endpoint { method: None, path: path.into(), name: None, route: web::to(handler) },
            need.into_needs(),
        )
    }

    /// Adds a route with guards or middleware of its own, as in `web::to(handler).wrap(..)`. That
    /// middleware runs after the check.
    pub fn route(self, method: Method, path: &str, route: Route, need: impl RouteNeed<()>) -> Self {
        self.add(
            Endpoint { method: Some(method), path: path.into(), name: None, route },
            need.into_needs(),
        )
    }

    /// Adds a handler that has [`#[guarded]`](crate::guarded) above its `#[get(..)]` or the like.
    #[track_caller]
    pub fn service<H: Attributed>(mut self, _handler: H, need: impl RouteNeed<H>) -> Self {
        let needs = need.into_needs();
        for (method, path, name, route) in H::routes() {
            let Ok(method) = method.parse() else { panic!("{method:?} is not an HTTP method") };
            self = self.add(
                Endpoint { method: Some(method), path: path.into(), name: Some(name), route },
                needs.clone(),
            );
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
        let register: Register = Box::new(|prefix, config| {
            config.service(web::scope(prefix).service(service).wrap(behind_gate));
        });
        self.mounts.push(Mount {
            prefix: prefix.trim_end_matches('/').into(),
            is_fallback: false,
            register,
        });
        self
    }

    /// Adds a handler for the paths that nothing else takes.
    pub fn fallback<T: FromRequest + 'static>(
        mut self,
        handler: impl Handler<T, Output: Responder + 'static>,
        need: impl RouteNeed<T>,
    ) -> Self {
        let route = web::to(handler).wrap(BehindGate(self.list.add_mount("", need.into_needs())));
        let register: Register = Box::new(|prefix, config| match prefix {
            "" => _ = config.default_service(route),
            _ => _ = config.service(web::scope(prefix).default_service(route)),
        });
        self.mounts.push(Mount { prefix: String::new(), is_fallback: true, register });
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
        self.handlers
            .extend(routes.handlers.into_iter().map(|it| Endpoint { path: full(&it.path), ..it }));
        self.mounts
            .extend(routes.mounts.into_iter().map(|it| Mount { prefix: full(&it.prefix), ..it }));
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
    /// It panics, with every mistake at once, if a need names what the policy lacks.
    #[track_caller]
    pub fn guard(self, middleware: AclMiddleware) -> impl FnOnce(&mut ServiceConfig) {
        let Self { handlers, mut mounts, list } = self;
        list.guard(middleware.0);
        mounts
            .sort_by_key(|it| (std::cmp::Reverse(it.prefix.matches('/').count()), it.is_fallback));
        move |config| {
            register(handlers, config);
            mounts.into_iter().for_each(|mount| (mount.register)(&mount.prefix, config));
        }
    }
}

fn register(handlers: Vec<Endpoint>, config: &mut ServiceConfig) {
    let has_head: HashSet<_> = handlers
        .iter()
        .filter(|it| it.method == Some(Method::HEAD))
        .map(|it| it.path.clone())
        .collect();
    let mut paths: Vec<_> = handlers.iter().map(|it| (it.path.clone(), it.name)).collect();
    // A handler for any method yields to the others on its path, wherever they were given.
    let last = |path: &str| paths.iter().rposition(|(other, _)| other == path);
    let mut handlers: Vec<_> = handlers.into_iter().enumerate().collect();
    handlers.sort_by_cached_key(|(at, it)| match it.method {
        Some(_) => (Some(*at), false),
        None => (last(&it.path), true),
    });
    for (_, Endpoint { method, path, route, .. }) in handlers {
        let route = match method {
            Some(Method::GET) if !has_head.contains(&path) => {
                route.guard(guard::Any(guard::Get()).or(guard::Head()))
            }
            Some(method) => route.method(method),
            None => route,
        };
        config.route(&path, route);
    }
    // A resource with no routes answers 405.
    paths.dedup();
    for (path, name) in paths {
        config.service(name.into_iter().fold(web::resource(path), |it, name| it.name(name)));
    }
}

impl fmt::Debug for Routes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Routes").field(&self.list).finish()
    }
}
