use acl_core::{Acl, Answer, Format, Loader, Roles, on, public};

use super::app::{
    Access, Checked, Guarded, Head, Layer, Refusal, Routes, annotated, guard, header, require,
};
use crate::exchange::{App, Call, call, ok, ran};
use crate::log::{assert_has, logged};
use crate::site::{Issue, loads};

fn policy() -> Acl {
    let policy = r#"
version: 1
scopes: [org]
roles: { viewer: , member: { inherits: [viewer] }, support: }
resources: { issues: , billing: }
attributes: { resource: { org: string, secret: string }, context: { hour: int } }
conditions: { hidden: "resource.secret == 'swordfish'", day: "context.hour < 18" }
allow:
  - { roles: [viewer, support], resources: issues, privileges: read }
  - { roles: member, resources: issues, privileges: update, when: owner }
  - { roles: member, resources: issues, privileges: create }
  - { roles: '*', resources: issues, privileges: delete, when: coded }
  - { roles: member, resources: billing, privileges: read, when: day }
forbid: [{ roles: '*', resources: issues, privileges: [read, update], when: hidden }]
http: { routes: { '/orgs/{org}/issues': issues, '/orgs/{org}/billing': billing } }"#;
    let loader = Loader::new()
        .condition("coded", |query| Ok(query.user()? == query.object::<Issue>()?.author));
    loader.load_str(policy, Format::Yaml).unwrap()
}

fn member() -> Roles {
    Roles::default().with_user(7).with_roles_in("org", "acme", ["member"]).with_roles_in(
        "org",
        "globex",
        ["viewer"],
    )
}

fn by(caller: Roles, line: &str) -> Call {
    Call { roles: Some(caller), ..call(line) }
}

async fn show(Checked(_): Checked<Issue>) -> &'static str {
    ran("ok")
}

#[require("update", on = "issues")]
async fn close(_: Checked<Issue>) -> &'static str {
    ran("ok")
}

#[require("create", on = "issues")]
async fn forgetful() -> &'static str {
    "ok"
}

async fn list(access: Access) -> Result<String, Refusal> {
    access.filter("issues", "read").map(|filter| ran(filter.to_string()))
}

async fn unfilterable(access: Access) -> Result<String, Refusal> {
    access.filter("issues", "delete").map(|filter| ran(filter.to_string()))
}

fn tracker() -> App {
    let each = || on("issues").per_object();
    let issues = || {
        Guarded::new()
            .get("/issues", list, each())
            .post("/issues", ok, on("issues"))
            .delete("/issues", unfilterable, each())
            .get("/issues/{id}", show, each())
            .put("/issues/{id}", show, each())
            .delete("/issues/{id}", show, each())
            .post("/issues/{id}/close", close, annotated().per_object())
            .post("/issues/{id}/edit", show, require("update").on("issues").per_object())
            .get("/issues/{id}/forgetful", forgetful, each())
            .get("/issues/{id}/invoice", show, on("billing").per_object())
            .get("/billing", ok, on("billing"))
    };
    let layer = Layer::new(policy())
        .attribute_from("hour", |head: &Head| header(head, "hour")?.parse::<u8>().ok());
    guard(issues().nest("/orgs/{org}", issues()), layer)
}

#[test]
fn the_path_says_which_scoped_roles_are_held_under_routes_and_under_the_middleware() {
    for app in [tracker(), Routes::default().behind(Layer::new(policy()))] {
        for (org, status) in
            [("acme", 200), ("%61cme", 200), ("globex", 403), ("Acme", 403), ("initech", 403)]
        {
            assert_eq!(
                app.status(by(member(), &format!("POST /orgs/{org}/issues"))),
                status,
                "{org}"
            );
        }
        assert_eq!(app.status(by(member(), "POST /issues")), 403);
        let (_, log) = logged(|| app.send(by(member(), "POST /orgs/acme/issues")));
        assert_has(&log, &[r#"roles_in=[("org", ["member"])]"#]);
    }
}

#[test]
fn a_checked_object_decides_and_one_of_another_organisation_is_never_reached() {
    let app = tracker();
    for (line, status) in [
        ("GET /orgs/acme/issues/1", 200),
        ("GET /issues/1", 200),
        ("GET /issues/3", 200),
        ("GET /orgs/acme/issues/3", 403),
        ("GET /orgs/acme/issues/4", 403),
        ("GET /orgs/acme/issues/9", 404),
        ("PUT /orgs/acme/issues/1", 200),
        ("PUT /orgs/acme/issues/2", 403),
        ("PUT /issues/3", 403),
        ("POST /issues/1/close", 200),
        ("POST /issues/2/close", 403),
        ("POST /issues/1/edit", 200),
        ("DELETE /issues/1", 200),
        ("DELETE /issues/2", 403),
    ] {
        assert_eq!(app.status(by(member(), line)), status, "{line}");
    }
    let (status, log) =
        logged(|| app.status(by(Roles::new(["support"]), "GET /orgs/acme/issues/3")));
    assert!(
        status == 403 && log.contains("do not agree on one org") && !log.contains("globex"),
        "{log}"
    );
    let (_, log) = logged(|| app.send(by(member(), "GET /issues/4")));
    assert!(
        log.contains("forbid read on issues to all roles when hidden")
            && !log.contains("swordfish"),
        "{log}"
    );
}

#[test]
fn whoever_could_be_allowed_on_no_object_is_refused_before_anything_is_loaded() {
    let app = tracker();
    for id in [1, 9] {
        for (request, status) in [
            (call(&format!("GET /issues/{id}")), 401),
            (call(&format!("DELETE /issues/{id}")), 401),
            (by(member(), &format!("GET /orgs/initech/issues/{id}")), 403),
            (by(member(), &format!("PUT /orgs/globex/issues/{id}")), 403),
            (by(Roles::new(["member"]), &format!("PUT /issues/{id}")), 403),
            (by(Roles::new(["support"]), &format!("POST /issues/{id}/close")), 403),
        ] {
            let before = loads();
            assert_eq!((app.status(request), loads()), (status, before));
        }
    }
}

#[test]
fn an_object_of_another_resource_than_the_routes_needs_the_rules_on_both() {
    let (app, line) = (tracker(), "GET /issues/3/invoice");
    assert_eq!(app.status(by(member(), line).header("hour", "9")), 403);
    assert_eq!(app.status(by(member(), "GET /issues/1/invoice").header("hour", "9")), 200);
}

#[test]
fn a_handler_that_checks_no_object_is_caught_whatever_its_annotations_granted() {
    assert_eq!(tracker().status(by(member(), "GET /orgs/acme/issues/1/forgetful")), 500);
}

#[test]
fn a_filter_settles_its_route_and_one_that_cannot_be_made_is_a_500_that_says_why() {
    let app = tracker();
    assert_eq!(
        app.send(by(member(), "GET /orgs/acme/issues")).body,
        r#"org == "acme" && secret != "swordfish""#
    );
    let (status, log) = logged(|| app.status(by(member(), "DELETE /issues")));
    assert_eq!(status, 500);
    assert_has(&log, &["ERROR", r#""coded" is a function"#]);
}

#[test]
fn checked_works_on_a_deferred_route_of_the_middleware() {
    let routes = Routes::default().on("PUT /orgs/{org}/issues/{id}", show);
    let app = routes.behind(Layer::new(policy()).defer("PUT /orgs/{org}/issues/{id}"));
    for (id, status) in [(1, 200), (2, 403), (3, 403)] {
        assert_eq!(app.status(by(member(), &format!("PUT /orgs/acme/issues/{id}"))), status);
    }
    let (_, log) = logged(|| app.send(by(member(), "GET /orgs/acme/issues/1")));
    assert_has(
        &log,
        &["resource.secret is missing, since no object is being checked", "per_object()"],
    );
}

#[test]
fn the_middleware_gives_expressions_their_context() {
    let (app, billing) = (tracker(), || by(member(), "GET /orgs/acme/billing"));
    assert_eq!(
        ["9", "20", "x"].map(|hour| app.status(billing().header("hour", hour))),
        [200, 403, 403]
    );
}

#[test]
fn a_scope_that_the_policy_lacks_grants_nothing_and_is_logged_as_a_mistake() {
    let app = guard(
        Guarded::new().post("/{orgs}", ok, on("issues")).get("/", ok, public()),
        Layer::new(policy()),
    );
    let (status, log) = logged(|| {
        app.status(by(Roles::default().with_roles_in("orgs", "acme", ["member"]), "POST /acme"))
    });
    assert_eq!(status, 403);
    assert_has(&log, &["ERROR", r#"roles in "orgs" grant nothing"#, r#"did you mean "org"?"#]);
}

#[test]
fn access_tells_what_depends_on_the_object() {
    let answers = |access: Access| {
        let answers =
            access.answers("issues").into_iter().map(|(id, answer)| format!("{id} {answer}"));
        answers.collect::<Vec<_>>().join(", ")
    };
    let access = Access::for_test(policy(), member());
    assert_eq!(
        answers(access.with_param("org", "acme")),
        "create yes, delete depends, read depends, update depends"
    );
    assert_eq!(
        answers(access.with_param("org", "globex")),
        "create no, delete depends, read depends, update no"
    );
    assert_eq!(
        answers(Access::for_test(policy(), None)),
        "create no, delete no, read no, update no"
    );
    assert_eq!(access.answer("issues", "create"), Answer::Depends);
    assert_eq!(
        ["1", "2"].map(|id| access.answer(Issue::load(id).unwrap(), "update")),
        [Answer::Yes, Answer::No]
    );
}
