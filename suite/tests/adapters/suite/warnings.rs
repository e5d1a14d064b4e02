//! Wiring that may be a mistake is warned of, and the service starts.

use acl_core::{Acl, Resource, Roles, on, on_list, on_object, public};

use super::app::{
    Guarded, Head, Layer, Routes, authentication_inside, guard, guard_under, require,
};
use crate::documents::{self, By, Doc};
use crate::exchange::{call, ok};
use crate::log::{assert_has, logged};

/// Each of its roles says where it may be held.
fn policy() -> Acl {
    documents::placed(documents::policy())
}

fn warnings(routes: Guarded, layer: Layer) -> Vec<String> {
    let (_, log) = logged(|| guard(routes, layer));
    log.lines().map(|line| line.split_once("acl: ").unwrap().1.to_owned()).collect()
}

#[test]
fn a_parameter_after_a_scopes_that_nothing_checks_is_warned_of() {
    let routes = Guarded::new()
        .get("/a/{id}", ok, on("docs"))
        .get("/b/{id}", ok, on("docs").by_name())
        .get("/c/{id}", ok, require("read").on("docs").by_name())
        .get("/d/{id}", ok, on("docs").per_object())
        .get("/e/{id}", ok, on_object::<Doc>())
        .get("/f/{id}", ok, public())
        .get("/g", ok, on("docs"));
    assert_eq!(
        warnings(Guarded::new().nest("/{lang}/orgs/{org}", routes), Layer::new(policy())),
        [
            "GET /{lang}/orgs/{org}/a/{id}: nothing checks that {id} belongs to {org}, so one tenant can name another's: use `on_object`, or add `.by_name()` if the handler looks it up within the org"
        ]
    );
}

#[test]
fn a_parameter_that_looks_like_a_scope_is_warned_of() {
    let warned = |name: &str| {
        warnings(Guarded::new().get(&format!("/{{{name}}}"), ok, on("docs")), Layer::new(policy()))
    };
    assert_eq!(
        warned("org_id"),
        [
            r#"GET /{org_id}: {org_id} is not the scope "org", so the path gives no tenant: if it is meant to, name it {org}"#
        ]
    );
    assert_eq!(["orgId", "Org", "org_slug", "organization"].map(|name| warned(name).len()), [1; 4]);
    assert_eq!(
        ["org", "id", "or", "order", "org_member_id"].map(|name| warned(name).len()),
        [0; 5]
    );
}

#[test]
fn an_attribute_that_hides_the_paths_scope_is_warned_of_under_the_middleware_too() {
    let layer = || Layer::new(policy()).attribute_from("org", |_: &Head| "acme");
    let text = r#"`attribute_from("org", ..)` wins over the path's {org}, so the tenant in the path is not checked: keep one of the two"#;
    assert_eq!(
        warnings(Guarded::new().get("/{org}", ok, on("docs")), layer()),
        [format!("GET /{{org}}: {text}")]
    );
    assert_eq!(warnings(Guarded::new().get("/docs", ok, on("docs")), layer()), [""; 0]);
    // axum applies a layer when the router is first served.
    let app = || Routes::default().behind(layer().resource_route("/{org}/docs", "docs"));
    let (_, log) = logged(|| app().send(call("GET /")));
    assert_has(&log, &["WARN", &format!("/{{org}}/docs: {text}")]);
}

#[test]
fn while_every_request_is_anonymous_the_log_suggests_that_authentication_is_inside() {
    let app = authentication_inside(Layer::new(policy()), "support");
    let signed_in = || call("GET /docs").header("authorization", "Bearer 7");
    let (_, log) = logged(|| [app.send(signed_in()), app.send(signed_in())]);
    assert_eq!(log.matches("WARN").count(), 1, "{log}");
    assert_eq!(log.matches("authentication may be inside the guard").count(), 3, "{log}");

    app.send(call("GET /docs").by_caller(Roles::default()));
    let (_, log) = logged(|| app.send(signed_in()));
    assert!(log.contains("refused") && !log.contains("authentication"), "{log}");
}

#[test]
fn a_scope_in_the_path_that_the_type_says_it_lacks_is_warned_of() {
    #[derive(Resource)]
    #[acl(resource = "docs", absent = "org", absent = "owner", absent = "status")]
    struct Bare {}
    let warned = |routes| warnings(routes, Layer::new(policy())).concat();
    let listing = Guarded::new().get("/{org}", ok, on_list::<Bare>());
    assert_has(&warned(listing), &["`Bare` says that it has no org"]);
    assert_eq!(warned(Guarded::new().get("/{org}", ok, on_list::<Bare>().by_name())), "");
    assert_eq!(warned(Guarded::new().get("/{organizer}", ok, on("docs").by_name())), "");
}

#[test]
fn the_parameters_of_the_frameworks_own_prefix_are_warned_of_at_the_first_request() {
    for (prefix, text) in [
        ("/orgs/{org}", "nothing checks that {id} belongs to {org}"),
        ("/orgs/{org_id}", "{org_id} is not the scope"),
    ] {
        let routes = Guarded::new().get("/docs/{id}", ok, on("docs"));
        let app = guard_under(prefix, routes, Layer::new(policy()));
        let (_, log) =
            logged(|| [1, 2].map(|id| app.send(call(&format!("GET /orgs/a/docs/{id}")))));
        assert_eq!(log.matches(text).count(), 1, "{log}");
    }
}

#[test]
fn a_methods_privilege_that_the_list_leaves_out_is_warned_of() {
    let mut acl = Acl::new();
    acl.add_resource("news").unwrap().declare_privileges(["read"]).unwrap();
    let routes =
        Guarded::new().get("/", ok, on("news")).put("/", ok, on("news")).post("/", ok, public());
    let found = warnings(routes, Layer::new(acl));
    assert!(
        matches!(&found[..], [one] if one.starts_with("PUT /: the method's privilege update")),
        "{found:?}"
    );
}

#[test]
fn a_hidden_object_suggests_too_that_authentication_is_inside() {
    let app = guard(
        Guarded::new().get("/{id}", ok, on_object::<Doc>()),
        Layer::new(policy()).anonymous("viewer"),
    );
    let (status, log) = logged(|| app.status(call("GET /3").header("authorization", "Bearer 7")));
    assert_eq!(status, 404);
    assert_has(&log, &["WARN", "authentication may be inside the guard"]);
}

#[test]
fn a_key_that_may_hide_the_name_of_another_parameter_is_warned_of() {
    #[derive(serde::Deserialize)]
    #[serde(transparent)]
    struct Transparent {
        _doc: u32,
    }
    #[derive(serde::Deserialize)]
    struct Number(#[allow(dead_code)] u32);

    let routes = Guarded::new()
        .get("/a/{_doc}/comments/{id}", ok, on_object::<By<Transparent>>())
        .get("/b/{org}/docs/{id}", ok, on_object::<By<Transparent>>())
        .get("/c/{shelf}/docs/{id}", ok, on_object::<By<Number>>())
        .get("/d/{shelf}/docs/{id}", ok, on_object::<By<String>>());
    let found = warnings(routes, Layer::new(policy()));
    assert_eq!(found.len(), 1, "{found:?}");
    assert_has(&found[0], &["GET /a/", "is read from {id} and not from {_doc}"]);
}
