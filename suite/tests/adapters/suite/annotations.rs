use acl_core::{All, Privilege, Resource};

use super::app::{Access, Json, Layer, Routes, require};
use crate::exchange::{call, ok, ran};
use crate::log::{assert_has, logged};
use crate::site::newsroom;

struct Publish;

impl Privilege for Publish {
    fn privilege_id(&self) -> &str {
        "publish"
    }
}

enum Area {
    Billing,
}

impl Resource for Area {
    fn resource_id(&self) -> &str {
        "billing"
    }
}

const READ: &str = "read";

async fn takes_json(Json(_): Json<u8>) -> &'static str {
    ran("ok")
}

#[require("publish")]
async fn publishes(Json(_): Json<u8>) -> &'static str {
    ran("ok")
}

#[require(Publish)]
#[require(READ, on = Area::Billing)]
async fn stacked() -> String {
    ran("ok".into())
}

#[test]
fn an_annotation_adds_to_the_method_and_refuses_before_the_body_is_read() {
    let app = Routes::default()
        .annotated("POST /news/layer", takes_json, [require("publish")])
        .on("POST /news/attribute", publishes)
        .behind(Layer::new(newsroom()));
    for line in ["POST /news/layer", "POST /news/attribute"] {
        assert_eq!(app.status(call(line).by("editor").json("1")), 200);
        assert_eq!(app.status(call(line).by("publisher").json("1")), 403);
        assert_eq!(app.status(call(line).by("writer").json("1")), 403);
        assert_eq!(app.status(call(line).by("writer").json("]")), 403);
        assert_eq!(app.status(call(line).by("editor").json("]")), 400);
    }
}

#[test]
fn stacked_annotations_must_all_be_met_and_take_constants_and_enums() {
    let app = Routes::default()
        .annotated("GET /news/layer", ok, [require(Publish), require(READ).on(Area::Billing)])
        .on("GET /news/attribute", stacked)
        .behind(Layer::new(newsroom()));
    for line in ["GET /news/layer", "GET /news/attribute"] {
        assert_eq!(app.status(call(line).by("publisher,accountant")), 200);
        assert_eq!(app.status(call(line).by("publisher")), 403);
        assert_eq!(app.status(call(line).by("accountant")), 403);
        assert_eq!(app.status(call(line)), 401);
    }
}

#[test]
fn an_annotation_can_require_every_privilege() {
    let mut acl = newsroom();
    acl.allow("accountant", "news", All).unwrap();
    let app = Routes::default().annotated("GET /news", ok, [require(All)]).behind(Layer::new(acl));
    assert_eq!(app.status(call("GET /news").by("accountant")), 200);
    assert_eq!(app.status(call("GET /news").by("editor")), 403);
}

#[test]
fn an_annotation_holds_on_a_public_route() {
    let routes = Routes::default().annotated("GET /billing", ok, [require("read")]);
    let app = routes.behind(Layer::new(newsroom()).public("/billing"));
    assert_eq!(app.status(call("GET /billing")), 401);
    assert_eq!(app.status(call("GET /billing").by("accountant")), 200);
}

#[test]
fn a_mistyped_id_refuses_even_those_who_may_do_anything_and_is_logged() {
    let mut acl = newsroom();
    acl.allow("editor", All, All).unwrap();
    acl.declare_privileges(["read", "create", "update", "publish"]).unwrap();
    let app = Routes::default()
        .annotated("GET /news/resource", ok, [require("read").on("biling")])
        .annotated("GET /news/privilege", ok, [require("pubish")])
        .behind(Layer::new(acl));
    for (kind, id) in [("resource", "biling"), ("privilege", "pubish")] {
        let (status, log) = logged(|| app.status(call(&format!("GET /news/{kind}")).by("editor")));
        assert_eq!(status, 403);
        assert_has(&log, &["ERROR", id, &format!("the policy has no such {kind}")]);
    }
}

#[test]
fn with_no_layer_outside_it_is_a_500_and_the_log_names_the_mend() {
    let app = Routes::default()
        .annotated("POST /layer", ok, [require("publish")])
        .on("POST /attribute", publishes)
        .on("POST /access", |_: Access| ok())
        .unguarded();
    for line in ["POST /layer", "POST /attribute", "POST /access"] {
        let (status, log) = logged(|| app.status(call(line).by("editor").json("1")));
        assert_eq!(status, 500);
        assert_has(&log, &["ERROR", "outside it: add", "::new(acl))"]);
    }
}
