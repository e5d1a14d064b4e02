//! An issue tracker with organisations on actix-web: `cargo run --example tracker-actix -- [PORT] [POLICY]`.

use std::collections::BTreeSet;

use acl_actix::{
    Access, AclMiddleware, Filtered, Loaded, Roles, Routes, on, on_list, on_object, require,
};
use actix_web::error::InternalError;
use actix_web::http::{StatusCode, header::AUTHORIZATION};
use actix_web::web::{Data, Json, Path, Query};
use actix_web::{App, Error, HttpRequest, HttpResponse, HttpServer, Result};
use example_tracker::{
    Destination, Draft, Failure, Issue, Membership, Minted, POLICY, Page, Permissions, Site,
    Staged, TokenDraft, Tracker, Trouble, exit_code, print_tour,
};

fn failed(trouble: Trouble) -> Error {
    let status =
        StatusCode::from_u16(trouble.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    InternalError::new(trouble, status).into()
}

fn json<T>(result: Result<T, Trouble>) -> Result<Json<T>> {
    result.map(Json).map_err(failed)
}

async fn list(
    tracker: Data<Tracker>,
    filtered: Filtered<Issue>,
    page: Query<Page>,
) -> Result<Json<Vec<Issue>>> {
    json(tracker.list(&filtered, &page).await)
}

async fn show(Loaded(issue): Loaded<Issue>) -> Json<Issue> {
    Json(issue)
}

async fn rewrite(
    tracker: Data<Tracker>,
    Loaded(issue): Loaded<Issue>,
    Json(draft): Json<Draft>,
) -> Result<Json<Issue>> {
    json(tracker.rewrite(issue, draft).await)
}

async fn publish(tracker: Data<Tracker>, Loaded(issue): Loaded<Issue>) -> Result<Json<Issue>> {
    json(tracker.publish(issue).await)
}

/// There is no issue to load yet, so the handler checks the one that it is about to add.
async fn create(
    tracker: Data<Tracker>,
    access: Access,
    path: Path<(String, i64)>,
    Json(draft): Json<Draft>,
) -> Result<(Json<Issue>, StatusCode)> {
    let issue = tracker.prepare(path.1, draft, access.caller()).await.map_err(failed)?;
    access.require(&issue, "create")?;
    Ok((json(tracker.add(issue).await)?, StatusCode::CREATED))
}

/// The guard has checked the issue where it is. It must also be allowed where it is going, which may
/// be another organisation than the path's.
async fn move_issue(
    tracker: Data<Tracker>,
    access: Access,
    Loaded(issue): Loaded<Issue>,
    Json(to): Json<Destination>,
) -> Result<Json<Issue>> {
    let moved = tracker.prepare_move(issue, to).await.map_err(failed)?;
    access.with_attribute("org", &moved.org).require(&moved, "create")?;
    json(tracker.finish_move(moved).await)
}

async fn define_role(
    tracker: Data<Tracker>,
    access: Access,
    path: Path<(String, String)>,
    Json(grants): Json<BTreeSet<String>>,
) -> Result<HttpResponse> {
    let (org, name) = path.into_inner();
    keep(&access, tracker.stage_role(org, &name, grants).await.map_err(failed)?).await
}

async fn set_member(
    tracker: Data<Tracker>,
    access: Access,
    path: Path<(String, String)>,
    Json(new): Json<Membership>,
) -> Result<HttpResponse> {
    let (org, user) = path.into_inner();
    keep(&access, tracker.stage_member(org, &user, new).await.map_err(failed)?).await
}

/// Commits a change if the caller holds every role that it gives or takes away.
async fn keep(access: &Access, change: Staged) -> Result<HttpResponse> {
    access.require(&change.grant, "update")?;
    change.commit().await.map_err(failed)?;
    Ok(HttpResponse::NoContent().finish())
}

async fn mint(
    tracker: Data<Tracker>,
    access: Access,
    org: Path<String>,
    Json(draft): Json<TokenDraft>,
) -> Result<(Json<Minted>, StatusCode)> {
    let token =
        tracker.prepare_token(org.into_inner(), draft, access.caller()).await.map_err(failed)?;
    access.require(&token, "create")?;
    Ok((json(tracker.mint(token).await)?, StatusCode::CREATED))
}

async fn permissions(access: Access) -> Json<Permissions> {
    let answers = |org| access.with_attribute("org", org).answers("issues").into_iter().collect();
    let held = access.caller().into_iter().flat_map(Roles::scoped);
    Json(held.map(|(_, org, _)| (org.into(), answers(org))).collect())
}

async fn caller(tracker: Data<Tracker>, request: HttpRequest) -> Result<Option<Roles>> {
    tracker.sign_in(request.headers().get(AUTHORIZATION).map(AsRef::as_ref)).await.map_err(failed)
}

fn routes() -> Routes {
    Routes::new()
        .get("/issues", list, on_list::<Issue>())
        .get("/orgs/{org}/issues", list, on_list::<Issue>())
        .get("/orgs/{org}/issues/{id}", show, on_object::<Issue>())
        .put("/orgs/{org}/issues/{id}", rewrite, on_object::<Issue>())
        .post("/orgs/{org}/issues/{id}/publish", publish, require("publish").on_object::<Issue>())
        .post("/orgs/{org}/issues/{id}/move", move_issue, require("update").on_object::<Issue>())
        .post(
            "/orgs/{org}/projects/{id}/issues",
            create,
            require("create").on("issues").per_object(),
        )
        .put("/orgs/{org}/roles/{name}", define_role, on("grants").per_object())
        .put("/orgs/{org}/members/{user}", set_member, on("grants").per_object())
        .post("/orgs/{org}/tokens", mint, on("tokens").per_object())
        .get("/me/permissions", permissions, on("me"))
        .authenticate(caller)
}

async fn serve() -> Result<(), Failure> {
    let (Site { listener, acl }, tracker) =
        (Site::with_stock_policy(POLICY)?, Tracker::sample().await?);
    let app = move || {
        App::new()
            .app_data(Data::new(tracker.clone()))
            .configure(routes().guard(AclMiddleware::new(acl.clone())))
    };
    print_tour(listener.local_addr()?);
    Ok(HttpServer::new(app).listen(listener)?.run().await?)
}

#[actix_web::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await)
}
