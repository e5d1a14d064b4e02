//! Throughput under wrk, with one thread for the server and one for wrk.
//!
//! This is workload C. Each ratio is to a bare server with the same authentication and handlers,
//! and is the median of rounds of one second. The ratios move by up to ten points between runs, so
//! they do not rank the contenders.

use std::fs;
use std::net::{SocketAddr, TcpListener};
use std::process::Command;
use std::thread;

use actix_web::HttpServer;
use axum::Router;

use crate::http::actix_app::{self, app};
use crate::http::api::{Api, Call};
use crate::http::{ROLE, Routing, axum_app};
use crate::table::{Target, heading, row, skipped, time, times};
use crate::timing::{each, percentile};

const ROUNDS: usize = 11;

fn serve(run: impl FnOnce(TcpListener) + Send + 'static) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let address = listener.local_addr().unwrap();
    thread::spawn(|| run(listener));
    address
}

fn serve_axum(app: Router) -> SocketAddr {
    serve(|listener| {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let listener = async { tokio::net::TcpListener::from_std(listener).unwrap() };
        runtime.block_on(async { axum::serve(listener.await, app).await }).unwrap();
    })
}

macro_rules! serve_actix {
    ($kind:ident, $api:ident, $routing:expr) => {
        serve(move |listener| {
            let server =
                HttpServer::new(move || app!($kind, $api, $routing)).workers(1).disable_signals();
            actix_web::rt::System::new()
                .block_on(async { server.listen(listener)?.run().await })
                .unwrap();
        })
    };
}

/// Has wrk send the calls in turn.
fn script(api: &Api) -> String {
    let request = |Call { method, path, role }: &Call| {
        format!(
            "\"{method} {path} HTTP/1.1\\r\\nHost: localhost\\r\\n{ROLE}: {role}\\r\\n\\r\\n\",\n"
        )
    };
    let requests: String = api.calls.iter().map(request).collect();
    format!(
        "local all, at = {{{requests}}}, 0\nfunction request() at = at % #all + 1 return all[at] end"
    )
}

/// Holds casbin to our answers, for every call and for each role on every fiftieth. That fills its
/// cache, and gives the time of a request that it has not seen.
fn warm(api: &Api, casbin: &mut Router) -> f64 {
    let uncached =
        each(&api.calls, |call| assert_eq!(axum_app::status(casbin, axum_app::request(call)), 200));
    let mut ours = axum_app::middleware(api, Routing::CatchAll);
    for Call { method, path, .. } in api.calls.iter().step_by(50) {
        for role in api.acl.roles() {
            let call = Call { method: method.clone(), path: path.clone(), role: role.to_string() };
            let [ours, theirs] =
                [&mut ours, casbin].map(|app| axum_app::status(app, axum_app::request(&call)));
            assert_eq!(ours, theirs, "{role} {method} {path}");
        }
    }
    uncached
}

pub fn run() {
    if Command::new("wrk").arg("--version").output().is_err() {
        return skipped("Over loopback", "wrk is not installed");
    }
    let api: &Api = Box::leak(Box::new(Api::load()));
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, script(api)).unwrap();
    let throughput = |address: SocketAddr| -> f64 {
        let mut wrk = Command::new("wrk");
        wrk.args(["-t1", "-c32", "-d1s", "-s"]).arg(file.path()).arg(format!("http://{address}"));
        let report = String::from_utf8(wrk.output().unwrap().stdout).unwrap();
        assert!(!report.contains("Non-2xx") && !report.contains("errors"), "{report}");
        report
            .split_whitespace()
            .skip_while(|&word| word != "Requests/sec:")
            .nth(1)
            .unwrap()
            .parse()
            .unwrap()
    };

    let mut casbin = axum_app::casbin(api);
    let uncached = warm(api, &mut casbin);
    let columns = ["Server", "Router", "Bare, requests/s", "Middleware", "Guarded routes", "Peer"];
    heading(&format!("Over loopback, on {}", api.name), &columns);
    let compare = |name: &str, routing: Routing, peer: &str, servers: [SocketAddr; 4]| {
        // Throughput drifts, so each round has ratios of its own, and starts with another server.
        let round = |number: usize| {
            let mut round = [0.0; 4];
            (0..4).map(|at| (at + number) % 4).for_each(|at| round[at] = throughput(servers[at]));
            round
        };
        let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
        let share = |at: usize| percentile(rounds.iter().map(|it| it[at] / it[0]).collect(), 50);
        row(&[
            name.into(),
            routing.to_string(),
            format!("{:.0}", percentile(rounds.iter().map(|it| it[0]).collect(), 50)),
            Target::AtLeast(0.95).judge(share(1)),
            Target::AtLeast(0.97).judge(share(2)),
            format!("{peer}, {}", times(share(3))),
        ]);
    };
    let peers =
        [("axum-casbin", casbin), ("protect-axum", axum_app::protect(api, Routing::EveryRoute))];
    for (routing, (name, peer)) in Routing::ALL.into_iter().zip(peers) {
        let [bare, layer, routes] =
            [axum_app::bare, axum_app::middleware, axum_app::guarded_routes]
                .map(|make| make(api, routing));
        compare("axum", routing, name, [bare, layer, routes, peer].map(serve_axum));
    }
    let routing = Routing::CatchAll;
    compare(
        "actix-web",
        routing,
        "actix-web-grants",
        [
            serve_actix!(bare, api, routing),
            serve_actix!(middleware, api, routing),
            serve_actix!(guarded_routes, api, routing),
            serve_actix!(protect, api, routing),
        ],
    );
    println!("\nA request that axum-casbin has not cached takes {}.", time(uncached));
}
