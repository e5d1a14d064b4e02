//! Guarded routes inside a gate that has left its requirement open.

use acl_core::{All, Roles, on, on_list, public};

use super::app::{
    Access, Checked, Filtered, Guarded, Head, Layer, Refusal, guard, guard_behind, mountable,
    require, response,
};
use crate::documents::{self, Doc};
use crate::exchange::{call, ok, ran};
use crate::site::{Issue, admin_of_acme, organisations};

async fn show(_: Checked<Issue>) -> &'static str {
    ran("ok")
}

async fn list(access: Access) -> Result<&'static str, Refusal> {
    access.filter("issues", "read").map(|_| ran("ok"))
}

fn inner() -> Guarded {
    Guarded::new()
        .get("/health", ok, public())
        .get("/help", ok, on("help"))
        .get("/all", ok, on("issues"))
        .get("/issues", list, on("issues").per_object())
        .get("/issues/{id}", show, on("issues").per_object())
        .put("/issues/{id}", show, on("issues").per_object())
        .get("/forgetful", async || "unchecked", on("issues").per_object())
}

const ANSWERS: [(&str, u16); 8] = [
    ("GET /health", 200),
    ("GET /help", 200),
    ("GET /all", 403),
    ("GET /issues", 200),
    ("GET /issues/3", 200),
    ("PUT /issues/1", 200),
    ("PUT /issues/3", 403),
    ("GET /forgetful", 500),
];

fn layer() -> Layer {
    Layer::new(organisations())
}

#[test]
fn an_inner_guard_satisfies_defer_all_which_catches_a_route_added_outside() {
    let app = guard_behind(layer().defer_all(), inner(), layer());
    for (line, status) in ANSWERS {
        assert_eq!(app.status(call(line).by_caller(admin_of_acme())), status, "{line}");
    }
    assert_eq!(app.send(call("POST /login")).status, 500);
}

#[test]
fn an_inner_guard_satisfies_a_per_object_mount() {
    let routes =
        Guarded::new().mount("/v1", mountable(inner(), layer()), on("issues").per_object());
    let app = guard(routes, layer());
    for (line, status) in ANSWERS {
        assert_eq!(
            app.status(call(&line.replace(" /", " /v1/")).by_caller(admin_of_acme())),
            status,
            "{line}"
        );
    }
}

#[test]
fn an_object_that_the_inner_route_checks_must_meet_the_mounts_need_too() {
    let need = require("audit").on("issues").per_object();
    let app = guard(Guarded::new().mount("/v1", mountable(inner(), layer()), need), layer());
    let statuses = [1, 3]
        .map(|id| app.status(call(&format!("GET /v1/issues/{id}")).by_caller(admin_of_acme())));
    assert_eq!(statuses, [200, 403]);
}

#[test]
fn an_inner_guards_own_refusal_goes_out_whatever_its_status() {
    let hooked = layer().on_refusal(|_, _: &Head| response(303, "/login"));
    assert_eq!(guard_behind(layer().defer_all(), inner(), hooked).status(call("GET /all")), 303);
}

#[test]
fn what_an_inner_guard_only_reports_does_not_satisfy_an_outer_one_that_enforces() {
    let app = guard_behind(layer().defer_all(), inner(), layer().report_only());
    for (line, status) in [("GET /all", 500), ("PUT /issues/3", 500), ("PUT /issues/1", 200)] {
        assert_eq!(app.send(call(line).by_caller(admin_of_acme())).status, status, "{line}");
    }
    assert_eq!(app.status(call("GET /all").by_caller(Roles::new(["viewer"]))), 200);
}

#[test]
fn whatever_the_inner_routes_need_is_an_object_that_it_checks_must_meet_the_mounts() {
    let routes = Guarded::new().get("/issues/{id}", show, public());
    let need = require("audit").on("issues").per_object();
    let app = guard(Guarded::new().mount("/v1", mountable(routes, layer()), need), layer());
    let statuses = [1, 3]
        .map(|id| app.status(call(&format!("GET /v1/issues/{id}")).by_caller(admin_of_acme())));
    assert_eq!(statuses, [200, 403]);
}

#[test]
fn an_inner_filter_for_another_privilege_does_not_satisfy_the_mount() {
    let need = require("audit").on("issues").per_object();
    let app = guard(Guarded::new().mount("/v1", mountable(inner(), layer()), need), layer());
    assert_eq!(app.send(call("GET /v1/issues").by_caller(admin_of_acme())).status, 500);
}

#[test]
fn an_inner_list_is_narrowed_by_the_mounts_policy() {
    let listed = |need, inner| {
        let handler = async |filtered: Filtered<Doc>| {
            filtered.retain(&mut Vec::new());
            filtered.to_string()
        };
        let routes = Guarded::new().get("/docs", handler, on_list::<Doc>());
        let mounted = Guarded::new().mount("/v1", mountable(routes, Layer::new(inner)), need);
        let app = guard(mounted, Layer::new(documents::policy()));
        app.send(call("GET /v1/docs").by_caller(documents::editor()))
    };
    let mut open = documents::policy();
    open.allow(All, "docs", All).unwrap();
    let answer = listed(on("docs").per_object(), open.clone());
    assert!(answer.status == 200 && answer.body.contains("acme"), "{answer:?}");
    assert_eq!(listed(require("update").on("docs").per_object(), open).status, 500);
}

#[test]
fn an_annotation_that_repeats_a_mounts_need_sees_the_inner_routes_parameters() {
    #[require("read", on = "issues")]
    async fn annotated() -> &'static str {
        ran("ok")
    }
    let mounted = super::app::plain_route("/{org}", annotated);
    let app = guard(Guarded::new().mount("/v1", mounted, require("read").on("issues")), layer());
    let caller = Roles::new(["viewer"]).with_roles_in("org", "acme", ["banned"]);
    let status = |org| app.status(call(&format!("GET /v1/{org}")).by_caller(caller.clone()));
    assert_eq!(["globex", "acme"].map(status), [200, 403]);
}

#[test]
fn inside_a_mount_it_is_decided_again_even_with_the_same_parameters() {
    #[require("read", on = "issues")]
    async fn annotated() -> &'static str {
        ran("ok")
    }
    let mounted = super::app::plain_route("/all", annotated);
    let app = guard(Guarded::new().mount("/v1", mounted, require("read").on("issues")), layer());
    let (_, log) = crate::log::logged(|| app.status(call("GET /v1/all").by("viewer")));
    assert_eq!(log.matches("allowed:").count(), 2, "{log}");
}
