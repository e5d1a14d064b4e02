//! The middleware and `Routes`, given the same needs, give the same answers.

use acl_core::{Acl, All, Roles, on, public};
use fastrand::Rng;
use hyper::ext::Protocol;
use tower::ServiceExt;

use crate::exchange::{App, Call, call, ok};
use crate::on_actix::app as actix;
use crate::on_axum::app as axum;

const ROLES: [&str; 3] = ["a", "b", "c"];
const RESOURCES: [&str; 2] = ["x", "y"];
const PRIVILEGES: [&str; 6] = ["read", "create", "update", "delete", "peek", "open"];
const METHODS: [&str; 10] =
    ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE", "CONNECT", "PURGE"];

/// Each route's prefix, and its resource and privilege. One with no resource is public.
type Plan = Vec<(String, Option<&'static str>, Option<&'static str>)>;

fn policy(rng: &mut Rng, plan: &Plan) -> Result<Acl, acl_core::Error> {
    let mut acl = Acl::new();
    acl.add_role("a")?.add_role_inheriting("b", ["a"])?.add_role("c")?.set_strict(true)?;
    acl.add_resource("x")?.add_resource_under("y", "x")?.declare_scope("org")?;
    acl.add_expression("own", "params.id == caller.id")?.allow("c", All, All)?;
    for _ in 0..rng.usize(4..14) {
        let [role, on, to] =
            [&ROLES[..], &RESOURCES, &PRIVILEGES].map(|ids| ids[rng.usize(..ids.len())]);
        match rng.u8(..8) {
            0 => acl.deny(role, on, to)?,
            1 => acl.forbid_if(role, on, to, "own")?,
            2 => acl.allow_if(role, on, All, "own")?,
            _ => acl.allow(role, on, to)?,
        };
    }
    for method in ["GET", "HEAD", "CONNECT", "PURGE"] {
        if rng.bool() {
            acl.set_method(method, PRIVILEGES[rng.usize(..PRIVILEGES.len())])?;
        }
    }
    for (prefix, resource, privilege) in plan {
        let pattern = format!("{prefix}/{{org}}/{{id}}");
        match (resource, privilege) {
            (None, _) => acl.add_public_route(&pattern)?,
            (Some(on), None) => acl.add_resource_route(&pattern, on)?,
            (Some(on), Some(to)) => acl.add_route(&pattern, on, to)?,
        };
    }
    Ok(acl)
}

macro_rules! routes {
    ($app:ident, $plan:expr) => {
        $plan.iter().fold($app::Guarded::new(), |routes, (prefix, resource, privilege)| {
            let path = format!("{prefix}/{{org}}/{{id}}");
            match (resource, privilege) {
                (None, _) => routes.any(&path, ok, public()),
                (Some(resource), None) => routes.any(&path, ok, on(resource)),
                (Some(resource), Some(to)) => routes.any(&path, ok, $app::require(to).on(resource)),
            }
        })
    };
}

/// Every request is the CONNECT that opens a WebSocket over HTTP/2, which only axum offers.
fn websockets(router: ::axum::Router) -> App {
    axum::serve(router.map_request(|mut request: ::axum::extract::Request| {
        request.extensions_mut().insert(Protocol::from("websocket"));
        request
    }))
}

fn request(rng: &mut Rng, plan: &Plan, method: &str) -> Call {
    let [org, id] = [0; 2].map(|_| ["7", "7", "8", "07", "%37", "..", "%00"][rng.usize(..7)]);
    let caller = Roles::new(rng.choice(ROLES).filter(|_| rng.bool())).with_user(7);
    let caller =
        Some(caller.with_roles_in("org", 7, rng.choice(ROLES))).filter(|_| rng.u8(..8) > 0);
    Call {
        roles: caller,
        ..call(&format!("{method} {}/{org}/{id}", plan[rng.usize(..plan.len())].0))
    }
}

#[test]
fn the_middleware_and_routes_agree_for_every_method_and_for_websockets() {
    let (mut allowed, mut refused, mut only_as_get) = (0, 0, 0);
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let route = |at| {
            let resource = rng.choice(RESOURCES).filter(|_| at > 0);
            (format!("/r{at}"), resource, rng.choice(PRIVILEGES).filter(|_| at > 2))
        };
        let plan: Plan = (0..5).map(route).collect();
        let acl = policy(rng, &plan).unwrap();
        let (layer, middleware) = (axum::Layer::new(acl.clone()), actix::Layer::new(acl));
        let routers = [
            ::axum::Router::new().fallback(ok).layer(layer.clone()),
            routes!(axum, plan).guard(layer),
        ];
        let [plain, guarded] = routers.clone().map(axum::serve);
        let apps = [
            plain,
            guarded,
            actix::Routes::default().behind(middleware.clone()),
            actix::guard(routes!(actix, plan), middleware),
        ];
        let sockets = routers.map(websockets);
        for method in METHODS.into_iter().cycle().take(100) {
            let request = request(rng, &plan, method);
            let story = format!("seed {seed}: {method} {} by {:?}", request.target, request.roles);
            let statuses = apps.each_ref().map(|app| app.status(request.clone()));
            assert_eq!(statuses, [statuses[0]; 4], "{story}");
            let connect = Call { method: "CONNECT".into(), ..request };
            let [socket, guarded_socket] =
                sockets.each_ref().map(|app| app.status(connect.clone()));
            assert_eq!(socket, guarded_socket, "as a WebSocket, {story}");
            allowed += usize::from(statuses[0] == 200);
            refused += usize::from(statuses[0] == 403);
            let as_get = apps[0].status(Call { method: "GET".into(), ..connect });
            only_as_get += usize::from(as_get == 200 && socket != 200);
        }
    }
    assert!(
        allowed > 1000 && refused > 500 && only_as_get > 10,
        "{allowed} {refused} {only_as_get}"
    );
}
