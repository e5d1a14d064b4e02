//! An issue tracker with organisations on actix-web: `cargo run --example tracker-actix -- [PORT] [POLICY]`.

use std::pin::Pin;

use acl_actix::{Access, AclMiddleware, Checked, Resource, Roles, Routes, on, require};
use actix_web::body::BoxBody;
use actix_web::dev::{Payload, ServiceRequest, ServiceResponse};
use actix_web::error::InternalError;
use actix_web::http::{StatusCode, header::AUTHORIZATION};
use actix_web::middleware::{Next, from_fn};
use actix_web::web::{Json, Path, Query, ThinData};
use actix_web::{
    App, Error, FromRequest, HttpMessage, HttpRequest, HttpResponse, HttpServer, Result,
};
use example_tracker::{
    Draft, Failure, Issue, POLICY, Page, Permissions, Site, Tracker, Trouble, exit_code, print_tour,
};

fn failed(trouble: Trouble) -> Error {
    let status =
        StatusCode::from_u16(trouble.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
    InternalError::new(trouble, status).into()
}

/// The issue whose id is in the path.
#[derive(Resource)]
struct Loaded(Issue);

impl FromRequest for Loaded {
    type Error = Error;
    type Future = Pin<Box<dyn Future<Output = Result<Self>>>>;

    fn from_request(head: &HttpRequest, _: &mut Payload) -> Self::Future {
        let parts = <(ThinData<Tracker>, Path<(String, i64)>)>::extract(head);
        Box::pin(async move {
            let (tracker, path) = parts.await?;
            tracker.get(path.1).await.map(Self).map_err(failed)
        })
    }
}

fn json<T>(result: Result<T, Trouble>) -> Result<Json<T>> {
    result.map(Json).map_err(failed)
}

async fn list(
    tracker: ThinData<Tracker>,
    access: Access,
    page: Query<Page>,
) -> Result<Json<Vec<Issue>>> {
    json(tracker.list(&access.filter("issues", "read")?, &page).await)
}

async fn show(Checked(Loaded(issue)): Checked<Loaded>) -> Json<Issue> {
    Json(issue)
}

async fn rewrite(
    tracker: ThinData<Tracker>,
    Checked(Loaded(issue)): Checked<Loaded>,
    Json(draft): Json<Draft>,
) -> Result<Json<Issue>> {
    json(tracker.rewrite(issue, draft).await)
}

async fn publish(
    tracker: ThinData<Tracker>,
    Checked(Loaded(issue)): Checked<Loaded>,
) -> Result<Json<Issue>> {
    json(tracker.publish(issue).await)
}

async fn create(
    tracker: ThinData<Tracker>,
    access: Access,
    path: Path<(String, i64)>,
    Json(draft): Json<Draft>,
) -> Result<(Json<Issue>, StatusCode)> {
    let issue = tracker.prepare(path.1, draft, access.caller()).await.map_err(failed)?;
    access.require(&issue, "create")?;
    Ok((json(tracker.add(issue).await)?, StatusCode::CREATED))
}

async fn define_role(
    tracker: ThinData<Tracker>,
    path: Path<(String, String)>,
    Json(grants): Json<Vec<String>>,
) -> Result<HttpResponse> {
    tracker.define_role(&path.0, &path.1, &grants).await.map_err(failed)?;
    Ok(HttpResponse::NoContent().finish())
}

async fn permissions(access: Access) -> Json<Permissions> {
    let answers = |org| access.with_attribute("org", org).answers("issues").into_iter().collect();
    let held = access.caller().into_iter().flat_map(Roles::scoped);
    Json(held.map(|(_, org, _)| (org.into(), answers(org))).collect())
}

async fn authenticate(
    tracker: ThinData<Tracker>,
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> Result<ServiceResponse> {
    let token = request.headers().get(AUTHORIZATION).map(AsRef::as_ref);
    if let Some(roles) = tracker.sign_in(token).await.map_err(failed)? {
        request.extensions_mut().insert(roles);
    }
    next.call(request).await
}

fn routes() -> Routes {
    let issues = || on("issues").per_object();
    Routes::new()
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
}

async fn serve() -> Result<(), Failure> {
    let (Site { listener, acl }, tracker) =
        (Site::with_stock_policy(POLICY)?, Tracker::sample().await?);
    let app = move || {
        App::new()
            .app_data(ThinData(tracker.clone()))
            .configure(routes().guard(AclMiddleware::new(acl.clone())))
            .wrap(from_fn(authenticate))
    };
    print_tour(listener.local_addr()?);
    Ok(HttpServer::new(app).listen(listener)?.run().await?)
}

#[actix_web::main]
async fn main() -> std::process::ExitCode {
    exit_code(serve().await)
}
