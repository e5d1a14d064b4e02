//! Roles from a verified JWT, behind CORS: `cargo run -p example-jwt-cors --example jwt-cors -- [PORT] [POLICY]`.

mod caller;
mod demo;
#[cfg(test)]
mod tests;

use acl_axum::{AclLayer, Routes, on};
use axum::Router;
use axum::http::header::AUTHORIZATION;
use axum::http::{HeaderValue, Method};
use example_site::{Failure, Site, exit_code};
use tower_http::cors::CorsLayer;

use crate::caller::{Issuer, authenticate};

const POLICY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/policy.toml");
const ORIGIN: &str = "https://app.example";

fn app(layer: AclLayer, issuers: Vec<Issuer>) -> Router {
    let cors = CorsLayer::new()
        .allow_origin(HeaderValue::from_static(ORIGIN))
        .allow_methods([Method::GET, Method::POST])
        .allow_headers([AUTHORIZATION]);
    Routes::new()
        .get("/orgs/{org}/notes", "the notes\n", on("notes"))
        .post("/orgs/{org}/notes", "written\n", on("notes"))
        .authenticate(authenticate)
        .guard(layer)
        .layer(cors) // outermost, so that it answers preflights and adds its headers to refusals
        .with_state(issuers.into())
}

async fn serve() -> Result<(), Failure> {
    let Site { listener, acl } = Site::with_stock_policy(POLICY)?;
    let app = app(AclLayer::new(acl), demo::issuers()?);

    let address = listener.local_addr()?;
    println!("Listening on http://{address}. The tokens are for this demo only. Try:");
    let url = format!("http://{address}/orgs/acme/notes");
    let bearer = |role| {
        let token = demo::sign(demo::ACME_REALM, &demo::keycloak_claims(demo::ACME_REALM, role));
        token.map(|token| format!("Authorization: Bearer {token}"))
    };
    for (status, why, method, header) in [
        (200, "CORS answers a preflight", "OPTIONS", "Access-Control-Request-Method: POST".into()),
        (200, "a member may write", "POST", bearer("member")?),
        (403, "a viewer may not, and the browser can read why", "POST", bearer("viewer")?),
        (401, "a broken signature", "POST", bearer("member")? + "AAAA"),
    ] {
        println!("\n# {status}: {why}");
        println!("curl -i -X {method} {url} -H 'Origin: {ORIGIN}' -H '{header}'");
    }
    println!("\nReady.");
    Ok(axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await?)
}

#[tokio::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await)
}
