//! Where the layer can stand in axum and tower, and the attribute beside axum's own.

use std::task::{Context, Waker};

use acl_axum::{AclLayer, Roles, Routes, annotated, on, public, require};
use axum::extract::{Path, Request, State};
use axum::handler::Handler;
use axum::routing::{get, post};
use axum::{Json, Router};
use tower::{Service, ServiceBuilder, ServiceExt, service_fn};

use super::app::{guard, request, serve, surprising};
use crate::documents::{Doc, assert_only_showing_has_moved, with_help_for_support};
use crate::exchange::{call, ok, ran};
use crate::site::{Normaliser, SECRET, files, guarded_site, newsroom, organisations};

#[test]
fn as_a_route_layer_it_guards_routes_and_leaves_404_alone() {
    let router = Router::new().route("/news", get(ok).post(ok));
    let app = serve(router.route_layer(AclLayer::new(newsroom())));
    assert_eq!(app.status(call("GET /news")), 200);
    assert_eq!(app.status(call("POST /news")), 401);
    assert_eq!(app.status(call("GET /nowhere")), 404);
}

#[test]
fn in_a_nested_router_it_sees_the_full_path() {
    let inner = || Router::new().route("/news", get(ok)).layer(AclLayer::new(newsroom()));
    let app = serve(Router::new().nest("/billing", inner()).nest_service("/other", inner()));
    assert_eq!(app.status(call("GET /billing/news").by("writer")), 403);
    assert_eq!(app.status(call("GET /billing/news").by("accountant")), 200);
    assert_eq!(app.status(call("GET /other/news").by("writer")), 403);
}

#[test]
fn in_a_service_builder_it_passes_back_pressure_on() {
    let inner = service_fn(|_: Request| async { Ok::<_, std::convert::Infallible>("ok") });
    let builder = ServiceBuilder::new().layer(AclLayer::new(newsroom())).concurrency_limit(1);
    let mut service = builder.service(inner);
    let context = &mut Context::from_waker(Waker::noop());
    assert!(service.poll_ready(context).is_ready());
    let in_flight = service.call(request(call("GET /news")));
    assert!(service.poll_ready(context).is_pending());
    drop(in_flight);
    assert!(service.poll_ready(context).is_ready());
}

#[test]
fn the_spellings_that_surprise_in_axum_do_reach_the_handler_when_allowed() {
    let files = files();
    let app = surprising(AclLayer::new(guarded_site()), files.path(), Normaliser::Absent);
    for target in [
        "/users/%6De",
        "/files/private%2Fpay.txt",
        "/files//private/pay.txt",
        "/files/%70rivate/pay.txt",
    ] {
        assert_eq!(app.send(call(&format!("GET {target}")).by("administrator")).body, SECRET);
    }
    let unchecked = AclLayer::new(guarded_site()).report_only();
    let app = surprising(unchecked, files.path(), Normaliser::Absent);
    assert_eq!(app.send(call("GET /files/./private/pay.txt")).body, SECRET);
}

#[test]
fn the_attribute_works_above_and_below_debug_handler() {
    #[require("publish")]
    #[axum::debug_handler]
    async fn above(State(name): State<String>, Path(id): Path<u8>, Json(n): Json<u8>) -> String {
        ran(format!("{name} {id} {n}"))
    }

    #[axum::debug_handler]
    #[require("publish")]
    async fn below(State(name): State<String>, Path(id): Path<u8>, Json(n): Json<u8>) -> String {
        ran(format!("{name} {id} {n}"))
    }

    #[require("publish")]
    #[axum::debug_handler]
    async fn bare() -> impl axum::response::IntoResponse {
        ran("site 1 2")
    }

    let router = Router::new()
        .route("/news/{id}/above", post(above))
        .route("/news/{id}/below", post(below))
        .route("/news/{id}/bare", post(bare));
    let app = serve(router.with_state("site".into()).layer(AclLayer::new(newsroom())));
    for line in ["POST /news/1/above", "POST /news/1/below", "POST /news/1/bare"] {
        assert_eq!(app.send(call(line).by("editor").json("2")).body, "site 1 2");
        assert_eq!(app.status(call(line).by("writer").json("{")), 403);
    }
}

/// What the manual's table of forms says of axum.
#[test]
fn route_layer_leaves_any_and_fallbacks_unchecked_and_layer_does_not() {
    let status = |router: Router, line| serve(router).send(call(line).by("writer")).status;
    let both = || axum::routing::any(ok).post(ok);
    let news = |route| Router::new().route("/news", route).layer(AclLayer::new(newsroom()));
    assert_eq!(status(news(both().route_layer(require("publish"))), "GET /news"), 200);
    assert_eq!(status(news(both().layer(require("publish"))), "GET /news"), 403);

    let open = || Router::new().route("/news", get(ok)).fallback(ok);
    assert_eq!(status(open().route_layer(AclLayer::new(newsroom())), "GET /billing"), 200);
    assert_eq!(status(open().layer(AclLayer::new(newsroom())), "GET /billing"), 403);
}

#[test]
fn guarded_routes_take_state_layers_and_merges_and_a_routes_layer_runs_after_the_check() {
    #[require("publish", on = "news")]
    async fn stateful(State(name): State<String>, Path(id): Path<u8>) -> String {
        ran(format!("{name} {id}"))
    }
    let cache =
        axum::middleware::from_fn(async |_: Request, _: axum::middleware::Next| ran("cached"));
    let counted =
        Routes::new().get("/count", async |State(n): State<u8>| ran(n.to_string()), public());
    let routes = Routes::new()
        .post("/news/{id}", stateful, annotated())
        .get("/billing", ok.layer(cache), on("billing"))
        .service("/service", service_fn(async |_| Ok(ran("served"))), on("billing"))
        .merge(counted.with_state(3));
    let router = routes.guard(AclLayer::new(newsroom())).with_state("site".to_owned());
    let app = serve(Router::new().route("/open", get(ok)).merge(router));
    for (line, role, body) in [
        ("POST /news/7", "publisher", "site 7"),
        ("GET /billing", "accountant", "cached"),
        ("GET /service", "accountant", "served"),
    ] {
        assert_eq!(app.send(call(line).by(role)).body, body);
        assert_eq!(app.status(call(line).by("writer")), 403);
    }
    assert_eq!(
        (app.send(call("GET /count")).body, app.status(call("GET /open"))),
        ("3".into(), 200)
    );
}

#[test]
fn an_annotation_that_repeats_a_need_sees_the_parameters_of_any_router_further_in() {
    #[require("read", on = "issues")]
    async fn annotated() -> &'static str {
        ran("ok")
    }
    let need = || require("read").on("issues");
    let attributed = Router::new().route("/orgs/{org}", get(annotated));
    let layered = Router::new().route("/orgs/{org}", get(ok).route_layer(need()));
    let caller = Roles::new(["viewer"]).with_roles_in("org", "acme", ["banned"]);
    for inner in [attributed, layered] {
        let router = inner.clone();
        let passing_on = move |request: Request| router.clone().oneshot(request);
        for routes in [
            Routes::new().service("/orgs/{*rest}", inner, need()),
            Routes::new().get("/orgs/{*rest}", passing_on.clone(), need()),
            Routes::new().fallback(passing_on, need()),
        ] {
            let app = guard(routes, AclLayer::new(organisations()));
            let status =
                |org| app.status(call(&format!("GET /orgs/{org}")).by_caller(caller.clone()));
            assert_eq!(["globex", "acme"].map(status), [200, 403]);
        }
    }
}

#[test]
fn a_second_fallback_stops_start_up() {
    let twice =
        || Routes::new().fallback(ok, on("news")).merge(Routes::new().fallback(ok, public()));
    for prefix in ["", "/v1"] {
        let start = || guard(Routes::new().nest(prefix, twice()), AclLayer::new(newsroom()));
        assert!(std::panic::catch_unwind(start).is_err(), "{prefix}");
    }
}

#[test]
fn what_report_only_lets_past_on_object_does_not_bind_a_gate_further_in() {
    use crate::documents;
    let mut open = documents::policy();
    open.allow(acl_core::All, "docs", acl_core::All).unwrap();
    let inner = acl_axum::AclLayer::new(open).defer_all();
    let handler = axum::handler::Handler::layer(
        async |_: acl_axum::Checked<Doc>| crate::exchange::ran("ok"),
        inner,
    );
    let routes = acl_axum::Routes::new().get("/docs/{id}", handler, acl_core::on_object::<Doc>());
    let outer = acl_axum::AclLayer::new(documents::policy()).report_only();
    assert_eq!(super::app::guard(routes, outer).status(call("GET /docs/2")), 200);
}

/// Its state is the caller's one role.
fn authenticated_by_state() -> Routes<&'static str> {
    let with_other_state = Routes::new().get("/inner", ok, on("docs")).with_state("stranger");
    let own = Routes::new().authenticate(async |State(role): State<&str>| Roles::new([role]));
    Routes::new()
        .get("/plain", ok, on("docs"))
        .mount("/mounted", Router::new().fallback(ok), on("docs"))
        .service("/service", get(ok), on("docs"))
        .merge(with_other_state)
        .merge(own.with_state("banned").get("/own", ok, on("docs")))
        .authenticate(async |State(role): State<&str>| Roles::new([role]))
}

#[test]
fn the_function_that_authenticates_has_the_state_of_its_own_routes() {
    let mut acl = crate::documents::policy();
    acl.remove_forbid(acl_core::All, "docs", "read").unwrap();
    let layer = || AclLayer::new(acl.clone());
    let statuses = |router: Router| {
        let app = serve(router);
        let paths = ["plain", "mounted/x", "service", "inner", "own"];
        paths.map(|path| app.status(call(&format!("GET /{path}"))))
    };
    let expected = [200, 200, 200, 200, 403];
    assert_eq!(statuses(authenticated_by_state().guard(layer()).with_state("viewer")), expected);
    assert_eq!(statuses(authenticated_by_state().with_state("viewer").guard(layer())), expected);

    // With two copies, only a handler can tell which state is its own.
    let router = authenticated_by_state().guard(layer());
    let [first, second] = ["viewer", "stranger"].map(|role| router.clone().with_state(role));
    assert_eq!(statuses(first), [200, 500, 500, 500, 403]);
    assert_eq!(statuses(second), [403, 500, 500, 500, 403]);
}

#[test]
fn middleware_inside_a_mount_may_not_replace_the_caller_that_was_authenticated() {
    let layer = || AclLayer::new(newsroom());
    for (inside, status) in [(None, 200), (Some("editor"), 500)] {
        let mut inner = Routes::new().get("/news", ok, on("news")).guard(layer());
        if let Some(role) = inside {
            inner = inner.layer(axum::Extension(Roles::new([role])));
        }
        let routes = Routes::new().mount("/v1", inner, on("news"));
        let app = guard(routes.authenticate(async || Roles::new(["writer"])), layer());
        assert_eq!(app.status(call("GET /v1/news")), status);
    }
}

#[test]
fn guarded_routes_merge_with_those_that_are_still_under_the_middleware() {
    let layer = AclLayer::new(with_help_for_support());
    let moved = Routes::new().get("/docs/{id}", ok, acl_axum::on_object::<Doc>());
    let rest = Router::new().route("/docs/{id}", axum::routing::delete(ok)).route("/help", get(ok));
    let app = serve(rest.layer(layer.clone()).merge(moved.guard(layer)));
    assert_only_showing_has_moved(&app);
}

#[test]
fn a_route_on_a_mounts_own_prefix_is_refused_in_our_words_wherever_axum_would_refuse_it() {
    let route = |path| Routes::<()>::new().get(path, ok, public());
    let mount = |routes: Routes, prefix| routes.mount(prefix, Router::new(), public());
    for prefix in ["/a/files", "/a/files/"] {
        for path in [
            "/a/files",
            "/a/files/",
            "/a/files/{*rest}",
            "/a/files/{id}",
            "/a/files/{id}/x",
            "/a/files/{{x}}",
            "/a/files/x{id}",
            "/a/files/x",
            "/a/filesx",
        ] {
            let plain =
                || Router::<()>::new().route(path, get(ok)).nest_service(prefix, Router::new());
            let clashes = std::panic::catch_unwind(plain).is_err();
            let ways: [&dyn Fn() -> Routes; 4] = [
                &|| mount(route(path), prefix),
                &|| mount(Routes::new(), prefix).get(path, ok, public()),
                &|| route(path).merge(mount(Routes::new(), prefix)),
                &|| route(path).nest("/a", mount(Routes::new(), &prefix[2..])),
            ];
            for build in ways {
                let panic = std::panic::catch_unwind(std::panic::AssertUnwindSafe(build)).err();
                let is_ours = panic
                    .map(|it| it.downcast_ref::<String>().unwrap().contains("and the mount at"));
                assert_eq!(is_ours, clashes.then_some(true), "{path} {prefix}");
            }
        }
    }
}

#[test]
fn so_is_a_mount_on_anothers_prefix() {
    let prefixes = ["/f", "/f/", "/f/{id}", "/f/{id}/x", "/f/x", "/f/x{id}"];
    for (first, second) in prefixes.into_iter().flat_map(|it| prefixes.map(|other| (it, other))) {
        let plain = || Router::<()>::new().nest_service(first, Router::new());
        let clashes =
            std::panic::catch_unwind(|| plain().nest_service(second, Router::new())).is_err();
        let guarded = || Routes::<()>::new().mount(first, Router::new(), public());
        let panic =
            std::panic::catch_unwind(|| guarded().mount(second, Router::new(), public())).err();
        let is_ours =
            panic.map(|it| it.downcast_ref::<String>().unwrap().contains("and the mount at"));
        assert_eq!(is_ours, clashes.then_some(true), "{first} {second}");
    }
}

#[test]
fn a_mount_does_not_serve_the_paths_of_a_guarded_fallback_below_it() {
    let files = || Router::new().fallback(ok);
    for prefix in ["/f/private", "/f/{id}"] {
        let need = || acl_axum::on("news");
        for below in [Routes::new().fallback(ok, need()), Routes::new().mount("/", files(), need())]
        {
            let routes = Routes::new().mount("/f", files(), public()).nest(prefix, below);
            let routes =
                routes.get("/f/x", ok, public()).mount("/f/private/open", files(), public());
            let app = guard(routes, AclLayer::new(newsroom()));
            let status = |path| app.status(call(&format!("GET {path}")));
            assert_eq!(["/f/private", "/f/private/x", "/f/%70rivate/x"].map(status), [400; 3]);
            assert_eq!(["/f", "/f/x", "/f/private/open/x"].map(status), [200; 3]);
            assert_eq!(status("/f/other") == 200, prefix == "/f/private");
            let log = crate::log::logged(|| status("/f/private/x")).1;
            crate::log::assert_has(&log, &["has a guarded fallback's prefix"]);
        }
    }
}

#[test]
fn a_nested_fallback_is_hidden_only_by_what_is_wider_where_they_first_differ() {
    let files = || Router::new().fallback(ok);
    // The last two are for a service that is mounted at the root, and for a fallback handler.
    for (open, guarded, path, statuses) in [
        ("/f/{id}", "/f/private", "/f/private/x", [400, 400]),
        ("/{site}", "/admin", "/admin/x", [400, 400]),
        ("/{lang}/docs", "/admin", "/admin/docs/x", [400, 200]),
        ("/f/{*path}", "/f/private", "/f/private/x", [400, 200]),
        ("/{*path}", "/admin", "/admin/x", [400, 200]),
        ("/{*path}", "/admin", "/other/x", [200, 200]),
        ("/admin/open/{*path}", "/admin", "/admin/open/x", [200, 200]),
        ("/app/static", "/app/{owner}/{repo}", "/app/static/main.js", [200, 200]),
        ("/ui/assets", "/ui/{org}/admin", "/ui/assets/admin/main.js", [200, 200]),
    ] {
        let need = || acl_axum::on("news");
        let both = [Routes::new().mount("/", files(), need()), Routes::new().fallback(ok, need())];
        let answers = both.map(|nested| {
            let routes = match open.contains('*') {
                true => Routes::new().get(open, ok, public()),
                false => Routes::new().mount(open, files(), public()),
            };
            let app = guard(routes.nest(guarded, nested), AclLayer::new(newsroom()));
            app.status(call(&format!("GET {path}")))
        });
        assert_eq!(answers, statuses, "{open} {guarded}");
    }
}

#[test]
fn an_empty_parameter_with_a_prefix_does_not_lead_past_a_guarded_mount() {
    let (files, need) = (|| Router::new().fallback(ok), || acl_axum::on("news"));
    let open = || Routes::new().mount("/v{n}", files(), public());
    let nested = open().nest("/v{n}/private", Routes::new().mount("/", files(), need()));
    for (routes, tidy) in [(open().mount("/v{n}/private", files(), need()), 403), (nested, 400)] {
        let mut no_rules = acl_axum::Acl::new();
        no_rules.add_resource("news").unwrap();
        let app = guard(routes, AclLayer::new(no_rules));
        let status = |rest| app.status(call(&format!("GET /v/{rest}")).by("stranger"));
        let answers = ["x", "private/x", "%70rivate/x", "/private/x"].map(status);
        assert_eq!(answers, [200, tidy, 400, 400]);
    }
}

#[test]
fn an_empty_parameter_with_a_prefix_does_not_lead_past_its_pattern() {
    let policy = "
        version: 1
        resources: { site: , admin: }
        allow: [{ roles: '*', resources: site, privileges: read }]
        http: { routes: { '/{*rest}': site, '/v{n}/admin': admin } }";
    let acl = acl_axum::Acl::load_str(policy, acl_axum::Format::Yaml).unwrap();
    let router = Router::new().nest("/v{n}", Router::new().route("/admin", get(ok)));
    assert_eq!(serve(router.clone()).status(call("GET /v/admin")), 200);
    let app = serve(router.layer(AclLayer::new(acl)));
    let answers = ["GET /v1/admin", "GET /v/admin", "GET /v/x"].map(|it| app.status(call(it)));
    assert_eq!(answers, [401, 401, 404]);
}
