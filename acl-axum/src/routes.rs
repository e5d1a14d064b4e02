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

use crate::framework::Axum;
use crate::handler::BehindGate;
use crate::layer::AclLayer;
use crate::loading::AfterLoading;
use crate::need::{HandlerNeed, RouteNeed};
use crate::service::AclService;

/// Routes that each say what they need. The check is attached to the handler that axum picks, so
/// the policy's patterns are not consulted, and 404 and 405 stay axum's.
///
/// ```
/// use acl_axum::{Acl, AclLayer, Routes, on, public, require};
///
/// let mut acl = Acl::new();
/// acl.add_role("editor")?.add_resource("news")?.allow("editor", "news", ["read", "archive"])?;
///
/// let api = Routes::new()
///     .get("/news", "the news", on("news"))
///     .post("/news/{id}/archive", "archived", require("archive").on("news"))
///     .get("/health", "ok", public());
/// let app: axum::Router = Routes::new().nest("/api/v1", api).guard(AclLayer::new(acl));
/// # Ok::<(), acl_axum::Error>(())
/// ```
///
/// A layer for one route goes on its handler, as `handler.layer(..)`, and runs after the check.
/// Paths are axum's, which panics at one that is bad or taken.
#[derive(Debug)]
#[must_use = "routes serve nothing until `guard` makes a router of them"]
pub struct Routes<S = ()> {
    router: Router<S>,
    pub(crate) list: RouteList<Axum>,
}

impl<S: Clone + Send + Sync + 'static> Routes<S> {
    /// No routes.
    pub fn new() -> Self {
        Self { router: Router::new(), list: RouteList::default() }
    }

    routes_methods!(Method, [T: 'static], [impl Handler<T, S>, impl HandlerNeed<T, S>]);

    /// Adds a handler for one of the nine standard methods.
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
        let route = match N::LOADER {
            Some(loader) => {
                route(filter, BehindGate { handler: AfterLoading { handler, loader }, gate })
            }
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
        Self { router: self.router.route_service(path, AclService { inner, gate }), ..self }
    }

    /// Mounts a service, such as a `ServeDir` or a whole `Router`, under one need. At `/` it is the
    /// fallback.
    #[track_caller]
    pub fn mount<T>(mut self, prefix: &str, inner: T, need: impl RouteNeed<()>) -> Self
    where
        T: Service<Request, Error = Infallible, Response: IntoResponse, Future: Send>,
        T: Clone + Send + Sync + 'static,
    {
        let service = AclService { inner, gate: self.list.add_mount(prefix, need.into_needs()) };
        let router = match prefix {
            "" | "/" => self.router.merge(Router::new().fallback_service(service)),
            _ => self.router.nest_service(prefix, service),
        };
        Self { router, ..self }
    }

    /// Adds a handler for the paths that nothing else takes.
    #[track_caller]
    pub fn fallback<T: 'static>(
        mut self,
        handler: impl Handler<T, S>,
        need: impl RouteNeed<T>,
    ) -> Self {
        let gate = self.list.add_fallback(need.into_needs());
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
        self.list.append(routes.list, |path| match path {
            "/" => prefix.to_owned(),
            _ => format!("{}{path}", prefix.trim_end_matches('/')),
        });
        Self { router: self.router.nest(prefix, routes.router), ..self }
    }

    /// Adds other routes.
    #[track_caller]
    pub fn merge(mut self, routes: Self) -> Self {
        self.list.append(routes.list, str::to_owned);
        Self { router: self.router.merge(routes.router), ..self }
    }

    /// Gives these routes their state, so that they can join routes with another. Otherwise give it
    /// to the router that [`guard`](Self::guard) makes.
    pub fn with_state<S2>(self, state: S) -> Routes<S2> {
        Routes { router: self.router.with_state(state), list: self.list }
    }

    /// Every route with its need, to print or to hold to a snapshot.
    pub fn list(&self) -> &[GuardedRoute] {
        self.list.routes()
    }

    /// Makes an ordinary router that enforces the layer's policy and settings. Authentication goes
    /// on that router as a layer.
    ///
    /// It panics, with every mistake at once, if a need names what the policy lacks, or if a
    /// typed need does not fit its path or the policy.
    #[track_caller]
    pub fn guard(self, layer: AclLayer) -> Router<S> {
        self.list.guard(layer.0);
        self.router
    }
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
