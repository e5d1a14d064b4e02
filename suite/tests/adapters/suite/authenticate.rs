//! The caller comes from a function that takes extractors.

use acl_core::{All, Roles, on, on_object, public};

use super::app::{
    Access, Guarded, Layer, claims, existing_router, failure, guard, guard_behind, mountable,
};
use crate::documents::{Doc, editor, policy};
use crate::exchange::{App, Call, Claims, User, call, ok};
use crate::log::{assert_has, logged};

fn layer() -> Layer {
    let mut acl = policy();
    acl.remove_forbid(All, "docs", "read").unwrap();
    Layer::new(acl)
}

/// The user's name is their one role.
async fn caller(User(name): User) -> Roles {
    Roles::new([name])
}

fn by(user: &'static str, line: &str) -> Call {
    call(line).header("x-user", user)
}

fn every_kind(layer: Layer) -> App {
    let routes = Guarded::new()
        .get("/before", ok, on("docs"))
        .get("/open", ok, public())
        .authenticate(caller)
        .get("/docs/{id}", ok, on_object::<Doc>())
        .mount("/mounted", existing_router(), on("docs"))
        .nest("/nested", Guarded::new().get("/docs", ok, on("docs")))
        .fallback(ok, on("docs"));
    guard(routes, layer)
}

const LINES: [&str; 5] =
    ["GET /before", "GET /docs/2", "GET /mounted/keys", "GET /nested/docs", "GET /elsewhere"];

#[test]
fn it_runs_once_on_every_route_that_is_not_public() {
    let app = every_kind(layer());
    for line in LINES {
        let statuses = ["viewer", "stranger"].map(|user| app.status(by(user, line)));
        assert_eq!((statuses, User::lookups()), ([200, 403], 2), "{line}");
    }
    assert_eq!((app.status(call("GET /open")), User::lookups()), (200, 0));
}

#[test]
fn a_rejection_is_the_response_in_report_only_mode_too() {
    for app in [layer(), layer().report_only()].map(every_kind) {
        for line in LINES {
            let answer = app.send(call(line));
            let found = (answer.status, answer.header("location"), answer.ran);
            assert_eq!(found, (303, Some("/login"), false), "{line}");
        }
    }
    let routes = Guarded::new().get("/docs", ok, on("docs")).authenticate(caller);
    assert_eq!(guard_behind(layer().defer_all(), routes, layer()).status(call("GET /docs")), 303);
}

#[test]
fn none_has_not_signed_in_and_an_error_is_the_response() {
    let find = async |User(name): User| match &*name {
        "down" => Err(failure(502)),
        name => Ok((name != "nobody").then(|| Roles::new([name]))),
    };
    let routes = || Guarded::new().get("/docs", ok, on("docs"));
    let app = guard(routes().authenticate(find), layer());
    let (statuses, log) =
        logged(|| ["nobody", "viewer", "down"].map(|user| app.status(by(user, "GET /docs"))));
    assert!(statuses == [401, 200, 502] && !log.contains("no request has had"), "{log}");
    let app = guard(routes().authenticate(async || None::<Roles>), layer().anonymous("viewer"));
    assert_eq!(app.status(call("GET /docs")), 200);
}

#[test]
fn the_handler_has_the_caller_the_body_and_what_the_extractor_left() {
    let who = async |access: Access| format!("{:?}", access.caller().and_then(Roles::user));
    let routes = Guarded::new().put("/docs/{id}", claims, on_object::<Doc>());
    let routes = routes.get("/docs/{id}", who, on_object::<Doc>());
    let app = guard(routes.authenticate(async |_: User| editor()), layer());
    assert_eq!(app.send(by("any", "PUT /docs/1").json("[1]")).body, "left [1]");
    assert_eq!(app.send(by("any", "GET /docs/1")).body, r#"Some("7")"#);
}

#[test]
fn nested_and_merged_routes_keep_their_own() {
    let own = |path| {
        Guarded::new().authenticate(async || Roles::new(["viewer"])).get(path, ok, on("docs"))
    };
    let routes = Guarded::new().nest("/v1", own("/a")).authenticate(caller).merge(own("/b"));
    let app = guard(routes.get("/c", ok, on("docs")), layer());
    assert_eq!(
        ["GET /v1/a", "GET /b", "GET /c"].map(|line| app.status(call(line))),
        [200, 200, 303]
    );
    // Nor does it spread from them to their neighbours.
    let routes = Guarded::new().merge(own("/b")).get("/c", ok, on("docs"));
    let (app, log) = logged(|| guard(routes, layer()));
    assert_has(&log, &["GET /c: nested or merged routes have `authenticate`"]);
    assert_eq!(app.status(call("GET /c")), 401);
}

#[test]
fn a_caller_that_other_middleware_has_left_is_a_logged_500() {
    for app in [layer(), layer().report_only()].map(every_kind) {
        for line in LINES {
            let (status, log) = logged(|| app.status(by("viewer", line).by("viewer")));
            assert_eq!(status, 500, "{line}");
            assert_has(&log, &["ERROR", "keep one source of callers"]);
        }
    }
}

#[test]
#[should_panic = "`authenticate` and `roles_from` both give the caller"]
fn with_roles_from_it_stops_start_up() {
    every_kind(layer().roles_from(|Claims(role)| Roles::new([role])));
}

#[test]
#[should_panic = "have `authenticate` already"]
fn so_does_a_second_function() {
    let _ = Guarded::new().authenticate(caller).authenticate(caller);
}

#[test]
fn without_it_the_log_says_that_an_extractor_comes_too_late() {
    let app = guard(Guarded::new().get("/docs", async |_: User| "ok", on("docs")), layer());
    let (_, log) = logged(|| app.send(by("viewer", "GET /docs")));
    assert_has(&log, &["give it to `Routes::authenticate`"]);
}

#[test]
fn a_check_behind_a_public_route_is_warned_of_once() {
    let menu = async |access: Access| access.can("docs", "read").to_string();
    let inner = || {
        mountable(Guarded::new().get("/docs", ok, on("docs")).get("/open", ok, public()), layer())
    };
    for line in ["GET /menu", "GET /inner/docs"] {
        let routes = Guarded::new().get("/menu", menu, public()).mount("/inner", inner(), public());
        let app = guard(routes.get("/open", ok, public()).authenticate(caller), layer());
        let warnings = ["GET /open", "GET /inner/open", line, line].map(|line| {
            logged(|| app.send(by("viewer", line))).1.matches("behind a public route").count()
        });
        assert_eq!(warnings, [0, 0, 1, 0], "{line}");
    }
}

#[test]
fn a_guard_that_only_defers_is_no_such_check() {
    let inner = Guarded::new().fallback(ok, acl_core::by_path());
    let routes = Guarded::new().mount("", mountable(inner, layer().defer_all()), public());
    let app = guard(routes.authenticate(caller), layer());
    let (_, log) = logged(|| app.send(by("viewer", "GET /docs")));
    assert!(log.contains("by defer_all") && !log.contains("behind a public route"), "{log}");
}

#[test]
fn roles_from_on_another_guard_is_a_second_source_too() {
    let reading = || layer().roles_from(|Claims(role)| Roles::new([role]));
    let docs = || Guarded::new().get("/docs", ok, on("docs"));
    let mounted = Guarded::new().mount("", mountable(docs(), reading()), on("docs"));
    let through_a_gate = |routes, inner| {
        let between = Guarded::new().mount("", mountable(routes, inner), public());
        Guarded::new().mount("", mountable(between, layer()), on("docs"))
    };
    for app in [
        guard_behind(reading().defer_all(), docs().authenticate(caller), layer()),
        guard(mounted.authenticate(caller), layer()),
        guard(through_a_gate(docs().authenticate(caller), layer()), reading()),
        guard(through_a_gate(docs(), reading()).authenticate(caller), layer()),
    ] {
        let request = Call { claims: Some(Claims("viewer")), ..by("viewer", "GET /docs") };
        let (status, log) = logged(|| app.status(request));
        assert!(status == 500 && log.contains("keep one source of callers"), "{log}");
    }
}
