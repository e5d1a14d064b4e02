//! Roles from a verified JWT, behind CORS: `cargo run -p example-jwt-cors --example jwt-cors -- [PORT] [POLICY]`.

use std::sync::Arc;

use acl_axum::{AclLayer, Roles};
use axum::Router;
use axum::extract::{Request, State};
use axum::http::header::{AUTHORIZATION, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, Method, StatusCode};
use axum::middleware::map_request_with_state;
use axum::response::IntoResponse;
use axum::routing::get;
use example_site::{Failure, Site, exit_code};
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde::{Deserialize, Serialize};
use tower::ServiceBuilder;
use tower_http::cors::CorsLayer;

/// DEMO ONLY. A real service verifies with its identity provider's public key.
const DEMO_SECRET: &[u8] = b"a demo secret that everyone can read";
const ISSUER: &str = "https://id.example";
const AUDIENCE: &str = "cms";
const ORIGIN: &str = "https://app.example";

#[derive(Clone, Serialize, Deserialize)]
struct Claims {
    sub: String,
    roles: Vec<String>,
    iss: String,
    aud: String,
    exp: u64,
}

/// No token is an anonymous caller. A bad token is refused here, not taken for none.
async fn authenticate(
    State(verifier): State<Arc<(DecodingKey, Validation)>>,
    mut request: Request,
) -> Result<Request, impl IntoResponse> {
    let Some(header) = request.headers().get(AUTHORIZATION) else { return Ok(request) };
    let token = header.as_bytes().strip_prefix(b"Bearer ").unwrap_or_default();
    let Ok(token) = jsonwebtoken::decode::<Claims>(token, &verifier.0, &verifier.1) else {
        return Err((
            StatusCode::UNAUTHORIZED,
            [(WWW_AUTHENTICATE, "Bearer error=\"invalid_token\"")],
        ));
    };
    request.extensions_mut().insert(token.claims);
    Ok(request)
}

fn demo_token(role: &str) -> Result<String, Failure> {
    let claims = Claims {
        sub: format!("{role}-1"),
        roles: vec![role.into(), "offline_access".into()],
        iss: ISSUER.into(),
        aud: AUDIENCE.into(),
        exp: jsonwebtoken::get_current_timestamp() + 3600,
    };
    Ok(jsonwebtoken::encode(
        &Header::new(Algorithm::HS256),
        &claims,
        &EncodingKey::from_secret(DEMO_SECRET)?,
    )?)
}

async fn serve() -> Result<(), Failure> {
    let Site { listener, acl } = Site::from_arguments()?;
    let mut validation = Validation::new(Algorithm::HS256);
    validation.set_issuer(&[ISSUER]);
    validation.set_audience(&[AUDIENCE]);
    let verifier = Arc::new((DecodingKey::from_secret(DEMO_SECRET)?, validation));
    let cors = CorsLayer::new()
        .allow_origin(HeaderValue::from_static(ORIGIN))
        .allow_methods([Method::GET, Method::POST])
        .allow_headers([AUTHORIZATION]);

    // A ServiceBuilder lists layers from the outside in.
    let layers = ServiceBuilder::new()
        .layer(cors)
        .layer(map_request_with_state(verifier, authenticate))
        .layer(
            AclLayer::new(acl)
                .roles_from(|claims: &Claims| Roles::new(&claims.roles).with_user(&claims.sub)),
        );
    let app = Router::new().route("/news", get("the news\n").post("written\n")).layer(layers);

    let address = listener.local_addr()?;
    println!("Listening on http://{address}. The tokens are for this demo only. Try:");
    let bearer = |token| format!("Authorization: Bearer {token}");
    for (status, why, method, header) in [
        (200, "CORS answers a preflight", "OPTIONS", "Access-Control-Request-Method: POST".into()),
        (200, "staff may write", "POST", bearer(demo_token("staff")?)),
        (
            403,
            "a guest may not, and the browser can read why",
            "POST",
            bearer(demo_token("guest")?),
        ),
        (401, "a broken signature", "POST", bearer(demo_token("staff")? + "AAAA")),
    ] {
        println!("\n# {status}: {why}");
        println!("curl -i -X {method} http://{address}/news -H 'Origin: {ORIGIN}' -H '{header}'");
    }
    println!("\nReady.");
    Ok(axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await?)
}

#[tokio::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await)
}
