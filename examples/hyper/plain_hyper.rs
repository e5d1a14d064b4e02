//! The core alone guards plain hyper: `cargo run --example plain-hyper -- [PORT] [POLICY]`.

use std::convert::Infallible;

use acl_core::{RefusalKind, SharedAcl};
use example_site::{Failure, Site, demo_caller, exit_code};
use hyper::body::Incoming;
use hyper::header::{AUTHORIZATION, WWW_AUTHENTICATE};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response};
use hyper_util::rt::TokioIo;

fn answer(acl: &SharedAcl, request: &Request<Incoming>) -> hyper::http::Result<Response<String>> {
    let token = request.headers().get(AUTHORIZATION);
    let caller = token.and_then(|token| demo_caller(token.as_bytes()));
    let (method, path) = (request.method().as_str(), request.uri().path());

    let judge = acl.judge(); // one version of the policy for the whole request
    let decision = judge.decide(acl_core::Request::new(method, path).with_caller(caller.as_ref()));
    decision.log();
    if decision.is_allowed() {
        return Response::builder().body(format!("{method} {path} is allowed\n"));
    }
    // A deferred route leaves the check to its handler, and this server has none to make it.
    let refusal = decision.refusal().unwrap_or(RefusalKind::Forbidden);
    let mut response = Response::builder().status(refusal.status());
    if refusal == RefusalKind::Unauthenticated {
        response = response.header(WWW_AUTHENTICATE, "Bearer realm=\"demo\"");
    }
    response.body(String::new())
}

async fn serve() -> Result<Infallible, Failure> {
    let Site { listener, acl } = Site::from_arguments()?;
    let address = listener.local_addr()?;
    println!("Listening on http://{address}. The demo-* tokens are for this demo only. Try:");
    for (status, role, path) in
        [(200, "staff", "/news"), (403, "guest", "/news"), (403, "staff", "/%61dmin")]
    {
        println!("\n# {status}: {role} writes to {path}");
        println!("curl -i -X POST http://{address}{path} -H 'Authorization: Bearer demo-{role}'");
    }
    println!("\nReady.");

    let listener = tokio::net::TcpListener::from_std(listener)?;
    loop {
        let (stream, acl) = (TokioIo::new(listener.accept().await?.0), acl.clone());
        let service = service_fn(move |request| std::future::ready(answer(&acl, &request)));
        tokio::spawn(http1::Builder::new().serve_connection(stream, service));
    }
}

#[tokio::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await.map(drop))
}
