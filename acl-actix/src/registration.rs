//! Hands the guarded routes to actix-web, in the order in which it must try them.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::rc::Rc;

use actix_web::body::{EitherBody, MessageBody};
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::guard::Guard;
use actix_web::http::Method;
use actix_web::http::header::Allow;
use actix_web::middleware::{Next, from_fn};
use actix_web::web::{self, ServiceConfig};
use actix_web::{HttpMessage, HttpResponse, Route, guard};

use crate::endpoint::Endpoint;

#[derive(Default)]
pub(crate) struct Registration {
    pub(crate) handlers: Vec<Endpoint>,
    pub(crate) mounts: Vec<Mount>,
    pub(crate) fallbacks: Vec<Fallback>,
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

impl Registration {
    /// Adds another table, with `full` making its paths.
    pub(crate) fn append(&mut self, other: Self, full: impl Fn(&str) -> String) {
        let Self { handlers, mounts, fallbacks } = other;
        self.handlers
            .extend(handlers.into_iter().map(|it| Endpoint { path: full(&it.path), ..it }));
        self.mounts.extend(mounts.into_iter().map(|it| Mount { prefix: full(&it.prefix), ..it }));
        self.fallbacks
            .extend(fallbacks.into_iter().map(|it| Fallback { prefix: full(&it.prefix), ..it }));
    }

    pub(crate) fn register(self, config: &mut ServiceConfig) {
        let wrong_methods = self.wrong_methods();
        let Self { handlers, mut mounts, fallbacks } = self;
        register_handlers(handlers, config);
        wrong_methods.into_iter().for_each(|resource| _ = config.service(resource));
        mounts.extend(fallbacks.into_iter().map(Fallback::into_mount));
        mounts.sort_by_key(|it| Reverse(it.prefix.split('/').filter(|it| !it.is_empty()).count()));
        mounts.into_iter().for_each(|mount| (mount.register)(&mount.prefix, config));
    }

    /// For each path, a resource with no routes, which carries the path's name.
    ///
    /// actix-web stops at the first resource that matches, and one that answered 405 would keep requests
    /// from the application's later routes. So it matches nothing, and leaves a note for the mounts and
    /// the fallbacks. The `App`'s own default service answers 405 without a note.
    fn wrong_methods(&self) -> Vec<actix_web::Resource> {
        let mut seen = HashSet::new();
        let firsts = self.handlers.iter().filter(|it| seen.insert((&it.path, it.name())));
        let resource = |endpoint @ Endpoint { path, .. }: &Endpoint| {
            let resource =
                endpoint.name().into_iter().fold(web::resource(path), |it, name| it.name(name));
            let on_path = self.handlers.iter().filter(|it| it.path == *path);
            let mut methods: Vec<_> = on_path.filter_map(|it| it.method.clone()).collect();
            methods.extend(methods.contains(&Method::GET).then_some(Method::HEAD));
            resource.guard(guard::fn_guard(move |request| {
                // Several patterns may match one path.
                let mut extensions = request.req_data_mut();
                let OtherMethods(noted) = extensions.get_or_insert(OtherMethods(Vec::new()));
                for method in &methods {
                    noted.extend((!noted.contains(method)).then(|| method.clone()));
                }
                false
            }))
        };
        firsts.map(resource).collect()
    }
}

impl Fallback {
    fn into_mount(self) -> Mount {
        let Self { prefix, route } = self;
        let route = route.wrap(from_fn(answer_wrong_method));
        let register: Register = Box::new(|prefix, config| match prefix {
            "" => _ = config.default_service(route),
            _ => _ = config.service(web::scope(prefix).default_service(route)),
        });
        Mount { prefix, register }
    }
}

/// Keeps from a mount or a fallback the paths that have guarded handlers.
pub(crate) async fn answer_wrong_method<B: MessageBody>(
    request: ServiceRequest,
    next: Next<B>,
) -> actix_web::Result<ServiceResponse<EitherBody<B>>> {
    let noted = request.extensions_mut().remove();
    let Some(OtherMethods(methods)) = noted else {
        return Ok(next.call(request).await?.map_into_left_body());
    };
    let response = HttpResponse::MethodNotAllowed().insert_header(Allow(methods)).finish();
    Ok(request.into_response(response).map_into_right_body())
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
    for (_, endpoint) in handlers {
        let method = endpoint.method.clone().map(|method| -> Rc<dyn Guard> {
            match method == Method::GET && !has_head.contains(&endpoint.path) {
                true => Rc::new(guard::Any(guard::Get()).or(guard::Head())),
                false => Rc::new(guard::Method(method)),
            }
        });
        endpoint.register(method, config);
    }
}
