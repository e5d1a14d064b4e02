//! An issue tracker with organisations on axum: `cargo run --example tracker-axum -- [PORT] [POLICY]`.

use acl_axum::{Access, AclLayer, Checked, Resource, Roles, Routes, on, require};
use axum::Json;
use axum::extract::{FromRequestParts, Path, Query, Request, State};
use axum::http::{StatusCode, header::AUTHORIZATION, request::Parts};
use axum::middleware::map_request_with_state;
use axum::response::{ErrorResponse, IntoResponse, Response, Result};
use example_tracker::{
    Draft, Failure, Issue, POLICY, Page, Permissions, Site, Tracker, Trouble, exit_code, print_tour,
};

fn failed(trouble: Trouble) -> Response {
    let status =
        StatusCode::from_u16(trouble.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    (status, trouble.to_string()).into_response()
}

/// The issue whose id is in the path.
#[derive(Resource)]
struct Loaded(Issue);

impl FromRequestParts<Tracker> for Loaded {
    type Rejection = Response;

    async fn from_request_parts(head: &mut Parts, tracker: &Tracker) -> Result<Self, Response> {
        let path = Path::<(String, i64)>::from_request_parts(head, &()).await;
        let Path((_, id)) = path.map_err(IntoResponse::into_response)?;
        tracker.get(id).await.map(Self).map_err(failed)
    }
}

fn json<T>(result: Result<T, Trouble>) -> Result<Json<T>> {
    result.map(Json).map_err(|trouble| ErrorResponse::from(failed(trouble)))
}

async fn list(
    tracker: State<Tracker>,
    access: Access,
    page: Query<Page>,
) -> Result<Json<Vec<Issue>>> {
    json(tracker.list(&access.filter("issues", "read")?, &page).await)
}

async fn show(Checked(Loaded(issue)): Checked<Loaded>) -> Json<Issue> {
    Json(issue)
}

async fn rewrite(
    tracker: State<Tracker>,
    Checked(Loaded(issue)): Checked<Loaded>,
    Json(draft): Json<Draft>,
) -> Result<Json<Issue>> {
    json(tracker.rewrite(issue, draft).await)
}

async fn publish(
    tracker: State<Tracker>,
    Checked(Loaded(issue)): Checked<Loaded>,
) -> Result<Json<Issue>> {
    json(tracker.publish(issue).await)
}

async fn create(
    tracker: State<Tracker>,
    access: Access,
    Path((_, project)): Path<(String, i64)>,
    Json(draft): Json<Draft>,
) -> Result<(StatusCode, Json<Issue>)> {
    let issue = tracker.prepare(project, draft, access.caller()).await.map_err(failed)?;
    access.require(&issue, "create")?;
    Ok((StatusCode::CREATED, json(tracker.add(issue).await)?))
}

async fn define_role(
    tracker: State<Tracker>,
    Path((org, name)): Path<(String, String)>,
    Json(grants): Json<Vec<String>>,
) -> Result<StatusCode> {
    tracker.define_role(&org, &name, &grants).await.map_err(failed)?;
    Ok(StatusCode::NO_CONTENT)
}

async fn permissions(access: Access) -> Json<Permissions> {
    let answers = |org| access.with_attribute("org", org).answers("issues").into_iter().collect();
    let held = access.caller().into_iter().flat_map(Roles::scoped);
    Json(held.map(|(_, org, _)| (org.into(), answers(org))).collect())
}

async fn authenticate(tracker: State<Tracker>, mut request: Request) -> Result<Request, Response> {
    let token = request.headers().get(AUTHORIZATION).cloned();
    if let Some(roles) = tracker.sign_in(token.as_ref().map(AsRef::as_ref)).await.map_err(failed)? {
        request.extensions_mut().insert(roles);
    }
    Ok(request)
}

async fn serve() -> Result<(), Failure> {
    let (Site { listener, acl }, tracker) =
        (Site::with_stock_policy(POLICY)?, Tracker::sample().await?);
    let issues = || on("issues").per_object();
    let app = Routes::new()
        .get("/issues", list, issues())
        .get("/orgs/{org}/issues", list, issues())
        .get("/orgs/{org}/issues/{id}", show, issues())
        .put("/orgs/{org}/issues/{id}", rewrite, issues())
        .post(
            "/orgs/{org}/issues/{id}/publish",
            publish,
            require("publish").on("issues").per_object(),
        )
        .post("/orgs/{org}/projects/{id}/issues", create, issues())
        .put("/orgs/{org}/roles/{name}", define_role, on("roles"))
        .get("/me/permissions", permissions, on("me"))
        .guard(AclLayer::new(acl))
        .with_state(tracker.clone())
        .layer(map_request_with_state(tracker, authenticate));
    print_tour(listener.local_addr()?);
    Ok(axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await?)
}

#[tokio::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await)
}
