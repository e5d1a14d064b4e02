//! A small content site on actix-web: `cargo run --example cms-actix -- [PORT] [POLICY]`.

use acl_actix::{Access, AclMiddleware, Refusal, require};
use actix_web::dev::{Service, ServiceRequest};
use actix_web::http::{StatusCode, header::AUTHORIZATION};
use actix_web::web::{self, Json, Path, ThinData};
use actix_web::{App, HttpMessage, HttpServer, delete, get, post, put};
use example_site::{Article, Articles, Draft, Failure, Site, demo_caller, exit_code, print_tour};

type Found = Option<Json<Article>>;

// The middleware alone guards these four: the path says `news`, and the method says the privilege.
#[get("/news")]
async fn list(articles: ThinData<Articles>) -> Json<Vec<Article>> {
    Json(articles.list())
}

#[get("/news/{id}")]
async fn show(articles: ThinData<Articles>, id: Path<u64>) -> Found {
    articles.get(*id).map(Json)
}

#[post("/news")]
async fn create(
    articles: ThinData<Articles>,
    access: Access,
    Json(draft): Json<Draft>,
) -> (Json<Article>, StatusCode) {
    (Json(articles.add(draft, access.caller())), StatusCode::CREATED)
}

#[delete("/news/{id}")]
async fn remove(articles: ThinData<Articles>, id: Path<u64>) -> Found {
    articles.remove(*id).map(Json)
}

/// Deferred in the policy, since only the loaded article knows its owner.
#[put("/news/{id}")]
async fn rewrite(
    articles: ThinData<Articles>,
    access: Access,
    id: Path<u64>,
    Json(draft): Json<Draft>,
) -> Result<Found, Refusal> {
    let Some(article) = articles.get(*id) else { return Ok(None) };
    access.require(&article, "update")?;
    Ok(articles.rewrite(*id, draft).map(Json))
}

/// Deferred too. Otherwise the annotation would add `publish` to the `create` that POST needs.
#[post("/news/{id}/publish")]
#[require("publish")]
async fn publish(articles: ThinData<Articles>, id: Path<u64>) -> Found {
    articles.publish(*id).map(Json)
}

#[get("/me")]
async fn me(access: Access) -> Json<Vec<String>> {
    Json(access.privileges("news").iter().map(ToString::to_string).collect())
}

fn authenticate(request: ServiceRequest) -> ServiceRequest {
    let header = request.headers().get(AUTHORIZATION);
    if let Some(roles) = header.and_then(|value| demo_caller(value.as_bytes())) {
        request.extensions_mut().insert(roles);
    }
    request
}

async fn serve() -> Result<(), Failure> {
    let Site { listener, acl } = Site::from_arguments()?;
    let articles = Articles::sample();
    let app = move || {
        App::new()
            .app_data(ThinData(articles.clone()))
            .service((list, show, create, remove, rewrite, publish, me))
            .route("/admin", web::get().to(|| async { "the admin screen\n" }))
            .wrap(AclMiddleware::new(acl.clone()))
            .wrap_fn(|request, next| next.call(authenticate(request)))
    };
    print_tour(listener.local_addr()?);
    Ok(HttpServer::new(app).listen(listener)?.run().await?)
}

#[actix_web::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await)
}
