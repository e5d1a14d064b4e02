//! The guard loads the object and checks it before the handler runs.

use std::fmt::Debug;
use std::sync::{Arc, Mutex};

use acl_core::{Acl, All, Load, Resource, Roles, on, on_object, public};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::app::{
    Access, Guarded, Head, Layer, Loaded, Refusal, default_response, guard, guard_behind,
    guard_under, guard_with_state, require,
};
use crate::documents::{BROKEN, By, Doc, editor, loads, policy};
use crate::exchange::{Call, call, ok, ran};
use crate::log::{assert_has, logged};

async fn show(Loaded(doc): Loaded<Doc>) -> String {
    ran(doc.id.to_string())
}

fn routes() -> Guarded {
    let docs = || {
        Guarded::new()
            .get("/docs/{id}", show, on_object::<Doc>())
            // These handlers take nothing, and are guarded all the same.
            .put("/docs/{id}", ok, on_object::<Doc>())
            .post("/docs/{id}/share", ok, require("share").on_object::<Doc>())
    };
    docs().nest("/orgs/{org}", docs())
}

fn layer() -> Layer {
    Layer::new(policy())
}

fn by_editor(line: &str) -> Call {
    call(line).by_caller(editor())
}

#[test]
fn the_object_decides_and_is_loaded_once() {
    let app = guard(routes(), layer());
    for (line, status) in [
        ("GET /docs/1", 200),
        ("HEAD /docs/2", 200),
        ("GET /orgs/globex/docs/4", 200),
        ("PUT /docs/1", 200),
        ("POST /orgs/acme/docs/1/share", 200),
        ("PUT /docs/2", 403),
        ("POST /docs/4/share", 403),
        ("GET /docs/3", 404),
        ("PUT /docs/3", 404),
        ("GET /docs/5", 404),
        ("GET /orgs/acme/docs/4", 404),
        ("GET /docs/9", 404),
    ] {
        assert_eq!((app.status(by_editor(line)), loads()), (status, 1), "{line}");
    }
    assert_eq!(app.send(by_editor("GET /docs/2")).body, "2");
}

#[test]
fn whoever_could_be_allowed_on_no_object_is_refused_before_anything_is_loaded() {
    let app = guard(routes(), layer());
    for (request, status) in [
        (call("GET /docs/2"), 401),
        (call("GET /docs/x"), 401),
        (by_editor("GET /orgs/initech/docs/5"), 403),
        (by_editor("PUT /orgs/globex/docs/9"), 403),
        (call("POST /docs/2/share").by("support"), 403),
    ] {
        assert_eq!((app.status(request), loads()), (status, 0));
    }
}

#[test]
fn a_hidden_object_a_missing_one_and_a_bad_key_differ_only_in_the_log() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let record = seen.clone();
    let hooked = layer().on_refusal(move |refusal: Refusal, _: &Head| {
        record.lock().unwrap().push(format!("{refusal:?}"));
        default_response(refusal)
    });
    for app in [guard(routes(), layer()), guard(routes(), hooked)] {
        let [hidden, missing, bad] = ["3", "9", "x"].map(|id| {
            let (mut answer, log) = logged(|| app.send(by_editor(&format!("PUT /docs/{id}"))));
            answer.headers.sort();
            (format!("{answer:?}"), log)
        });
        assert!(
            hidden.0.contains("404") && hidden.0 == missing.0 && hidden.0 == bad.0,
            "{hidden:?} {missing:?}"
        );
        assert_has(&hidden.1, &["INFO", "refused", "the object exists, and is hidden"]);
        assert_has(&missing.1, &["INFO", "there is no such object"]);
        assert_has(&bad.1, &["INFO", "do not parse"]);
    }
    let seen = seen.lock().unwrap();
    assert!(
        seen.len() == 3 && seen.iter().all(|it| *it == seen[0] && it.contains("NotFound")),
        "{seen:?}"
    );
}

#[test]
fn an_error_in_loading_is_a_logged_500_that_no_hook_sees() {
    let app = guard(routes(), layer().on_refusal(|_, _: &Head| "hidden by the hook"));
    let (answer, log) = logged(|| app.send(by_editor(&format!("GET /docs/{BROKEN}"))));
    assert!(answer.status == 500 && !answer.ran && !answer.body.contains("disk"), "{answer:?}");
    assert_has(&log, &["ERROR", r#"loading it failed: "the disk is\nfull""#]);
}

#[test]
fn in_report_only_mode_an_object_that_exists_always_reaches_the_handler() {
    let app = guard(routes(), layer().report_only());
    for request in
        [by_editor("GET /docs/3"), by_editor("GET /orgs/initech/docs/3"), call("GET /docs/3")]
    {
        let (answer, log) = logged(|| app.send(request));
        assert_eq!(answer.body, "3");
        assert_has(&log, &["would-refuse"]);
    }
    let statuses =
        ["9", "x", &BROKEN.to_string()].map(|id| app.status(by_editor(&format!("GET /docs/{id}"))));
    assert_eq!(statuses, [404, 404, 500]);
}

#[test]
fn loaded_is_a_logged_500_on_any_other_route_and_the_second_time() {
    let routes = Guarded::new()
        .get("/a/{id}", show, public())
        .get("/b/{id}", show, on("docs").per_object())
        .get("/c/{id}", show, on_object::<By<u32>>())
        .get("/d/{id}", async |_: Loaded<Doc>, _: Loaded<Doc>| ran("ok"), on_object::<Doc>());
    let app = guard(routes, layer());
    for route in ["a", "b", "c", "d"] {
        let (status, log) = logged(|| app.status(by_editor(&format!("GET /{route}/2"))));
        assert_eq!(status, 500, "{route}");
        assert_has(&log, &["ERROR", "give the route `on_object::<"]);
    }
}

/// What the handler sees as the key, or else the status.
fn key<Key: DeserializeOwned + Debug + Send + 'static>(template: &str, path: &str) -> String {
    let handler = async |Loaded(By(_, key)): Loaded<By<Key>>| format!("{key:?}");
    let app = guard(Guarded::new().get(template, handler, on_object::<By<Key>>()), layer());
    let answer = app.send(by_editor(&format!("GET {path}")));
    if answer.status == 200 { answer.body } else { answer.status.to_string() }
}

#[test]
fn a_key_takes_its_parameters_by_name() {
    #[derive(Debug, Deserialize)]
    struct Id(i64);
    #[derive(Debug, Deserialize)]
    #[serde(rename_all = "lowercase")]
    enum Shelf {
        Top,
    }
    #[derive(Debug, Deserialize)]
    #[allow(dead_code, reason = "they are read by printing")]
    struct Place {
        number: Id,
        shelf: Shelf,
    }
    assert_eq!(key::<Id>("/{lang}/{id}", "/3/-4").replace("Id", ""), format!("({})", Id(-4).0));
    assert_eq!(key::<String>("/{id}", "/a%2Fb%20%2525"), r#""a/b %25""#);
    assert_eq!(key::<Place>("/{shelf}/{number}", "/top/3"), "Place { number: Id(3), shelf: Top }");
    assert_eq!(key::<Place>("/{shelf}/{number}", "/low/3"), "404");
    assert_eq!(key::<u8>("/{id}", "/256"), "404");
    assert_eq!(key::<()>("/settings", "/settings"), "()");
}

#[test]
fn a_name_that_occurs_twice_is_a_logged_500() {
    let app = guard_under("/shelves/{id}", routes(), layer());
    for path in ["/shelves/2/docs/3", "/shelves/2/docs/2"] {
        let (status, log) = logged(|| app.status(by_editor(&format!("GET {path}"))));
        assert_eq!((status, loads()), (500, 0));
        assert_has(&log, &["ERROR", "{id}, which the whole path must have exactly once"]);
    }
}

#[test]
fn loading_gets_its_state_from_the_framework() {
    #[derive(Resource)]
    #[acl(resource = "help")]
    struct Page {}

    impl Load for Page {
        type Key = String;
        type State = Box<str>;
        type Error = &'static str;

        async fn load(id: String, only: &Box<str>) -> Result<Option<Self>, &'static str> {
            Ok((*id == **only).then_some(Self {}))
        }
    }
    let mut acl = Acl::new();
    acl.add_resource("help").unwrap().allow(All, All, All).unwrap();
    let app = guard_with_state::<Page>("/{id}", Some("faq"), Layer::new(acl.clone())).unwrap();
    assert_eq!(["GET /faq", "GET /other"].map(|line| app.status(call(line))), [200, 404]);
    if let Some(app) = guard_with_state::<Page>("/{id}", None, Layer::new(acl)) {
        let (status, log) = logged(|| app.status(call("GET /faq")));
        assert_eq!(status, 500);
        assert_has(&log, &["ERROR", "add `.app_data(Data::new(..))`"]);
    }
}

#[test]
fn annotations_access_and_an_outer_gate_work_as_on_any_route() {
    #[require("read", on = "help")]
    async fn helped() -> &'static str {
        ran("ok")
    }
    async fn sharing(doc: Loaded<Doc>, access: Access) -> Result<&'static str, Refusal> {
        access.require(&*doc, "share").map(|()| ran("ok"))
    }
    let routes = routes().get("/a/{id}", helped, on_object::<Doc>()).get(
        "/b/{id}",
        sharing,
        on_object::<Doc>(),
    );
    let app = guard_behind(layer().defer_all(), routes, layer());
    let statuses = ["/docs/2", "/docs/3", "/a/2", "/b/1", "/b/2"]
        .map(|path| app.status(by_editor(&format!("GET {path}"))));
    assert_eq!(statuses, [200, 404, 403, 200, 403]);
    assert_eq!(
        app.status(call("GET /docs/2").by_caller(Roles::new(["support"]).with_roles_in(
            "org",
            "acme",
            ["banned"]
        ))),
        404
    );
}

/// The guard loads only objects of the route's own resource, so no filter is built for those below.
#[test]
fn rules_below_the_objects_resource_are_not_consulted() {
    let (mut acl, asked) = (policy(), Arc::new(Mutex::new(0)));
    let count = asked.clone();
    let counted = move |_: &acl_core::Query<'_>| {
        *count.lock().unwrap() += 1;
        true
    };
    acl.add_role("clerk").unwrap().add_condition("counted", counted).unwrap();
    for below in (0..50).map(|at| format!("docs-{at}")) {
        acl.add_resource_under(&below, "docs").unwrap();
        acl.allow_if("clerk", &below, "read", "counted").unwrap();
    }
    let app = guard(routes(), Layer::new(acl));
    let status = app.status(call("GET /docs/2").by_caller(Roles::new(["clerk"])));
    assert_eq!((status, loads(), *asked.lock().unwrap()), (403, 0, 0));
}
