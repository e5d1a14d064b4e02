//! One table of paths, in which each handler stands with its need.

use std::convert::Infallible;

use acl_core::GuardedRoute;
use acl_core::internal::{RouteList, routes_methods};
use axum::Router;
use axum::extract::Request;
use axum::handler::Handler;
use axum::http::Method;
use axum::response::IntoResponse;
use axum::routing::{MethodFilter, MethodRouter, any, on};
use tower_service::Service;

use crate::authenticate::{Authenticate, erase};
use crate::framework::Axum;
use crate::handler::{BehindGate, ServiceBehindGate};
use crate::layer::AclLayer;
use crate::loading::AfterLoading;
use crate::need::{HandlerNeed, RouteNeed};
use crate::service::AclService;

/// A router in which each handler is registered with its [need](crate::Need), which is what the
/// caller must be allowed before the handler runs.
///
/// ```
/// use acl_axum::{Acl, AclLayer, Roles, Routes, on, public, require};
///
/// let mut acl = Acl::new();
/// acl.add_role("editor")?.add_resource("news")?.allow("editor", "news", ["read", "archive"])?;
///
/// let api = Routes::new()
///     .get("/news", "the news", on("news"))
///     .post("/news/{id}/archive", "archived", require("archive").on("news"))
///     .get("/health", "ok", public());
/// let routes = Routes::new().nest("/api/v1", api);
/// let app: axum::Router = routes.guard(AclLayer::new(acl));
///
#[doc = include_str!("docs/status.txt")]
/// assert_eq!(status("GET", "/api/v1/news", &Roles::new(["editor"])), 200);
/// assert_eq!(status("GET", "/api/v1/news", &Roles::default()), 403);
/// assert_eq!(status("GET", "/api/v1/health", &Roles::default()), 200);
/// # Ok::<(), acl_axum::Error>(())
/// ```
///
/// axum picks the handler, and that handler's need is then checked. Only
/// [`by_path`](crate::by_path) reads the path patterns of the policy.
///
/// An unknown path gets axum's 404, and a wrong method its 405. Paths have axum's syntax, and axum
/// panics at one that is malformed or already taken.
///
/// To add a layer to one route, put it on the handler with `handler.layer(..)`. It runs after the
/// check.
#[derive(Debug)]
#[must_use = "routes serve nothing until `guard` makes a router of them"]
pub struct Routes<S = ()> {
    router: Router<S>,
    pub(crate) list: RouteList<Axum>,
    /// The prefixes of the mounts, as they were given.
    mounts: Vec<String>,
}

impl<S: Clone + Send + Sync + 'static> Routes<S> {
    /// Makes an empty set of routes.
    pub fn new() -> Self {
        Self { router: Router::new(), list: RouteList::default(), mounts: Vec::new() }
    }

    routes_methods!(Method, [T: 'static], [impl Handler<T, S>, impl HandlerNeed<T, S>]);

    /// Adds a handler for one of the nine standard methods. It panics for any other method, which
    /// needs [`any`](Self::any).
    #[track_caller]
    pub fn method<T: 'static>(
        self,
        method: Method,
        path: &str,
        handler: impl Handler<T, S>,
        need: impl HandlerNeed<T, S>,
    ) -> Self {
        let Ok(filter) = MethodFilter::try_from(method.clone()) else {
            panic!("axum cannot route {method} by itself: use `any` for {path:?}");
        };
        self.add(Some((&method, filter)), path, handler, need)
    }

    /// Adds a handler for every method that has none of its own on this path. A WebSocket needs
    /// this to open over HTTP/2.
    #[track_caller]
    pub fn any<T: 'static>(
        self,
        path: &str,
        handler: impl Handler<T, S>,
        need: impl HandlerNeed<T, S>,
    ) -> Self {
        self.add(None, path, handler, need)
    }

    #[track_caller]
    fn add<T: 'static, N: HandlerNeed<T, S>>(
        mut self,
        method: Option<(&Method, MethodFilter)>,
        path: &str,
        handler: impl Handler<T, S>,
        need: N,
    ) -> Self {
        let (method, filter) = method.unzip();
        let gate = self.list.add(method.map(Method::as_str), path, need.into_handler_needs());
        self.check_mounts(self.list().len() - 1, self.mounts.len());
        let route = match N::LOADER {
            Some(start) => route(filter, AfterLoading { handler, gate, start }),
            None => route(filter, BehindGate { handler, gate }),
        };
        Self { router: self.router.route(path, route), ..self }
    }

    /// Adds a service, such as a `ServeFile`, for every method on one path.
    #[track_caller]
    pub fn service<T>(mut self, path: &str, inner: T, need: impl RouteNeed<()>) -> Self
    where
        T: Service<Request, Error = Infallible, Response: IntoResponse, Future: Send>,
        T: Clone + Send + Sync + 'static,
    {
        let gate = self.list.add(None, path, need.into_needs());
        self.check_mounts(self.list().len() - 1, self.mounts.len());
        Self {
            router: self.router.route_service(path, ServiceBehindGate(AclService { inner, gate })),
            ..self
        }
    }

    /// Serves every path below `prefix` with one service, such as a `ServeDir` or a whole `Router`,
    /// under one need. A service that is mounted at `/` is the fallback.
    #[track_caller]
    pub fn mount<T>(mut self, prefix: &str, inner: T, need: impl RouteNeed<()>) -> Self
    where
        T: Service<Request, Error = Infallible, Response: IntoResponse, Future: Send>,
        T: Clone + Send + Sync + 'static,
    {
        let gate = self.list.add_mount(prefix, need.into_needs());
        let service = ServiceBehindGate(AclService { inner, gate });
        let router = match prefix {
            "" | "/" => {
                self.list.yield_to_mounts();
                self.router.merge(Router::new().fallback_service(service))
            }
            _ => {
                self.mounts.push(prefix.into());
                self.check_mounts(self.list().len(), self.mounts.len() - 1);
                self.router.nest_service(prefix, service)
            }
        };
        Self { router, ..self }
    }

    /// Adds a handler for the paths that no other route matches.
    #[track_caller]
    pub fn fallback<T: 'static>(
        mut self,
        handler: impl Handler<T, S>,
        need: impl RouteNeed<T>,
    ) -> Self {
        let gate = self.list.add_fallback(need.into_needs());
        self.list.yield_to_mounts();
        // Merging refuses a second fallback, which would leave the first in the list.
        Self {
            router: self.router.merge(Router::new().fallback(BehindGate { handler, gate })),
            ..self
        }
    }

    /// Adds other routes below a prefix, which may have parameters.
    #[track_caller]
    pub fn nest(mut self, prefix: &str, routes: Self) -> Self {
        if matches!(prefix, "" | "/") {
            return self.merge(routes);
        }
        let full = |path: &str| match path {
            "/" => prefix.to_owned(),
            _ => format!("{}{path}", prefix.trim_end_matches('/')),
        };
        let (routes_from, mounts_from) = (self.list().len(), self.mounts.len());
        self.list.append(routes.list, full);
        self.mounts.extend(routes.mounts.iter().map(|it| full(it)));
        self.check_mounts(routes_from, mounts_from);
        Self { router: self.router.nest(prefix, routes.router), ..self }
    }

    /// Adds other routes, with their paths unchanged.
    #[track_caller]
    pub fn merge(mut self, routes: Self) -> Self {
        let (routes_from, mounts_from) = (self.list().len(), self.mounts.len());
        self.list.append(routes.list, str::to_owned);
        self.mounts.extend(routes.mounts);
        self.check_mounts(routes_from, mounts_from);
        Self { router: self.router.merge(routes.router), ..self }
    }

    /// Compares the routes and the mounts from these positions on with the earlier ones. axum gives a
    /// mount its prefix and a parameter after it as routes, and would panic in the words of its matcher.
    #[track_caller]
    fn check_mounts(&self, routes_from: usize, mounts_from: usize) {
        for (at, prefix) in self.mounts.iter().enumerate() {
            let is_taken = |path: &&str| match path.strip_prefix(prefix.as_str()) {
                Some(rest) if !prefix.ends_with('/') && !rest.is_empty() => {
                    rest.strip_prefix('/').is_some_and(is_taken_below_mount)
                }
                rest => rest.is_some_and(is_taken_below_mount),
            };
            let (routes, mounts) = match at < mounts_from {
                true => (routes_from, &self.mounts[mounts_from..]),
                false => (0, &self.mounts[..at]),
            };
            let paths = self.list()[routes..].iter().map(GuardedRoute::path);
            // Those are the mounts themselves, and the fallbacks, which axum keeps apart.
            let paths = paths.filter(|path| !path.ends_with("/*"));
            let mut paths = paths.chain(mounts.iter().map(String::as_str));
            if let Some(path) = paths.find(is_taken) {
                panic!(
                    "{path:?} and the mount at {prefix:?} take the same paths: move one of them, or for a route at the prefix itself, end the mount's with a slash"
                );
            }
        }
    }

    /// Sets the function that finds the caller, for a service that authenticates in an extractor.
    ///
    /// ```
    /// use acl_axum::{Roles, Routes, on};
    /// use axum::extract::State;
    /// use axum::http::{HeaderMap, StatusCode};
    /// # #[derive(Clone)] struct Sessions;
    /// # impl Sessions { async fn find(&self, _: &[u8]) -> Option<Roles> { None } }
    ///
    /// async fn caller(State(all): State<Sessions>, headers: HeaderMap) -> Result<Roles, StatusCode> {
    ///     let key = headers.get("x-session").ok_or(StatusCode::UNAUTHORIZED)?;
    ///     all.find(key.as_bytes()).await.ok_or(StatusCode::UNAUTHORIZED)
    /// }
    ///
    /// let routes: Routes<Sessions> = Routes::new().get("/news", "the news", on("news")).authenticate(caller);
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
    pub fn authenticate<T>(mut self, function: impl Authenticate<T, S>) -> Self {
        let (function, router) = erase(function, self.router);
        self.list.authenticate(function);
        Self { router, ..self }
    }

    /// Gives these routes their state, so that you can nest or merge them into routes with another
    /// type of state. Otherwise, give the state to the router that [`guard`](Self::guard) returns.
    pub fn with_state<S2>(mut self, state: S) -> Routes<S2> {
        self.list.note_state();
        Routes { router: self.router.with_state(state), list: self.list, mounts: self.mounts }
    }

    /// Lists every route with its need. Print the list, or compare it with a snapshot in a test.
    pub fn list(&self) -> &[GuardedRoute] {
        self.list.routes()
    }

    /// Finishes the routes, and returns an ordinary `Router` that checks each need with the policy
    /// and the settings of `layer`.
    ///
    /// Unless the routes have [`authenticate`](Self::authenticate), add your authentication to that
    /// router as a layer. **A route that you add to the router itself is not checked.**
    ///
    /// # Panics
    ///
    /// It panics if a need names something that the policy lacks, or if the type in an
    /// [`on_object`](crate::on_object) or [`on_list`](crate::on_list) does not fit its path or the
    /// policy. The message lists all such mistakes.
    #[track_caller]
    pub fn guard(self, layer: AclLayer) -> Router<S> {
        self.list.guard(layer.0);
        self.router
    }
}

/// A doubled brace is a literal one.
fn is_taken_below_mount(rest: &str) -> bool {
    rest.is_empty() || (rest.starts_with('{') && !rest.starts_with("{{"))
}

fn route<T: 'static, S: Clone + Send + Sync + 'static>(
    filter: Option<MethodFilter>,
    handler: impl Handler<T, S>,
) -> MethodRouter<S> {
    match filter {
        Some(filter) => on(filter, handler),
        None => any(handler),
    }
}

impl<S: Clone + Send + Sync + 'static> Default for Routes<S> {
    fn default() -> Self {
        Self::new()
    }
}
