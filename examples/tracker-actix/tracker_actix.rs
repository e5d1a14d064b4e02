//! An issue tracker with organisations on actix-web: `cargo run --example tracker-actix -- [PORT] [POLICY]`.

use std::collections::BTreeSet;
use std::time::Instant;

use acl_actix::{
    Access, AclMiddleware, Filtered, Loaded, Roles, Routes, on, on_change, on_create, on_list,
    on_object, require,
};
use actix_web::dev::{Service, ServiceRequest};
use actix_web::error::{InternalError, PayloadError};
use actix_web::http::{StatusCode, header::AUTHORIZATION};
use actix_web::rt::time::timeout;
use actix_web::web::{Data, Json, Path, Query};
use actix_web::{App, Error, HttpMessage, HttpRequest, HttpResponse, HttpServer, Result};
use example_tracker::{
    BODY_TIME, Draft, Edit, Failure, Issue, Membership, Minted, POLICY, Page, Permissions, Site,
    Staged, Token, TokenDraft, Tracker, Trouble, exit_code, print_tour,
};
use futures_util::{StreamExt, stream};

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

async fn create(
    tracker: Data<Tracker>,
    access: Access,
    path: Path<(String, i64)>,
    Json(draft): Json<Draft>,
) -> Result<(Json<Issue>, StatusCode)> {
    let mut writing = tracker.begin().await.map_err(failed)?;
    let project = access.require_found(writing.project(path.1).await.map_err(failed)?, "read")?;
    let new = writing.insert(&project, draft, access.caller()).await.map_err(failed)?;
    access.within(&project).require_create(&new, "create")?;
    writing.commit().await.map_err(failed)?;
    Ok((Json(new), StatusCode::CREATED))
}

async fn edit(
    tracker: Data<Tracker>,
    access: Access,
    Loaded(issue): Loaded<Issue>,
    Json(edit): Json<Edit>,
) -> Result<Json<Issue>> {
    change(&tracker, access, issue.id, edit, "update").await
}

async fn publish(
    tracker: Data<Tracker>,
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
    access.require_create(&token, "create")?;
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

/// actix-web's own `client_request_timeout` ends with the headers.
fn with_body_deadline(mut request: ServiceRequest) -> ServiceRequest {
    let start = Instant::now();
    let timed = stream::unfold(request.take_payload(), move |mut body| async move {
        let next = timeout(BODY_TIME.saturating_sub(start.elapsed()), body.next()).await;
        Some((next.unwrap_or(Some(Err(PayloadError::Incomplete(None))))?, body))
    });
    request.set_payload(timed.fuse().boxed_local().into());
    request
}

fn routes() -> Routes {
    Routes::new()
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
}

async fn serve() -> Result<(), Failure> {
    let (Site { listener, acl }, tracker) =
        (Site::with_stock_policy(POLICY)?, Tracker::sample().await?);
    let app = move || {
        App::new()
            .app_data(Data::new(tracker.clone()))
            .configure(routes().guard(AclMiddleware::new(acl.clone())))
            .wrap_fn(|request, next| next.call(with_body_deadline(request)))
    };
    print_tour(listener.local_addr()?);
    Ok(HttpServer::new(app).listen(listener)?.run().await?)
}

#[actix_web::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await)
}
