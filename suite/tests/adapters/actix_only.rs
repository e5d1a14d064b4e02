//! Where the middleware can stand in actix-web, and the attribute beside actix-web's own.

use acl_actix::{AclMiddleware, Routes, annotated, guarded, on, public, require};
use actix_web::http::Method;
use actix_web::middleware::DefaultHeaders;
use actix_web::web::{self, Json, Path};
use actix_web::{App, Responder, get, post};

use super::app::{file_server, guard, serve, surprising};
use crate::documents::{Doc, assert_only_showing_has_moved, with_help_for_support};
use crate::exchange::{call, ok, ran};
use crate::log::{assert_has, logged};
use crate::site::{Normaliser, SECRET, files, guarded_site, newsroom};

#[test]
fn on_a_scope_it_sees_the_full_path() {
    let scope = web::scope("/billing").route("/news", web::get().to(ok));
    let app = serve(App::new().service(scope.wrap(AclMiddleware::new(newsroom()))));
    assert_eq!(app.status(call("GET /billing/news").by("writer")), 403);
    assert_eq!(app.status(call("GET /billing/news").by("accountant")), 200);
    assert_eq!(app.status(call("GET /nowhere")), 404);
}

#[test]
fn on_a_resource_it_guards_that_resource_and_its_annotation() {
    let news = web::resource("/news").get(ok).wrap(require("publish"));
    let app = App::new().service(news.wrap(AclMiddleware::new(newsroom())));
    let app = serve(app.route("/open", web::get().to(ok)));
    assert_eq!(app.status(call("GET /news").by("publisher")), 200);
    assert_eq!(app.status(call("GET /news").by("writer")), 403);
    assert_eq!(app.status(call("GET /open")), 200);
}

#[test]
fn the_spellings_that_surprise_in_actix_do_reach_the_handler_when_allowed() {
    let files = files();
    let app = surprising(AclMiddleware::new(guarded_site()), files.path(), Normaliser::Inside);
    for line in
        ["GET /%61dmin", "POST /posts/import", "GET //admin", "GET /files/%70rivate/pay.txt"]
    {
        assert_eq!(app.send(call(line).by("administrator")).body, SECRET, "{line}");
    }
}

#[test]
fn the_attribute_works_above_and_below_a_route_attribute() {
    #[require("publish")]
    #[post("/news/{id}/above")]
    async fn above(id: Path<u8>, Json(n): Json<u8>) -> impl Responder {
        ran(format!("{id} {n}"))
    }

    #[post("/news/{id}/below")]
    #[require("publish")]
    async fn below(id: Path<u8>, Json(n): Json<u8>) -> actix_web::Result<String> {
        Ok(ran(format!("{id} {n}")))
    }

    let app = serve(App::new().service((above, below)).wrap(AclMiddleware::new(newsroom())));
    for line in ["POST /news/1/above", "POST /news/1/below"] {
        assert_eq!(app.send(call(line).by("editor").json("2")).body, "1 2");
        assert_eq!(app.status(call(line).by("writer").json("{")), 403);
    }
}

#[test]
fn handlers_with_route_attributes_are_guarded_with_their_options() {
    fn is_beta(context: &actix_web::guard::GuardContext<'_>) -> bool {
        context.head().headers.contains_key("beta")
    }

    #[guarded]
    #[get("/news/{id}", guard = "is_beta", wrap = "DefaultHeaders::new().add((\"x\", \"1\"))")]
    async fn beta() -> &'static str {
        ran("beta")
    }

    #[guarded]
    #[get("/news/{id}")]
    async fn show(id: Path<u8>, request: actix_web::HttpRequest) -> String {
        ran(request.url_for("publish", [id.to_string()]).unwrap().path().to_owned())
    }

    #[guarded]
    #[actix_web::route("/news/{id}/publish", method = "POST", method = "PUT")]
    #[require("publish", on = "news")]
    async fn publish() -> &'static str {
        ran("ok")
    }

    let api = Routes::new()
        .service(beta, on("billing"))
        .service(show, on("news"))
        .service(publish, annotated());
    let routes = Routes::new().nest("/v1", api);
    assert_eq!(routes.list()[3].to_string(), "PUT /v1/news/{id}/publish: publish on news");
    let app = guard(routes, AclMiddleware::new(newsroom()));
    assert_eq!(app.send(call("GET /v1/news/7")).body, "/v1/news/7/publish");
    let as_beta = || call("GET /v1/news/7").header("beta", "1");
    assert_eq!(app.status(as_beta()), 401);
    assert_eq!(app.send(as_beta().by("accountant")).header("x"), Some("1"));
    assert_eq!(app.status(call("PUT /v1/news/7/publish").by("publisher")), 200);
    assert_eq!(app.status(call("POST /v1/news/7/publish").by("writer")), 403);
}

#[test]
fn guarded_routes_work_in_a_scope_with_data_and_a_routes_middleware_runs_after_the_check() {
    let route = web::to(async |name: web::ThinData<&'static str>| ran(name.0))
        .wrap(DefaultHeaders::new().add(("x", "1")));
    let routes = Routes::new().route(Method::GET, "/billing", route, on("billing"));
    let scope = web::scope("/v1").configure(routes.guard(AclMiddleware::new(newsroom())));
    let app = serve(App::new().app_data(web::ThinData("site")).service(scope));
    let [allowed, refused] =
        ["accountant", "writer"].map(|role| app.send(call("GET /v1/billing").by(role)));
    assert_eq!((&*allowed.body, allowed.header("x")), ("site", Some("1")));
    assert_eq!((refused.status, refused.header("x")), (403, None));
}

#[test]
fn a_guarded_websocket_opens_only_for_whoever_may_read() {
    let handshake = async |request: actix_web::HttpRequest| {
        actix_http::ws::handshake(request.head())
            .map(|mut it| actix_web::HttpResponse::from(it.finish()))
            .unwrap()
    };
    let app = guard(
        Routes::new().get("/socket", handshake, on("billing")),
        AclMiddleware::new(newsroom()),
    );
    let open = call("GET /socket").header("connection", "upgrade").header("upgrade", "websocket");
    let open = open
        .header("sec-websocket-version", "13")
        .header("sec-websocket-key", "YSBrZXkgb2Ygc2l4dGVlbg==");
    assert_eq!(
        ["accountant", "writer"].map(|role| app.send(open.clone().by(role)).status),
        [101, 403]
    );
}

#[test]
fn a_mistake_in_the_routes_stops_a_real_server_from_starting() {
    let start = || {
        let app = || {
            App::new().configure(
                Routes::new().get("/", ok, on("nwes")).guard(AclMiddleware::new(newsroom())),
            )
        };
        let server = actix_web::HttpServer::new(app).workers(1).bind(("127.0.0.1", 0)).unwrap();
        let run = async {
            actix_web::rt::time::timeout(std::time::Duration::from_secs(60), server.run()).await
        };
        actix_web::rt::System::new().block_on(run)
    };
    let ended = std::thread::spawn(start).join();
    assert!(matches!(ended, Err(_) | Ok(Ok(Err(_)))), "it went on serving: {ended:?}");
}

#[test]
fn an_untidy_path_does_not_get_past_a_regex_to_the_file_server_below() {
    let folder = files();
    for pattern in ["/files/{path:private/.*}", "/files/{path:.*}/pay.txt"] {
        let routes = Routes::new().get(pattern, ok, on("vault"));
        let routes = routes.mount("/files", file_server(folder.path()), public());
        let app = guard(routes, AclMiddleware::new(guarded_site()));
        assert_eq!(app.status(call("GET /files/private%2Fpay.txt")), 400, "{pattern}");
        assert_eq!(app.status(call("GET /files/private/pay.txt").by("guest")), 403);
        assert_eq!(app.send(call("GET /files/caf%C3%A9.txt")).status, 200);
    }
}

#[test]
fn a_wrong_method_reaches_no_mount_however_its_prefix_is_written() {
    for prefix in ["/{folder}", "files"] {
        let open = web::resource("/{name}").to(ok);
        let routes =
            Routes::new().put("/{site}/{name}", ok, on("vault")).mount(prefix, open, public());
        let app = guard(routes, AclMiddleware::new(guarded_site()));
        assert_eq!(app.status(call("GET /files/keys")), 405, "{prefix}");
    }
}

#[test]
fn a_mount_that_is_never_reached_is_warned_of() {
    let warned = |routes: Routes| {
        let routes = routes.mount("/{b}/private", web::scope(""), on("vault"));
        logged(|| guard(routes, AclMiddleware::new(guarded_site()))).1
    };
    assert_has(
        &warned(Routes::new().mount("/{a}/private", web::scope(""), public())),
        &["two mounts"],
    );
    assert_has(
        &warned(Routes::new().get("/{all:.*}", ok, public())),
        &["is tried before the mount"],
    );
    assert_eq!(warned(Routes::new().put("/{b}/private/{all:.*}", ok, on("vault"))), "");
}

#[test]
fn a_handler_that_an_earlier_one_hides_is_warned_of() {
    let warnings = |first, second| {
        let routes = Routes::new().get(first, ok, public()).get(second, ok, on("vault"));
        logged(|| guard(routes, AclMiddleware::new(guarded_site())))
            .1
            .matches("is tried before")
            .count()
    };
    assert_eq!([warnings("/u/{id}", "/u/admin"), warnings("/u/{a}", "/u/{b}")], [1; 2]);
    assert_eq!([warnings("/u/admin", "/u/{id}"), warnings("/u/{id}", "/u/{id}/x")], [0; 2]);
}

#[test]
fn a_second_fallback_is_warned_of_with_the_one_that_is_reached() {
    let twice = || Routes::new().fallback(ok, on("billing")).fallback(ok, public());
    for (prefix, reached, status) in [("", "last", 200), ("/v1", "first", 401)] {
        let (app, log) =
            logged(|| guard(Routes::new().nest(prefix, twice()), AclMiddleware::new(newsroom())));
        assert_has(&log, &["WARN", &format!("two fallbacks, and only the {reached} is reached")]);
        assert_eq!(app.status(call("GET /v1/x")), status);
    }
}

#[test]
fn checks_in_a_blocking_thread_count_for_the_request_and_refuse_through_the_hook() {
    use crate::documents::{docs, editor, policy};
    async fn edit(access: acl_actix::Access, id: Path<usize>) -> actix_web::Result<&'static str> {
        let access = access.to_send();
        web::block(move || access.require(&docs()[*id - 1], "update")).await??;
        Ok(ran("ok"))
    }
    let routes = || {
        let routes = Routes::new().put("/each/{id}", edit, on("docs").per_object());
        routes.get("/loaded/{id}", edit, acl_actix::on_object::<Doc>())
    };
    let hook = |it: acl_actix::Refusal, head: &actix_web::HttpRequest| {
        (format!("{} at {}", it.privilege().unwrap(), head.path()), it.status())
    };
    let layer = || AclMiddleware::new(policy());
    let [plain, hooked] = [layer(), layer().on_refusal(hook)].map(|it| guard(routes(), it));
    for start in ["PUT /each", "GET /loaded"] {
        let by_editor = |id| call(&format!("{start}/{id}")).by_caller(editor());
        assert_eq!([1, 2].map(|id| plain.status(by_editor(id))), [200, 403]);
        let answer = hooked.send(by_editor(2));
        assert_eq!((answer.status, answer.body), (403, format!("update at {}/2", &start[4..])));
    }
}

#[test]
fn the_function_that_authenticates_never_gets_the_body() {
    let find = async |body: String| acl_actix::Roles::new([format!("viewer{body}")]);
    let routes = Routes::new().get("/docs", async |body: String| body, on("docs"));
    let mut acl = crate::documents::policy();
    acl.remove_forbid(acl_core::All, "docs", "read").unwrap();
    let app = guard(routes.authenticate(find), AclMiddleware::new(acl));
    assert_eq!(app.send(call("GET /docs").json("[1]")).body, "[1]");
}

#[test]
fn beside_a_fallback_allow_lists_head_and_the_methods_of_every_pattern_that_matches() {
    let routes = Routes::new().get("/news/{id}", ok, public()).post("/news/import", ok, public());
    let routes = routes.get("/{section}/import", ok, public()).fallback(ok, public());
    let answer = guard(routes, AclMiddleware::new(newsroom())).send(call("PUT /news/import"));
    assert_eq!((answer.status, answer.header("allow")), (405, Some("GET, HEAD, POST")));
}

#[test]
fn guarded_knows_the_attribute_for_query() {
    #[guarded]
    #[actix_web::query("/news")]
    async fn search() -> &'static str {
        ran("found")
    }
    let routes = Routes::new().service(search, require("read").on("billing"));
    let app = guard(routes, AclMiddleware::new(newsroom()));
    assert_eq!(app.status(call("QUERY /news").by("accountant")), 200);
    assert_eq!(app.status(call("QUERY /news").by("writer")), 403);
}

#[test]
fn guarded_routes_stand_before_those_that_are_still_under_the_middleware() {
    let middleware = AclMiddleware::new(with_help_for_support());
    let moved = Routes::new().get("/docs/{id}", ok, acl_actix::on_object::<Doc>());
    let rest =
        web::scope("").route("/docs/{id}", web::delete().to(ok)).route("/help", web::get().to(ok));
    let app =
        serve(App::new().configure(moved.guard(middleware.clone())).service(rest.wrap(middleware)));
    assert_only_showing_has_moved(&app);
}
