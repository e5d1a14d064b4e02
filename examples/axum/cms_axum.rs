//! A small content site on axum: `cargo run --example cms-axum -- [PORT] [POLICY]`.

use acl_axum::{Access, AclLayer, Refusal, require};
use axum::extract::{Path, Request, State};
use axum::http::{StatusCode, header::AUTHORIZATION};
use axum::middleware::map_request;
use axum::routing::{get, post};
use axum::{Json, Router};
use example_site::{Article, Articles, Draft, Failure, Site, demo_caller, exit_code, print_tour};

type Found = Result<Json<Article>, StatusCode>;

fn found(article: Option<Article>) -> Found {
    article.map(Json).ok_or(StatusCode::NOT_FOUND)
}

// The layer alone guards these four: the path says `news`, and the method says the privilege.
async fn list(articles: State<Articles>) -> Json<Vec<Article>> {
    Json(articles.list())
}

async fn show(articles: State<Articles>, Path(id): Path<u64>) -> Found {
    found(articles.get(id))
}

async fn create(
    articles: State<Articles>,
    access: Access,
    Json(draft): Json<Draft>,
) -> (StatusCode, Json<Article>) {
    (StatusCode::CREATED, Json(articles.add(draft, access.caller())))
}

async fn remove(articles: State<Articles>, Path(id): Path<u64>) -> Found {
    found(articles.remove(id))
}

/// Deferred in the policy, since only the loaded article knows its owner.
async fn rewrite(
    articles: State<Articles>,
    access: Access,
    Path(id): Path<u64>,
    Json(draft): Json<Draft>,
) -> Result<Found, Refusal> {
    let Some(article) = articles.get(id) else { return Ok(found(None)) };
    access.require(&article, "update")?;
    Ok(found(articles.rewrite(id, draft)))
}

/// Deferred too. Otherwise the annotation would add `publish` to the `create` that POST needs.
#[require("publish")]
async fn publish(articles: State<Articles>, Path(id): Path<u64>) -> Found {
    found(articles.publish(id))
}

async fn me(access: Access) -> Json<Vec<String>> {
    Json(access.privileges("news").iter().map(ToString::to_string).collect())
}

async fn authenticate(mut request: Request) -> Request {
    let header = request.headers().get(AUTHORIZATION);
    if let Some(roles) = header.and_then(|value| demo_caller(value.as_bytes())) {
        request.extensions_mut().insert(roles);
    }
    request
}

async fn serve() -> Result<(), Failure> {
    let Site { listener, acl } = Site::from_arguments()?;
    let app = Router::new()
        .route("/news", get(list).post(create))
        .route("/news/{id}", get(show).put(rewrite).delete(remove))
        .route("/news/{id}/publish", post(publish))
        .route("/me", get(me))
        .route("/admin", get("the admin screen\n"))
        .with_state(Articles::sample())
        .layer(AclLayer::new(acl))
        .layer(map_request(authenticate));
    print_tour(listener.local_addr()?);
    Ok(axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await?)
}

#[tokio::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await)
}
