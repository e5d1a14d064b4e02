//! Hands the guarded routes to actix-web, in the order in which it must try them.

use std::cmp::Reverse;
use std::collections::HashSet;

use actix_web::body::BoxBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::http::Method;
use actix_web::http::header::Allow;
use actix_web::middleware::{Next, from_fn};
use actix_web::web::{self, ServiceConfig};
use actix_web::{HttpMessage, HttpResponse, Route, guard};

#[derive(Default)]
pub(crate) struct Table {
    pub(crate) handlers: Vec<Endpoint>,
    pub(crate) mounts: Vec<Mount>,
    pub(crate) fallbacks: Vec<Fallback>,
}

pub(crate) struct Endpoint {
    pub(crate) method: Option<Method>,
    pub(crate) path: String,
    /// For `url_for`.
    pub(crate) name: Option<&'static str>,
    pub(crate) route: Route,
}

impl Endpoint {
    pub(crate) fn new(method: Option<Method>, path: &str, route: Route) -> Self {
        Self { method, path: path.into(), name: None, route }
    }
}

type Register = Box<dyn FnOnce(&str, &mut ServiceConfig)>;

pub(crate) struct Mount {
    pub(crate) prefix: String,
    pub(crate) register: Register,
}

pub(crate) struct Fallback {
    pub(crate) prefix: String,
    pub(crate) route: Route,
}

/// In a request's extensions: its path has guarded handlers, but only for these methods.
struct OtherMethods(Vec<Method>);

impl Table {
    /// Adds another table, with `full` making its paths.
    pub(crate) fn append(&mut self, other: Self, full: impl Fn(&str) -> String) {
        let Self { handlers, mounts, fallbacks } = other;
        self.handlers
            .extend(handlers.into_iter().map(|it| Endpoint { path: full(&it.path), ..it }));
        self.mounts.extend(mounts.into_iter().map(|it| Mount { prefix: full(&it.prefix), ..it }));
        self.fallbacks
            .extend(fallbacks.into_iter().map(|it| Fallback { prefix: full(&it.prefix), ..it }));
    }

    /// actix-web would keep one of two fallbacks and say nothing.
    #[track_caller]
    pub(crate) fn check_fallbacks(&self) {
        let mut prefixes = HashSet::new();
        if let Some(second) = self.fallbacks.iter().find(|it| !prefixes.insert(&it.prefix)) {
            panic!("cannot guard the routes: {}/* has two fallbacks: keep one", second.prefix);
        }
    }

    pub(crate) fn register(self, config: &mut ServiceConfig) {
        let wrong_methods = self.wrong_methods();
        let Self { handlers, mut mounts, fallbacks } = self;
        register_handlers(handlers, config);
        wrong_methods.into_iter().for_each(|resource| _ = config.service(resource));
        mounts.extend(fallbacks.into_iter().map(Fallback::into_mount));
        mounts.sort_by_key(|it| Reverse(it.prefix.matches('/').count()));
        mounts.into_iter().for_each(|mount| (mount.register)(&mount.prefix, config));
    }

    /// For each path, a resource with no routes, which answers 405 and carries the path's name.
    ///
    /// actix-web stops at the first resource that matches, and one with a parameter would keep
    /// requests from the application's later routes. Such a resource therefore only leaves a note for
    /// the fallback, unless a mount would keep those requests anyway.
    fn wrong_methods(&self) -> Vec<actix_web::Resource> {
        let nested = self.fallbacks.iter().map(|it| &it.prefix).filter(|it| !it.is_empty());
        let prefixes: Vec<_> = self
            .mounts
            .iter()
            .map(|it| &it.prefix)
            .chain(nested)
            .map(|it| format!("{it}/"))
            .collect();
        let mut seen = HashSet::new();
        let firsts = self.handlers.iter().filter(|it| seen.insert((&it.path, it.name)));
        let resource = |Endpoint { path, name, .. }: &Endpoint| {
            let resource = name.iter().fold(web::resource(path), |it, name| it.name(name));
            if !path.contains('{') || prefixes.iter().any(|prefix| path.starts_with(prefix)) {
                return resource;
            }
            let on_path = self.handlers.iter().filter(|it| it.path == *path);
            let methods: Vec<_> = on_path.filter_map(|it| it.method.clone()).collect();
            resource.guard(guard::fn_guard(move |request| {
                request.req_data_mut().insert(OtherMethods(methods.clone()));
                false
            }))
        };
        firsts.map(resource).collect()
    }
}

impl Fallback {
    fn into_mount(self) -> Mount {
        let Self { prefix, route } = self;
        let register: Register = Box::new(|prefix, config| match prefix {
            "" => _ = config.default_service(route.wrap(from_fn(answer_wrong_method))),
            _ => _ = config.service(web::scope(prefix).default_service(route)),
        });
        Mount { prefix, register }
    }
}

async fn answer_wrong_method(
    request: ServiceRequest,
    fallback: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    let noted = request.extensions_mut().remove();
    let Some(OtherMethods(methods)) = noted else { return fallback.call(request).await };
    Ok(request
        .into_response(HttpResponse::MethodNotAllowed().insert_header(Allow(methods)).finish()))
}

fn register_handlers(handlers: Vec<Endpoint>, config: &mut ServiceConfig) {
    let heads = handlers.iter().filter(|it| it.method == Some(Method::HEAD));
    let has_head: HashSet<_> = heads.map(|it| it.path.clone()).collect();
    let paths: Vec<_> = handlers.iter().map(|it| it.path.clone()).collect();
    // A handler for any method yields to the others on its path, wherever they were given.
    let mut handlers: Vec<_> = handlers.into_iter().enumerate().collect();
    handlers.sort_by_cached_key(|(at, it)| match it.method {
        Some(_) => (Some(*at), false),
        None => (paths.iter().rposition(|path| *path == it.path), true),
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
}
