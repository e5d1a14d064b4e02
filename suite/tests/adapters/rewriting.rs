//! A rewriter outside the ACL, wherever each framework lets one stand.

use actix_web::dev::{Service, ServiceRequest};
use actix_web::web;
use axum::Router;
use axum::extract::Request;
use axum::routing::get;
use tower::Layer as _;
use tower::util::MapRequestLayer;

use crate::exchange::{App, call, ok};
use crate::log::{assert_has, logged};
use crate::on_actix::app as actix;
use crate::on_axum::app as on_axum;
use crate::site::{SECRET, guarded_site, secret};

fn rewrite(path: &str) -> &str {
    match path {
        "/old-admin" => "/admin",
        "/old-keys" => "/keys",
        "/old-user" => "/users/7",
        "/old-pay" => "/files/private%2Fpay.txt",
        "/admin/about" => "/about",
        other => other,
    }
}

fn rewriter() -> MapRequestLayer<impl FnMut(Request) -> Request + Clone> {
    MapRequestLayer::new(|mut request: Request| {
        *request.uri_mut() = rewrite(request.uri().path()).parse().unwrap();
        request
    })
}

fn site() -> Router {
    let users = Router::new().route("/", get(secret));
    let router = Router::new().route("/admin", get(secret)).route("/keys", get(secret));
    router.route("/about", get(ok)).nest("/users/{id}", users)
}

#[track_caller]
fn assert_guards(app: &App, path: &str) {
    assert_eq!(app.send(call(&format!("GET {path}")).by("administrator")).body, SECRET);
    assert_eq!(app.status(call(&format!("GET {path}")).by("guest")), 403);
}

#[test]
fn on_axum_under_an_outer_router_the_rewritten_path_is_judged() {
    let layer = || on_axum::Layer::new(guarded_site());
    let on_the_router = || rewriter().layer(site().layer(layer()));
    let around_it = || rewriter().layer(layer().layer(site()));
    let nested = rewriter().layer(
        Router::new().nest("/users/{id}", Router::new().route("/", get(secret)).layer(layer())),
    );
    for (router, path) in [
        (Router::new().fallback_service(on_the_router()), "/old-admin"),
        (Router::new().fallback_service(around_it()), "/old-admin"),
        (Router::new().route_service("/{*all}", on_the_router()), "/old-admin"),
        (Router::new().route_service("/{*all}", around_it()), "/old-admin"),
        (Router::new().nest_service("/api", on_the_router()), "/api/old-keys"),
        (Router::new().nest_service("/api", around_it()), "/api/old-keys"),
        (Router::new().fallback_service(nested), "/old-user"),
    ] {
        assert_guards(&on_axum::serve(router), path);
    }
    let app = on_axum::serve(Router::new().fallback_service(on_the_router()));
    assert_eq!(app.status(call("GET /admin/about").by("guest")), 200);
}

#[test]
fn on_axum_where_either_path_may_be_the_routed_one_both_must_be_allowed() {
    let router = Router::new().route("/admin/about", get(secret));
    let app = on_axum::serve(router.layer(on_axum::Layer::new(guarded_site())).layer(rewriter()));
    let ((), log) = logged(|| assert_guards(&app, "/admin/about"));
    assert_has(&log, &[r#"rewritten between "/admin/about" and "/about""#, "both must be allowed"]);
}

#[test]
fn on_actix_the_path_that_the_router_reads_is_judged() {
    let serve = |set: fn(&mut ServiceRequest, actix_web::http::Uri)| {
        let app = actix_web::App::new()
            .route("/admin", web::get().to(secret))
            .route("/admin/about", web::get().to(secret))
            .route("/about", web::get().to(ok))
            .default_service(web::to(async |request: actix_web::HttpRequest| {
                if request.path() == "/admin" { secret().await } else { "absent" }
            }))
            .wrap(actix::Layer::new(guarded_site()));
        actix::serve(app.wrap_fn(move |mut request, next| {
            let uri = rewrite(request.path()).parse().unwrap();
            set(&mut request, uri);
            next.call(request)
        }))
    };
    let only_match_info = serve(|request, uri| request.match_info_mut().get_mut().update(&uri));
    assert_guards(&only_match_info, "/old-admin");
    assert_eq!(only_match_info.status(call("GET /admin/about").by("guest")), 200);
    let only_the_uri = serve(|request, uri| request.head_mut().uri = uri);
    assert_guards(&only_the_uri, "/admin/about");
    assert_guards(&only_the_uri, "/old-admin");
}

#[test]
fn a_plain_path_that_is_rewritten_to_an_untidy_one_does_not_get_past_a_guarded_route() {
    let routes = on_axum::Guarded::new()
        .get("/files/private/{name}", secret, acl_axum::on("vault"))
        .get("/files/{*rest}", secret, acl_axum::public());
    let rewritten = rewriter().layer(routes.guard(on_axum::Layer::new(guarded_site())));
    let app = on_axum::serve(Router::new().fallback_service(rewritten));
    assert_eq!(app.status(call("GET /old-pay")), 400);
}
