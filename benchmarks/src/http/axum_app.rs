//! Authentication, one more layer or none, and a catch-all handler.

use std::task::{Context, Poll};

use acl_axum::{AclLayer, Roles};
use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use axum::middleware::{Next, from_fn};
use axum_casbin::{CasbinAxumLayer, CasbinVals};
use casbin::{CachedEnforcer, CoreApi, MemoryAdapter, MgmtApi};
use tower::Service;
use tower::layer::layer_fn;
use tower::util::MapRequestLayer;

use super::api::{Api, Call};
use super::{Idle, ROLE};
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

fn handler() -> Router {
    Router::new().fallback(async || "ok")
}

fn authenticated<T: Clone + Send + Sync + 'static>(
    api: &Api,
    app: Router,
    session: fn(&str) -> T,
) -> Router {
    let sessions = api.sessions(session);
    let layer = MapRequestLayer::new(move |mut request: Request| {
        let session = sessions[request.headers()[ROLE].as_bytes()].clone();
        request.extensions_mut().insert(session);
        request
    });
    app.layer(layer).with_state(())
}

fn with_roles(api: &Api, app: Router) -> Router {
    authenticated(api, app, |role| Roles::new([role]))
}

pub fn bare(api: &Api) -> Router {
    with_roles(api, handler())
}

pub fn idle(api: &Api) -> Router {
    with_roles(api, handler().layer(layer_fn(Idle)))
}

pub fn idle_from_fn(api: &Api) -> Router {
    with_roles(api, handler().layer(from_fn(|request: Request, next: Next| next.run(request))))
}

pub fn guarded(api: &Api) -> Router {
    guarded_by(api, AclLayer::new(api.acl.clone()))
}

pub fn guarded_by(api: &Api, layer: AclLayer) -> Router {
    with_roles(api, handler().layer(layer))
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
    authenticated(api, handler().layer(layer), |role| CasbinVals {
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
