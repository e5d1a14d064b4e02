use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use acl_core::{Acl, SharedAcl};

use super::app::{Access, Layer, Refusal, Routes, require};
use crate::exchange::{call, ran};
use crate::site::newsroom;

#[test]
fn a_swap_holds_from_the_next_request_on_for_rules_and_routes() {
    let shared = SharedAcl::new(newsroom());
    let app = Routes::default().behind(Layer::new(&shared).resource_route("/old", "billing"));
    assert_eq!(app.status(call("GET /old").by("accountant")), 200);
    assert_eq!(app.status(call("GET /blog")), 401);
    let edit = |acl: &mut Acl| {
        acl.remove_resource("billing")?.add_resource_route("/blog", "news")?;
        acl.allow("accountant", acl_core::All, "read").map(drop)
    };
    shared.update(edit).unwrap();
    assert_eq!(app.status(call("GET /blog")), 200);
    assert_eq!(app.status(call("GET /old").by("accountant")), 403);
}

#[test]
fn a_request_keeps_its_version_of_the_policy() {
    let shared = SharedAcl::new(newsroom());
    let inside = shared.clone();
    let handler = move |access: Access| {
        inside.replace(Acl::new());
        async move { access.require("news", "read").map(|()| ran("ok")) }
    };
    let app = Routes::default().on("GET /news", handler).behind(Layer::new(shared));
    assert_eq!(app.status(call("GET /news")), 200);
    assert_eq!(app.status(call("GET /news")), 401);
}

/// Each version maps `/x` to the one resource it allows, so any mixture of the two refuses.
fn version(open: &str) -> Arc<Acl> {
    let mut acl = Acl::new();
    acl.add_resource("a").unwrap().add_resource("b").unwrap();
    acl.allow(acl_core::All, open, "read").unwrap().add_resource_route("/x", open).unwrap();
    Arc::new(acl)
}

#[test]
fn under_constant_swaps_every_answer_is_wholly_one_versions() {
    async fn report(access: Access) -> Result<String, Refusal> {
        let first = access.can("a", "read");
        thread::yield_now();
        Ok(format!("{first} {}", access.can("b", "read")))
    }
    let versions = [version("a"), version("b")];
    let (shared, done) = (SharedAcl::new(Acl::clone(&versions[0])), AtomicBool::new(false));
    let reader = || {
        let routes = Routes::default().annotated("GET /x", report, [require("read")]);
        let app = routes.behind(Layer::new(&shared));
        let mut seen = [0, 0];
        while seen.iter().any(|&times| times < 200) {
            match app.send(call("GET /x")).body.as_str() {
                "true false" => seen[0] += 1,
                "false true" => seen[1] += 1,
                mixed => panic!("{mixed}"),
            }
        }
    };
    thread::scope(|scope| {
        scope.spawn(|| {
            for version in versions.iter().cycle().take_while(|_| !done.load(Ordering::Relaxed)) {
                shared.replace(version.clone());
                thread::yield_now();
            }
        });
        let results = [scope.spawn(reader), scope.spawn(reader)].map(|reader| reader.join());
        done.store(true, Ordering::Relaxed);
        assert!(results.iter().all(Result::is_ok));
    });
}
