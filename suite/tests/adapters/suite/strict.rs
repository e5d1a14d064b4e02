use acl_core::{Acl, Format};

use super::app::{Layer, Routes, require};
use crate::exchange::{call, ok};
use crate::log::{assert_has, logged};
use crate::site::{guarded_site, newsroom};

#[test]
fn a_request_that_no_pattern_matches_is_refused_to_everyone_with_the_line_to_add() {
    for layer in
        [Layer::new(guarded_site()).strict(), Layer::new(guarded_site()).strict().defer_all()]
    {
        let app = Routes::default().behind(layer);
        assert_eq!(app.status(call("GET /users/me")), 200);
        for line in ["GET /users/me/", "GET /admin/x", "GET /vault"] {
            assert_eq!(app.status(call(line).by("administrator")), 403, "{line}");
        }
        let (_, log) = logged(|| app.send(call("POST /export").by("administrator")));
        assert_has(&log, &[r#"add "POST /export" = "RESOURCE" to [http.routes]"#]);
    }
}

#[test]
fn an_annotation_that_a_strict_route_leaves_with_no_resource_refuses_and_says_so() {
    let routes = Routes::default().annotated("POST /news", ok, [require("publish")]);
    let app = routes.behind(Layer::new(guarded_site()).strict().defer("POST /news"));
    let (status, log) = logged(|| app.status(call("POST /news").by("administrator")));
    assert_eq!(status, 403);
    assert_has(&log, &["ERROR", "an annotation names no resource"]);
}

#[test]
fn the_signed_in_role_is_held_by_every_caller_with_roles() {
    let app = Routes::default().behind(Layer::new(newsroom()).signed_in("accountant"));
    assert_eq!(app.status(call("GET /billing")), 401);
    assert_eq!(app.status(call("GET /billing").by("")), 200);
    assert_eq!(app.status(call("GET /billing").by("writer")), 200);
}

#[test]
fn a_condition_sees_affixed_and_inner_parameters_and_every_tidying_of_a_tail() {
    let policy = r#"
        version = 1
        resources = { files = {} }
        allow = [{ roles = "*", resources = "files", privileges = "*", when = "open" }]
        http.routes = { "/keys/{name}.json" = "files", "/images/{*name}/tags" = "files", "/f/{*name}" = "files" }
    "#;
    let loader = acl_core::Loader::new()
        .condition("open", |query| Ok(!["a", "a/b"].contains(&query.param("name")?)));
    let acl: Acl = loader.load_str(policy, Format::Toml).unwrap();
    let app = Routes::default().behind(Layer::new(acl));
    for path in ["/keys/b.json", "/images/b/a/tags/7", "/f/b//a"] {
        assert_eq!(app.status(call(&format!("GET {path}"))), 200, "{path}");
    }
    for path in
        ["/keys/a.json", "/images/a/b/tags/7", "/images/b/tags/tags", "/f//a//b", "/f/a%5Cb"]
    {
        assert_eq!(app.status(call(&format!("GET {path}"))), 401, "{path}");
    }
}

#[test]
fn has_fails_on_a_parameter_with_two_values_so_that_a_forbid_applies() {
    let policy = r#"
        version = 1
        resources = { files = {} }
        conditions = { first = "has(params.n) && params.n == '1'" }
        allow = [{ roles = "*", resources = "files", privileges = "*" }]
        forbid = [{ roles = "*", resources = "files", privileges = "*", when = "first" }]
        http.routes = { "/v{n}/{x}" = "files", "/{n}/admin" = "files", "/plain" = "files" }
    "#;
    let app = Routes::default().behind(Layer::new(Acl::load_str(policy, Format::Toml).unwrap()));
    let status = |path| app.status(call(&format!("GET {path}")));
    assert_eq!(["/plain", "/v2/x", "/v1/x", "/v1/admin"].map(status), [200, 200, 401, 401]);
}
