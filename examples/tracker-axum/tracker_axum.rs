//! An issue tracker with organisations on axum: `cargo run --example tracker-axum -- [PORT] [POLICY]`.

use std::collections::BTreeSet;

use acl_axum::{
    Access, AclLayer, Filtered, Loaded, Roles, Routes, on, on_change, on_create, on_list,
    on_object, require,
};
use axum::Json;
use axum::extract::{Path, Query, State};
use axum::http::{HeaderMap, StatusCode, header::AUTHORIZATION};
use axum::response::{ErrorResponse, IntoResponse, Response, Result};
use example_tracker::{
    BODY_TIME, Draft, Edit, Failure, Issue, Membership, Minted, POLICY, Page, Permissions, Site,
    Staged, Token, TokenDraft, Tracker, Trouble, exit_code, print_tour,
};
use tower_http::timeout::RequestBodyDeadlineLayer;

fn failed(trouble: Trouble) -> Response {
    let status =
        StatusCode::from_u16(trouble.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    (status, trouble.to_string()).into_response()
}

fn json<T>(result: Result<T, Trouble>) -> Result<Json<T>> {
    result.map(Json).map_err(|trouble| ErrorResponse::from(failed(trouble)))
}

async fn list(
    tracker: State<Tracker>,
    filtered: Filtered<Issue>,
    page: Query<Page>,
) -> Result<Json<Vec<Issue>>> {
    json(tracker.list(&filtered, &page).await)
}

async fn show(Loaded(issue): Loaded<Issue>) -> Json<Issue> {
    Json(issue)
}

async fn create(
    tracker: State<Tracker>,
    access: Access,
    Path((_, project)): Path<(String, i64)>,
    Json(draft): Json<Draft>,
) -> Result<(StatusCode, Json<Issue>)> {
    let mut writing = tracker.begin().await.map_err(failed)?;
    let project = access.require_found(writing.project(project).await.map_err(failed)?, "read")?;
    let new = writing.insert(&project, draft, access.caller()).await.map_err(failed)?;
    access.within(&project).require_create(&new, "create")?;
    writing.commit().await.map_err(failed)?;
    Ok((StatusCode::CREATED, Json(new)))
}

async fn edit(
    tracker: State<Tracker>,
    access: Access,
    Loaded(issue): Loaded<Issue>,
    Json(edit): Json<Edit>,
) -> Result<Json<Issue>> {
    change(&tracker, access, issue.id, edit, "update").await
}

async fn publish(
    tracker: State<Tracker>,
    access: Access,
    Loaded(issue): Loaded<Issue>,
) -> Result<Json<Issue>> {
    let edit = Edit { published: Some(true), ..Edit::default() };
    change(&tracker, access, issue.id, edit, "publish").await
}

/// The issue may have changed since the guard loaded it, so this reads it again under the lock.
async fn change(
    tracker: &Tracker,
    access: Access,
    id: i64,
    edit: Edit,
    privilege: &str,
) -> Result<Json<Issue>> {
    let mut writing = tracker.begin().await.map_err(failed)?;
    let old = access.require_found(writing.issue(id).await.map_err(failed)?, privilege)?;
    let access = match edit.project {
        Some(id) => {
            let project = writing.project(id).await.map_err(failed)?;
            access.within(&access.require_found(project, "read")?)
        }
        None => access,
    };
    let new = writing.update(id, edit).await.map_err(failed)?;
    access.require_change(&old, &new, privilege)?;
    writing.commit().await.map_err(failed)?;
    Ok(Json(new))
}

async fn define_role(
    tracker: State<Tracker>,
    access: Access,
    Path((org, name)): Path<(String, String)>,
    Json(grants): Json<BTreeSet<String>>,
) -> Result<StatusCode> {
    keep(&access, tracker.stage_role(org, &name, grants).await.map_err(failed)?).await
}

async fn set_member(
    tracker: State<Tracker>,
    access: Access,
    Path((org, user)): Path<(String, String)>,
    Json(new): Json<Membership>,
) -> Result<StatusCode> {
    keep(&access, tracker.stage_member(org, &user, new).await.map_err(failed)?).await
}

/// Commits a change if the caller holds every role that it gives or takes away.
async fn keep(access: &Access, change: Staged) -> Result<StatusCode> {
    access.require(&change.grant, "update")?;
    change.commit().await.map_err(failed)?;
    Ok(StatusCode::NO_CONTENT)
}

async fn mint(
    tracker: State<Tracker>,
    access: Access,
    Path(org): Path<String>,
    Json(draft): Json<TokenDraft>,
) -> Result<(StatusCode, Json<Minted>)> {
    let token = tracker.prepare_token(org, draft, access.caller()).await.map_err(failed)?;
    access.require_create(&token, "create")?;
    Ok((StatusCode::CREATED, json(tracker.mint(token).await)?))
}

async fn permissions(access: Access) -> Json<Permissions> {
    let answers = |org| access.with_attribute("org", org).answers("issues").into_iter().collect();
    let held = access.caller().into_iter().flat_map(Roles::scoped);
    Json(held.map(|(_, org, _)| (org.into(), answers(org))).collect())
}

async fn caller(tracker: State<Tracker>, headers: HeaderMap) -> Result<Option<Roles>, Response> {
    tracker.sign_in(headers.get(AUTHORIZATION).map(AsRef::as_ref)).await.map_err(failed)
}

async fn serve() -> Result<(), Failure> {
    let (Site { listener, acl }, tracker) =
        (Site::with_stock_policy(POLICY)?, Tracker::sample().await?);
    let app = Routes::new()
        .get("/issues", list, on_list::<Issue>())
        .get("/orgs/{org}/issues", list, on_list::<Issue>())
        .get("/orgs/{org}/issues/{id}", show, on_object::<Issue>())
        .patch("/orgs/{org}/issues/{id}", edit, on_change::<Issue>())
        .post("/orgs/{org}/issues/{id}/publish", publish, require("publish").on_change::<Issue>())
        .post("/orgs/{org}/projects/{id}/issues", create, on_create::<Issue>())
        .put("/orgs/{org}/roles/{name}", define_role, on("grants").per_object())
        .put("/orgs/{org}/members/{user}", set_member, on("grants").per_object())
        .post("/orgs/{org}/tokens", mint, on_create::<Token>())
        .get("/me/permissions", permissions, on("me"))
        .authenticate(caller)
        .guard(AclLayer::new(acl))
        .layer(RequestBodyDeadlineLayer::new(BODY_TIME))
        .with_state(tracker);
    print_tour(listener.local_addr()?);
    Ok(axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await?)
}

#[tokio::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await)
}
