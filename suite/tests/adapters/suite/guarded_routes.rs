use std::panic::{AssertUnwindSafe, catch_unwind};

use acl_core::{Acl, All, SharedAcl, by_path, on, public};

use super::app::{
    self, Access, Guarded, Head, Layer, Refusal, annotated, guard, guard_behind, require, response,
};
use crate::exchange::{call, ok, ran};
use crate::log::{assert_has, logged};
use crate::site::{SECRET, files, guarded_site, newsroom, secret};

#[require("publish", on = "news")]
async fn publish() -> &'static str {
    ran("ok")
}

#[require("publish", on = "news")]
#[require("read", on = "billing")]
async fn sponsor(_: Access) -> &'static str {
    ran("ok")
}

fn api() -> Guarded {
    let api = Guarded::new()
        .get("/news", ok, on("news"))
        .post("/news", ok, on("news"))
        .post("/news/{id}/archive", ok, require("publish").on("news"))
        .post("/news/{id}/publish", publish, annotated())
        .post("/news/{id}/sponsor", sponsor, annotated())
        .get("/news-export", ok, on("billing"))
        .get("/health", ok, public());
    Guarded::new().nest("/api/v1", api)
}

fn start_up_error(routes: Guarded, acl: Acl) -> String {
    let panic = catch_unwind(AssertUnwindSafe(|| guard(routes, Layer::new(acl)))).err().unwrap();
    panic.downcast_ref::<String>().unwrap().clone()
}

#[test]
fn each_route_needs_what_it_says_whatever_its_prefix() {
    let app = guard(api(), Layer::new(newsroom()));
    for (line, role, status) in [
        ("GET /api/v1/news", "", 200),
        ("HEAD /api/v1/news", "", 200),
        ("POST /api/v1/news", "writer", 200),
        ("POST /api/v1/news", "publisher", 403),
        ("POST /api/v1/news/7/archive", "publisher", 200),
        ("POST /api/v1/news/7/archive", "writer", 403),
        ("GET /api/v1/news-export", "writer", 403),
        ("HEAD /api/v1/news-export", "writer", 403),
        ("GET /api/v1/news-export", "accountant", 200),
    ] {
        assert_eq!(app.status(call(line).by(role)), status, "{line} by {role}");
    }
    assert_eq!(app.status(call("GET /api/v1/health")), 200);
    assert_eq!(app.status(call("POST /api/v1/news")), 401);
}

#[test]
fn an_annotation_stands_in_place_of_the_methods_privilege_and_is_decided_once() {
    let app = guard(api(), Layer::new(newsroom()));
    let (status, log) = logged(|| app.status(call("POST /api/v1/news/7/publish").by("publisher")));
    assert_eq!((status, log.lines().count()), (200, 1), "{log}");
    assert_has(&log, &[r#"the route "POST /api/v1/news/{id}/publish" asks for publish on news"#]);
    assert_eq!(app.status(call("POST /api/v1/news/7/publish").by("writer")), 403);
    for (roles, status) in [("publisher", 403), ("accountant", 403), ("publisher,accountant", 200)]
    {
        assert_eq!(app.status(call("POST /api/v1/news/7/sponsor").by(roles)), status);
    }
}

#[test]
fn unknown_paths_and_methods_stay_the_frameworks() {
    let app = guard(api(), Layer::new(newsroom()));
    assert_eq!(app.status(call("GET /nowhere")), 404);
    assert_eq!(app.status(call("GET /api/v1/news/7")), 404);
    let answer = app.send(call("DELETE /api/v1/news"));
    assert!(answer.status == 405 && answer.header("allow").unwrap().contains("POST"), "{answer:?}");
}

#[test]
fn a_guarded_path_does_not_shadow_a_later_plain_route() {
    let routes = || Guarded::new().get("/login", ok, public()).get("/{page}", ok, public());
    let layer = || Layer::new(guarded_site());
    let alone = Guarded::new().get("/{page}", ok, public());
    for routes in [alone, routes(), routes().fallback(secret, public())] {
        assert_eq!(guard_behind(layer(), routes, layer()).send(call("POST /login")).body, "ok");
    }
}

#[test]
fn a_wrong_method_reaches_neither_a_fallback_nor_a_mount() {
    let routes = || Guarded::new().get("/old/{page}", ok, public());
    for routes in
        [routes().fallback(secret, public()), routes().mount("/", app::existing_router(), public())]
    {
        let answer = guard(routes, Layer::new(newsroom())).send(call("PUT /old/keys"));
        assert!(
            answer.status == 405 && answer.header("allow").unwrap().contains("GET"),
            "{answer:?}"
        );
    }
}

#[test]
fn a_privilege_outside_the_list_is_refused_whoever_asks() {
    let handler = async |access: Access| access.require("news", "delte").map(|()| ran("ok"));
    let mut acl = Acl::new();
    acl.add_resource("news")
        .unwrap()
        .allow(All, All, All)
        .unwrap()
        .declare_privileges(["delete"])
        .unwrap();
    assert_eq!(
        guard(Guarded::new().get("/", handler, public()), Layer::new(acl)).status(call("GET /")),
        401
    );
}

#[test]
fn every_mistaken_id_stops_start_up_at_once_with_its_route_and_the_nearest_name() {
    #[require("publish")]
    async fn homeless() -> &'static str {
        "ok"
    }
    let mut acl = newsroom();
    acl.declare_privileges(["read", "create", "update", "publish"]).unwrap();
    let routes = Guarded::new()
        .get("/a", ok, on("nwes"))
        .post("/b", ok, require("pubish").on("news"))
        .post("/c", ok, require("publish"))
        .post("/d", homeless, annotated());
    assert_has(
        &start_up_error(Guarded::new().nest("/v1", routes), acl),
        &[
            r#"GET /v1/a: unknown resource "nwes"; did you mean "news"?"#,
            r#"POST /v1/b: unknown privilege "pubish"; did you mean "publish"?"#,
            "POST /v1/c: publish is required on no resource",
            "POST /v1/d: publish is required on no resource",
        ],
    );
}

#[test]
fn a_privilege_that_is_undeclared_and_that_no_rule_names_is_warned_of() {
    let routes = Guarded::new().post("/b", ok, require("pubish").on("news"));
    let (_, log) = logged(|| guard(routes, Layer::new(newsroom())));
    assert_has(
        &log,
        &["WARN", r#"POST /b: no rule names the privilege pubish; did you mean "publish"?"#],
    );
}

#[test]
fn after_a_reload_that_lacks_an_id_its_routes_refuse_and_the_log_says_so_once() {
    let shared = SharedAcl::new(newsroom());
    let app = guard(
        Guarded::new().get("/a", ok, on("billing")).get("/b", ok, on("news")),
        Layer::new(&shared),
    );
    let ((), log) = logged(|| {
        shared
            .update(|acl| acl.remove_resource("billing")?.allow(All, All, All).map(drop))
            .unwrap();
        (0..3).for_each(|_| assert_eq!(app.status(call("GET /a").by("accountant")), 403));
        assert_eq!(app.status(call("GET /b")), 200);
    });
    assert_eq!(log.matches("ERROR").count(), 1, "{log}");
    shared.replace(newsroom());
    assert_eq!(app.status(call("GET /a").by("accountant")), 200);
}

#[test]
fn no_order_of_methods_on_a_path_leaves_a_handler_unguarded() {
    let steps: [fn(Guarded) -> Guarded; 4] = [
        |routes| routes.any("/x", secret, require("read").on("billing")),
        |routes| routes.get("/x", ok, public()),
        |routes| routes.head("/x", ok, require("publish").on("news")),
        |routes| routes.merge(Guarded::new().post("/x", ok, on("news"))),
    ];
    for seed in 0..24 {
        let mut steps = steps;
        fastrand::Rng::with_seed(seed).shuffle(&mut steps);
        let app = guard(
            steps.iter().fold(Guarded::new(), |routes, step| step(routes)),
            Layer::new(newsroom()),
        );
        for (method, allowed) in
            [("GET", ""), ("HEAD", "publisher"), ("POST", "writer"), ("PURGE", "accountant")]
        {
            for role in ["publisher", "writer", "accountant"] {
                let expected = if allowed.is_empty() || role == allowed { 200 } else { 403 };
                assert_eq!(
                    app.status(call(&format!("{method} /x")).by(role)),
                    expected,
                    "{method} {role}"
                );
            }
        }
    }
}

#[test]
fn conditions_see_the_frameworks_decoded_parameters_also_from_a_prefix() {
    async fn checking(access: Access) -> Result<&'static str, Refusal> {
        access.require("news", "read").map(|()| ran("ok"))
    }
    let mut acl = Acl::new();
    acl.add_resource("news").unwrap();
    acl.add_condition("mine", |query| {
        Ok(query.param("org")? == "a/b c" && query.param("id")? == "7")
    })
    .unwrap();
    acl.allow_if(All, "news", "read", "mine").unwrap();
    let inner =
        Guarded::new().get("/news/{id}", ok, on("news")).get("/own/{id}", checking, public());
    let app = guard(Guarded::new().nest("/orgs/{org}", inner), Layer::new(acl));
    for route in ["news", "own"] {
        assert_eq!(app.status(call(&format!("GET /orgs/a%2Fb%20c/{route}/7"))), 200);
        assert_eq!(app.status(call(&format!("GET /orgs/a%2Fb%20c/{route}/8"))), 401);
        assert_eq!(app.status(call(&format!("GET /orgs/%FF/{route}/7"))), 400);
    }
}

#[test]
fn a_mount_and_a_fallback_take_a_need_and_by_path_leaves_them_to_the_patterns() {
    let folder = files();
    let routes = Guarded::new()
        .fallback(ok, on("vault"))
        .mount("/files", app::file_server(folder.path()), by_path())
        .mount("/old", app::existing_router(), on("vault"))
        .get("/old/open", ok, public())
        .nest("/docs", Guarded::new().fallback(ok, public()));
    let app = guard(routes, Layer::new(guarded_site()));
    for path in ["/files/caf%C3%A9.txt", "/old/open", "/docs/any/thing"] {
        assert_eq!(app.send(call(&format!("GET {path}")).by("guest")).body, "ok", "{path}");
    }
    for path in ["/files/private/pay.txt", "/files//private%2Fpay.txt", "/old/keys", "/elsewhere"] {
        assert_eq!(app.status(call(&format!("GET {path}")).by("guest")), 403, "{path}");
    }
    for path in ["/files/private/pay.txt", "/old/keys"] {
        assert_eq!(app.send(call(&format!("GET {path}")).by("administrator")).body, SECRET);
    }
}

#[test]
fn settings_hooks_and_further_annotations_work_as_under_the_middleware() {
    #[require("publish")]
    async fn further() -> &'static str {
        ran("ok")
    }
    let routes = || {
        Guarded::new().post("/a", further, on("news")).put("/b", ok, on("news")).post(
            "/c",
            further,
            public(),
        )
    };
    let layer = Layer::new(newsroom()).anonymous("writer").method("PUT", "publish");
    let app = guard(routes(), layer.on_refusal(|_, _: &Head| response(303, "/login")));
    for (line, role, status) in [
        ("POST /a", "editor", 200),
        ("POST /a", "", 303),
        ("POST /a", "publisher", 303),
        ("PUT /b", "publisher", 200),
        ("POST /c", "editor", 303),
    ] {
        assert_eq!(app.status(call(line).by(role)), status, "{line} by {role}");
    }
    assert_eq!(guard(routes(), Layer::new(newsroom()).report_only()).status(call("PUT /b")), 200);
}

#[test]
fn the_routes_can_be_listed() {
    let routes = api().mount("/files", app::existing_router(), by_path()).fallback(ok, public());
    assert_eq!(
        Vec::from_iter(routes.list().iter().map(ToString::to_string)),
        [
            "GET /api/v1/news: the method's privilege on news",
            "POST /api/v1/news: the method's privilege on news",
            "POST /api/v1/news/{id}/archive: publish on news",
            "POST /api/v1/news/{id}/publish: publish on news",
            "POST /api/v1/news/{id}/sponsor: publish on news, and read on billing",
            "GET /api/v1/news-export: the method's privilege on billing",
            "GET /api/v1/health: public",
            "ANY /files/*: by path",
            "ANY /*: public",
        ]
    );
}
