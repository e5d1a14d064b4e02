//! No spelling of a path gets past a guarded route.

use acl_core::{Acl, Roles, by_path, on, public};

use super::app::{Guarded, Layer, Routes, TAIL, file_server, guard, guard_under};
use crate::exchange::{App, call, ok};
use crate::log::{assert_has, logged};
use crate::site::{SECRET, files, guarded_site, organisations, secret};

const UNTIDY: [&str; 8] = [
    "%70rivate/pay.txt",
    "/private/pay.txt",
    "private%2Fpay.txt",
    "private%2fpay.txt",
    "%2Fprivate/pay.txt",
    "private%5Cpay.txt",
    "./private/pay.txt",
    "x/%2e%2e/private/pay.txt",
];

fn assert_keeps_the_secret(app: &App, folder: &str) {
    let get = |rest: &str, role| app.send(call(&format!("GET {folder}/{rest}")).by(role));
    for rest in UNTIDY {
        let answer = get(rest, "guest");
        assert!(matches!(answer.status, 400 | 403) && !answer.ran, "{folder}/{rest}: {answer:?}");
    }
    assert_eq!(get("private/pay.txt", "guest").status, 403, "{folder}");
    assert_eq!(get("private/pay.txt", "administrator").body, SECRET, "{folder}");
    assert_eq!(get("caf%C3%A9.txt", "guest").body, "ok", "{folder}");
}

#[test]
fn an_untidy_path_does_not_reach_a_guarded_folder_through_the_mount_around_it() {
    let folder = files();
    let mounts = |open| {
        Guarded::new().mount("/files", file_server(folder.path()), open).mount(
            "/files/private",
            file_server(&folder.path().join("private")),
            on("vault"),
        )
    };
    let layer = || Layer::new(guarded_site());
    assert_keeps_the_secret(&guard(mounts(public()), layer()), "/files");
    assert_keeps_the_secret(
        &guard_under("/v1/{site}", mounts(public()), layer()),
        "/v1/a%2Fb/files",
    );
    assert_keeps_the_secret(&guard_under("/v1", mounts(by_path()), layer()), "/v1/files");
    let nested = Guarded::new().nest("/{site}", mounts(public()));
    assert_keeps_the_secret(&guard(nested, layer()), "/a%2Fb/files");

    let (_, log) =
        logged(|| guard(mounts(public()), layer()).send(call("GET /files//private/pay.txt")));
    assert_has(&log, &["tidied it belongs to another guarded route"]);
}

#[test]
fn nor_does_it_reach_a_guarded_file_through_a_file_server_at_the_root() {
    let folder = files();
    let routes = || {
        Guarded::new().get("/private/pay.txt", secret, on("vault")).get("/", ok, on("vault")).mount(
            "/",
            file_server(folder.path()),
            public(),
        )
    };
    for (app, prefix) in [
        (guard(routes(), Layer::new(guarded_site())), ""),
        (guard_under("/v1", routes(), Layer::new(guarded_site())), "/v1"),
    ] {
        assert_keeps_the_secret(&app, prefix);
        assert_eq!(app.status(call(&format!("GET {prefix}/private/pay.txt/"))), 400);
        assert_eq!(app.status(call(&format!("GET {prefix}/old/private/pay.txt/"))), 404);
    }
}

#[test]
fn nor_through_a_handler_with_a_wider_path() {
    let layer = || Layer::new(guarded_site());
    let narrow = || Guarded::new().get("/files/private/{name}", secret, on("vault"));
    let tail = || narrow().get(&format!("/files/{TAIL}"), ok, public());
    assert_keeps_the_secret(&guard(tail(), layer()), "/files");
    assert_keeps_the_secret(&guard_under("/v1", tail(), layer()), "/v1/files");
    assert_keeps_the_secret(&guard(narrow().fallback(ok, public()), layer()), "/files");
    let app = guard(narrow().get("/files/{name}", ok, public()), layer());
    assert_eq!(app.status(call("GET /files/private%2Fpay.txt")), 400);
}

#[test]
fn an_untidy_path_that_belongs_to_no_other_route_passes() {
    let routes = Guarded::new()
        .get("/projects/new", ok, on("vault"))
        .get("/projects/{id}", ok, public())
        .get("/projects/{id}/issues", ok, on("vault"))
        .post("/upload/{name}", ok, on("vault"))
        .fallback(ok, public());
    let app = guard(routes, Layer::new(guarded_site()));
    for path in
        ["/projects/team%2Fissues", "/projects/caf%C3%A9", "/projects/new/", "/a//b", "//upload/x"]
    {
        assert_eq!(app.status(call(&format!("GET {path}"))), 200, "{path}");
    }
}

#[test]
fn a_malformed_path_gets_400_as_under_the_middleware() {
    let routes = Guarded::new()
        .get(&format!("/a/{TAIL}"), ok, public())
        .get("/b/{id}", ok, public())
        .fallback(ok, public());
    let app = guard(routes, Layer::new(Acl::new()));
    for prefix in ["/a", "/b", "/c"] {
        for rest in ["..", ".", "x/../y", "%2e%2E", "x%2F..%2Fy", "..%5Cy", "x%00", "100%", "%FF"] {
            assert_eq!(app.status(call(&format!("GET {prefix}/{rest}"))), 400, "{prefix}/{rest}");
        }
        assert_eq!(app.status(call(&format!("GET {prefix}/..x%2520"))), 200);
    }
}

#[test]
fn another_spelling_of_an_id_escapes_neither_a_ban_nor_a_comparison() {
    const UUID: &str = "67e55044-10b1-426f-9247-bb680e5fe0c8";
    let mut acl = organisations();
    acl.add_resource("users").unwrap().add_resource_route("/users/{id}", "users").unwrap();
    acl.add_expression("someone-else", "params.id != caller.id").unwrap();
    acl.allow_if("viewer", "users", "read", "someone-else").unwrap();
    let banned = |caller: Roles, org| caller.with_roles_in("org", org, ["banned"]);
    let caller = ["7", UUID].into_iter().fold(Roles::new(["viewer"]).with_user(7), banned);
    let routes = Guarded::new().get("/orgs/{org}/issues", ok, on("issues")).get(
        "/users/{id}",
        ok,
        on("users"),
    );
    for app in [guard(routes, Layer::new(acl.clone())), Routes::default().behind(Layer::new(acl))] {
        let status =
            |path: &str| app.status(call(&format!("GET {path}")).by_caller(caller.clone()));
        for org in ["7", "007", "+7", "%2B7", &UUID.to_uppercase(), &UUID.replace('-', "")] {
            assert_eq!(status(&format!("/orgs/{org}/issues")), 403, "{org}");
        }
        assert_eq!(["/orgs/008/issues", "/users/07", "/users/08"].map(status), [200, 403, 200]);
    }
}

#[test]
fn a_route_that_is_written_with_an_escape_is_not_missed_by_the_plain_spelling() {
    for (written, sent) in [("c%2B%2B", "c++"), ("a%40b", "a@b"), ("priv%C3%A9", "priv%c3%a9")] {
        let routes = Guarded::new()
            .get(&format!("/files/{written}/{{name}}"), secret, on("vault"))
            .get(&format!("/files/{TAIL}"), ok, public());
        let app = guard(routes, Layer::new(guarded_site()));
        assert_eq!(app.status(call(&format!("GET /files/{sent}/x"))), 400, "{sent}");
        assert_eq!(app.status(call("GET /files/other/x")), 200);
    }
}

#[test]
fn the_rest_of_a_path_is_not_taken_for_the_start_of_another_route() {
    let routes = || {
        let guarded = Guarded::new().get("/users/{name}", secret, on("vault"));
        guarded.get(&format!("/{TAIL}"), ok, public())
    };
    let layer = || Layer::new(guarded_site());
    for (app, prefix) in
        [(guard(routes(), layer()), ""), (guard_under("/v1", routes(), layer()), "/v1")]
    {
        assert_eq!(app.status(call(&format!("GET {prefix}/wiki/users/a%2F"))), 200);
        assert_eq!(app.status(call(&format!("GET {prefix}/users%2Fann"))), 400);
    }
}
