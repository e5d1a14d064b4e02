//! Authentication, one way to guard or an idle layer, and a handler for each route or for all.

use std::collections::HashSet;
use std::task::{Context, Poll};

use acl_axum::{AclLayer, Roles, Routes, on};
use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use axum::handler::Handler;
use axum::http::Method;
use axum::response::Response;
use axum_casbin::{CasbinAxumLayer, CasbinVals};
use casbin::{CachedEnforcer, CoreApi, MemoryAdapter, MgmtApi};
use tower::Service;
use tower::layer::layer_fn;
use tower::util::MapRequestLayer;

use super::api::{Api, Call};
use super::{Idle, ROLE, Routing};
use crate::peers::{casbin_model, line, with_room};
use crate::timing::now;

impl<S: Service<Request>> Service<Request> for Idle<S> {
    type Response = S::Response;
    type Error = S::Error;
    type Future = S::Future;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.0.poll_ready(cx)
    }

    fn call(&mut self, request: Request) -> S::Future {
        self.0.call(request)
    }
}

async fn ok() -> &'static str {
    "ok"
}

#[protect_axum::protect("allowed")]
async fn protected() -> &'static str {
    "ok"
}

fn handlers<T: 'static>(api: &Api, routing: Routing, handler: impl Handler<T, ()>) -> Router {
    match routing {
        Routing::CatchAll => Router::new().fallback(handler),
        Routing::EveryRoute => {
            api.endpoints().into_iter().fold(Router::new(), |app, (method, path, _)| {
                let method = method.parse::<Method>().unwrap().try_into().unwrap();
                app.route(&path, axum::routing::on(method, handler.clone()))
            })
        }
    }
}

fn role(request: &Request) -> &str {
    request.headers()[ROLE].to_str().unwrap()
}

fn authenticated<T: Clone + Send + Sync + 'static>(app: Router, caller: fn(&str) -> T) -> Router {
    let layer = MapRequestLayer::new(move |mut request: Request| {
        let caller = caller(role(&request));
        request.extensions_mut().insert(caller);
        request
    });
    app.layer(layer).with_state(())
}

fn with_roles(app: Router) -> Router {
    authenticated(app, |role| Roles::new([role]))
}

pub fn bare(api: &Api, routing: Routing) -> Router {
    with_roles(handlers(api, routing, ok))
}

pub fn idle(api: &Api, routing: Routing) -> Router {
    with_roles(handlers(api, routing, ok).layer(layer_fn(Idle)))
}

pub fn middleware(api: &Api, routing: Routing) -> Router {
    behind(api, routing, AclLayer::new(api.acl.clone()))
}

pub fn behind(api: &Api, routing: Routing, layer: AclLayer) -> Router {
    with_roles(handlers(api, routing, ok).layer(layer))
}

pub fn guarded_routes(api: &Api, routing: Routing) -> Router {
    let routes = match routing {
        Routing::CatchAll => Routes::new().fallback(ok, on(api.resource_of_catch_all())),
        Routing::EveryRoute => {
            api.endpoints().into_iter().fold(Routes::new(), |routes, (method, path, to)| {
                routes.method(method.parse().unwrap(), &path, ok, on(to))
            })
        }
    };
    with_roles(routes.guard(AclLayer::new(api.acl.clone())))
}

/// One authority, which every route asks for: the least that the peer can be given to do.
pub fn protect(api: &Api, routing: Routing) -> Router {
    async fn authorities(request: &mut Request) -> Result<HashSet<String>, Response> {
        std::hint::black_box(role(request));
        Ok(HashSet::from(["allowed".to_owned()]))
    }
    let layer = protect_axum::GrantsLayer::with_extractor(authorities);
    handlers(api, routing, protected).layer(layer).with_state(())
}

/// A line for each route, which names the permission that the allowed roles are members of.
pub fn casbin(api: &Api) -> Router {
    let model = casbin_model("r.act == p.act && g(r.sub, p.sub) && keyMatch3(r.obj, p.obj)");
    let mut enforcer = now(CachedEnforcer::new(model, MemoryAdapter::default())).unwrap();
    for (pattern, resource) in &api.routes {
        let (method, path) = pattern.split_once(' ').unwrap();
        let privilege = match method {
            "GET" | "HEAD" => "read",
            "POST" => "create",
            "DELETE" => "delete",
            _ => "update",
        };
        let permission = format!("{resource}:{privilege}");
        now(enforcer.add_policy(line([&permission, path, method]))).unwrap();
        for role in api.acl.roles().filter(|&role| api.acl.is_allowed(role, resource, privilege)) {
            now(enforcer.add_grouping_policy(line([role, &permission]))).unwrap();
        }
    }
    let layer = CasbinAxumLayer::set_enforcer(tokio::sync::RwLock::new(with_room(enforcer)).into());
    authenticated(handlers(api, Routing::CatchAll, ok).layer(layer), |role| CasbinVals {
        subject: role.into(),
        domain: None,
    })
}

pub fn request(call: &Call) -> Request {
    let request = Request::builder().method(&*call.method).uri(&call.path).header(ROLE, &call.role);
    request.body(Body::empty()).unwrap()
}

pub fn status(app: &mut Router, request: Request) -> u16 {
    now(app.call(request)).unwrap().status().as_u16()
}
