//! Allowed requests in process. Making a request is not timed.
//!
//! This is workload C, through authentication that makes a `Roles` for each request. The ratios are
//! to an idle middleware, which only passes the request on. The extractor of protect-endpoints
//! takes the place of our authentication.
//!
//! With a handler for every route, actix-web tries a thousand patterns in turn, so that row is
//! noise.

use actix_web::dev::{Service, ServiceResponse};
use actix_web::test::init_service;

use crate::http::actix_app::{self, app};
use crate::http::api::{Api, Call};
use crate::http::{Routing, axum_app};
use crate::table::{Target, heading, row, time, times};
use crate::timing::{each, now, race};

pub fn run() {
    let api = Api::load();
    let columns =
        ["Framework", "Router", "Idle", "Middleware", "Guarded routes", "protect-endpoints"];
    heading(&format!("Requests in process, on {}", api.name), &columns);
    let show =
        |name: &str, routing: Routing, targets: [f64; 2], [idle, layer, routes, peer]: [f64; 4]| {
            let judged = |ours, at: usize| {
                format!("{}, {}", time(ours), Target::AtMost(targets[at]).judge(ours / idle))
            };
            let peer = format!("{}, {}", time(peer), times(peer / idle));
            row(&[
                name.into(),
                routing.to_string(),
                time(idle),
                judged(layer, 0),
                judged(routes, 1),
                peer,
            ]);
        };

    for routing in Routing::ALL {
        let apps =
            [axum_app::idle, axum_app::middleware, axum_app::guarded_routes, axum_app::protect];
        let [mut a, mut b, mut c, mut d] = apps.map(|make| {
            let (mut app, api) = (make(&api, routing), &api);
            move || {
                per_request(api, axum_app::request, |request| axum_app::status(&mut app, request))
            }
        });
        show("axum", routing, [1.3, 1.15], race(301, [&mut a, &mut b, &mut c, &mut d]));
    }
    for (routing, rounds) in Routing::ALL.into_iter().zip([301, 21]) {
        let mut a = on_actix(&api, now(init_service(app!(idle, &api, routing))));
        let mut b = on_actix(&api, now(init_service(app!(middleware, &api, routing))));
        let mut c = on_actix(&api, now(init_service(app!(guarded_routes, &api, routing))));
        let mut d = on_actix(&api, now(init_service(app!(protect, &api, routing))));
        show("actix-web", routing, [1.5, 1.3], race(rounds, [&mut a, &mut b, &mut c, &mut d]));
    }
}

fn on_actix<B>(
    api: &Api,
    app: impl Service<actix_http::Request, Response = ServiceResponse<B>, Error = actix_web::Error>,
) -> impl FnMut() -> f64 {
    move || {
        per_request(api, actix_app::request, |request| {
            now(app.call(request)).unwrap().status().as_u16()
        })
    }
}

/// Requests are made a few at a time, so that they are in the cache as a freshly parsed one is.
fn per_request<R>(api: &Api, make: fn(&Call) -> R, mut status: impl FnMut(R) -> u16) -> f64 {
    let batches = api.calls.chunks(4).map(|calls| {
        let requests: Vec<_> = calls.iter().map(make).collect();
        each(requests, |request| assert_eq!(status(request), 200)) * calls.len() as f64
    });
    batches.sum::<f64>() / api.calls.len() as f64
}
