//! A server that follows the policy named `default` in the PostgreSQL database that `DATABASE_URL`
//! names: `cargo run --example replica -- [PORT]`. Start several, and `acl push` to them all.

use acl_axum::AclLayer;
use acl_postgres::PolicyStore;
use axum::Router;
use axum::extract::Request;
use axum::http::{StatusCode, header::AUTHORIZATION};
use axum::middleware::map_request;
use axum::routing::get;
use example_site::{Failure, demo_caller, exit_code, listen};

async fn authenticate(mut request: Request) -> Request {
    let header = request.headers().get(AUTHORIZATION);
    if let Some(roles) = header.and_then(|value| demo_caller(value.as_bytes())) {
        request.extensions_mut().insert(roles);
    }
    request
}

async fn serve() -> Result<(), Failure> {
    let listener = listen()?;
    let url = std::env::var("DATABASE_URL").map_err(|_| "set DATABASE_URL to a PostgreSQL URL")?;
    let store = PolicyStore::open(sqlx::PgPool::connect(&url).await?, "default").await?;
    let app = Router::new()
        .route("/news", get("the news\n").post((StatusCode::CREATED, "written\n")))
        .route("/me", get("anyone\n"))
        .layer(AclLayer::new(store.follow().await?))
        .layer(map_request(authenticate));
    println!("Listening on http://{}.\nReady.", listener.local_addr()?);
    Ok(axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await?)
}

#[tokio::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await)
}
