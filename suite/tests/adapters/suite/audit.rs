use std::sync::{Arc, Mutex};

use acl_core::{Outcome, Roles};

use super::app::{Access, Layer, Refusal, Routes, require};
use crate::exchange::{Call, call, ok, ran};
use crate::log::{assert_has, logged};
use crate::site::{guarded_site, newsroom};

#[test]
fn each_decision_is_an_event_with_its_fields_and_no_query() {
    let app = Routes::default().behind(Layer::new(newsroom()));
    let (_, log) = logged(|| app.send(call("POST /news/1?token=hunter2").by("editor")));
    assert_eq!(log.lines().count(), 1);
    assert_has(&log, &["DEBUG", r#"outcome="allowed" user="7" roles=["editor"] method="POST""#]);
    assert_has(&log, &[r#"path="/news/1" resource="news" privilege="create""#]);
    assert_has(&log, &["rule=allow create on news to writer"]);
    assert!(!log.contains("hunter2"));
}

#[test]
fn a_callers_text_cannot_start_a_line_of_the_log() {
    let app = Routes::default().behind(Layer::new(newsroom()));
    let roles = Some(Roles::new(["a\nINFO forged"]).with_user("b\r\nINFO forged"));
    let (_, log) = logged(|| app.send(Call { roles, ..call("GET /billing/%0AINFO") }));
    assert_eq!(log.lines().count(), 1, "{log}");
    assert_has(&log, &["INFO", r#"outcome="refused""#]);
}

#[test]
fn the_callback_sees_every_decision() {
    let outcomes = Arc::new(Mutex::new(Vec::new()));
    let seen = outcomes.clone();
    let layer = Layer::new(newsroom()).public("/health").defer("POST /news");
    let layer = layer.on_decision(move |decision| seen.lock().unwrap().push(decision.outcome()));
    let app = Routes::default().annotated("POST /news", ok, [require("publish")]).behind(layer);
    for line in ["GET /health", "GET /billing", "POST /news"] {
        app.send(call(line).by("publisher"));
    }
    let expected = [Outcome::Public, Outcome::Refused, Outcome::Deferred, Outcome::Allowed];
    assert_eq!(*outcomes.lock().unwrap(), expected);
}

#[test]
fn report_only_warns_at_start_up_and_logs_what_it_lets_through() {
    async fn checking(access: Access) -> Result<&'static str, Refusal> {
        assert!(!access.can("billing", "read"));
        access.require("billing", "read").map(|()| ran("ok"))
    }
    let routes = Routes::default()
        .annotated("GET /news/layer", ok, [require("publish")])
        .on("GET /news/access", checking);
    let (app, log) = logged(|| routes.behind(Layer::new(newsroom()).report_only()));
    assert_eq!(log.lines().count(), 1, "{log}");
    assert_has(&log, &["WARN", "report-only mode"]);
    for line in ["GET /billing", "GET /news/layer", "GET /news/access"] {
        let (status, log) = logged(|| app.status(call(line).by("writer")));
        assert_eq!(status, 200);
        assert_has(&log, &["WARN", r#"outcome="would-refuse""#]);
    }
}

#[test]
fn a_refusal_names_ignored_roles_the_reading_and_the_way_to_let_an_annotation_decide() {
    let app = Routes::default().behind(Layer::new(newsroom()));
    let (_, log) = logged(|| app.send(call("POST /news").by("offline_access,Writer,/editor")));
    assert_has(
        &log,
        &[
            r#"ignored as unknown: "Writer" (did you mean "writer"?), "/editor" (did you mean "editor"?), "offline_access""#,
        ],
    );
    assert_has(&log, &["to let an annotation decide instead, defer the route"]);

    let app = Routes::default().behind(Layer::new(guarded_site()));
    let (_, log) = logged(|| app.send(call("GET /files/private%2Fx").by("guest")));
    assert_has(&log, &[r#"can be read as "/files/private/x", by a file server"#, "{id:opaque}"]);
}

#[test]
fn an_unknown_id_in_can_or_privileges_is_logged_as_a_mistake() {
    let access = Access::for_test(newsroom(), Roles::new(["editor"]));
    let (can, log) = logged(|| access.can("nwes", "read"));
    assert!(!can);
    assert_has(&log, &["ERROR", r#"no such resource; did you mean "news"?"#]);
    let (privileges, log) = logged(|| access.privileges("nwes"));
    assert_eq!((privileges.len(), log.lines().count()), (0, 1), "{log}");
    assert_has(&logged(|| access.can("news", "pubish")).1, &["WARN", r#"did you mean "publish"?"#]);
    assert_eq!(logged(|| access.can("news", "delete")), (false, String::new()));
}

#[test]
fn a_pattern_that_looks_like_a_regex_and_a_star_in_an_id_load_with_a_warning() {
    let policy = "version: 1\nresources: { 'a*': }\nhttp: { public: ['/(de|it)/x'] }";
    let (acl, log) = logged(|| acl_core::Acl::load_str(policy, acl_core::Format::Yaml));
    assert_has(&log, &["WARN", "is no wildcard", "line=2", "is not a regex", "line=3"]);
    assert_has(&logged(|| Layer::new(acl.unwrap()).public("/v[0-9]")).1, &["is not a regex"]);
}
