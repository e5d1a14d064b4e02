//! Allowed requests in process. Making a request is not timed.

use acl_actix::{AclMiddleware, Roles};
use actix_web::dev::{Service, ServiceRequest, ServiceResponse};
use actix_web::middleware::{Next, from_fn};
use actix_web::test::init_service;
use axum::Router;

use crate::http::actix_app::{self, IDLE, app};
use crate::http::api::{Api, Call};
use crate::http::axum_app;
use crate::table::{Target, heading, row, time, times};
use crate::timing::{each, now, race};

const ROUNDS: usize = 301;

pub fn run() {
    let api = Api::load();
    let columns =
        ["Framework", "Idle service", "Idle `from_fn`", "Ours", "To the service", "To `from_fn`"];
    heading(&format!("Requests in process, on {}", api.name), &columns);
    let show = |name: &str, [idle, from_fn, ours]: [f64; 3]| {
        let ratio = Target::AtMost(1.25).judge(ours / idle);
        row(&[name.into(), time(idle), time(from_fn), time(ours), ratio, times(ours / from_fn)]);
    };

    let [mut idle, mut idle_fn, mut ours] =
        [axum_app::idle, axum_app::idle_from_fn, axum_app::guarded].map(|make| make(&api));
    let sample = |app: &mut Router| {
        per_request(&api, axum_app::request, |request| axum_app::status(app, request))
    };
    show(
        "axum",
        race(
            ROUNDS,
            [&mut || sample(&mut idle), &mut || sample(&mut idle_fn), &mut || sample(&mut ours)],
        ),
    );

    let sessions = api.sessions(|role| Roles::new([role]));
    let pass = async |request: ServiceRequest, next: Next<_>| next.call(request).await;
    let idle = now(init_service(app!(sessions, IDLE)));
    let idle_fn = now(init_service(app!(sessions, from_fn(pass))));
    let ours = now(init_service(app!(sessions, AclMiddleware::new(api.acl.clone()))));
    let times = race(
        ROUNDS,
        [&mut || on_actix(&api, &idle), &mut || on_actix(&api, &idle_fn), &mut || {
            on_actix(&api, &ours)
        }],
    );
    show("actix-web", times);
}

fn on_actix<B>(
    api: &Api,
    app: &impl Service<actix_http::Request, Response = ServiceResponse<B>, Error = actix_web::Error>,
) -> f64 {
    per_request(api, actix_app::request, |request| {
        now(app.call(request)).unwrap().status().as_u16()
    })
}

/// Requests are made a few at a time, so that they are in the cache as a freshly parsed one is.
fn per_request<R>(api: &Api, make: fn(&Call) -> R, mut status: impl FnMut(R) -> u16) -> f64 {
    let batches = api.calls.chunks(4).map(|calls| {
        let requests: Vec<_> = calls.iter().map(make).collect();
        each(requests, |request| assert_eq!(status(request), 200)) * calls.len() as f64
    });
    batches.sum::<f64>() / api.calls.len() as f64
}
