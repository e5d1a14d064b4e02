//! What start-up says of routes whose types, paths and policy do not fit.

use std::panic::{AssertUnwindSafe, catch_unwind};

use acl_core::{Acl, Resource, SharedAcl, on, on_list, on_object};
use serde::Deserialize;

use super::app::{Guarded, Layer, guard, guard_under, require};
use crate::documents::{By, Doc, editor, policy, policy_with};
use crate::exchange::{call, ok};
use crate::log::{assert_has, logged};

/// The lines of the panic, if there is one.
fn mistakes(routes: Guarded, acl: Acl) -> Vec<String> {
    let panic = catch_unwind(AssertUnwindSafe(|| guard(routes, Layer::new(acl)))).err();
    let text = panic.map(|it| it.downcast_ref::<String>().unwrap().clone()).unwrap_or_default();
    text.lines().skip(1).map(|line| line.trim().to_owned()).collect()
}

fn showing() -> Guarded {
    Guarded::new().get("/{id}", ok, on_object::<Doc>())
}

fn listing() -> Guarded {
    Guarded::new().get("/", ok, on_list::<Doc>())
}

/// The policy, with another condition on drafts and one more attribute.
fn reading(attribute: &str, condition: &str) -> Acl {
    let old = "status: string } }\nconditions: { draft: \"resource.status == 'draft'\"";
    policy_with(old, &format!("{attribute} }} }}\nconditions: {{ draft: \"{condition}\""))
}

#[test]
fn an_attribute_that_the_type_lacks_or_has_under_another_type_stops_start_up() {
    assert_eq!(
        mistakes(showing(), reading("locked: bool", "has(resource.locked)")),
        [
            r#"GET /{id}: `Doc` lacks "locked", which the condition "draft" reads: add the field without `skip`, or put `#[acl(rename = "locked")]` on the field that holds it; only if these objects have none, write `#[acl(absent = "locked")]`"#
        ]
    );
    assert_eq!(
        mistakes(listing(), reading("author: string", "resource.author == caller.id")),
        [
            "GET /: resource.author is declared as string, and has the type int in `Doc`: change one of them"
        ]
    );
}

#[test]
fn a_list_of_enums_is_compared_only_with_its_variants() {
    #[derive(acl_core::Attribute)]
    #[allow(dead_code, reason = "only its labels are read")]
    enum Flag {
        Secret,
    }
    #[derive(Resource)]
    #[acl(resource = "docs", absent = "org", absent = "owner")]
    struct Flagged {
        flags: Vec<Flag>,
    }
    let count = |condition| {
        let routes = Guarded::new().get("/", ok, on_list::<Flagged>());
        let found = mistakes(routes, reading("flags: string list", condition));
        found.iter().filter(|line| line.contains("did you mean \"secret\"")).count()
    };
    let conditions = [
        "resource.flags.exists(x, x in ['secret'])",
        "resource.flags.exists(x, x in ['secrt'])",
        "['secrt'].all(x, x in resource.flags)",
    ];
    assert_eq!(conditions.map(count), [0, 1, 1]);
}

#[test]
fn only_the_rules_that_can_apply_count_and_reading_counts_for_every_object() {
    let lacking = || reading("locked: bool", "resource.locked");
    let updating = Guarded::new().post("/", ok, require("update").on_list::<Doc>());
    assert_eq!(mistakes(updating, lacking()), [""; 0]);
    assert_eq!(mistakes(Guarded::new().put("/{id}", ok, on_object::<Doc>()), lacking()).len(), 1);

    let mut acl = policy();
    acl.declare_attribute(acl_core::AttributeOf::Resource, "locked", acl_core::AttributeType::Bool)
        .unwrap();
    acl.add_expression("locked", "resource.locked")
        .unwrap()
        .deny_if("viewer", "help", "read", "locked")
        .unwrap();
    assert_eq!(mistakes(showing(), acl.clone()), [""; 0]);
    acl.deny_if("viewer", acl_core::All, acl_core::All, "locked").unwrap();
    assert_eq!(mistakes(showing(), acl).len(), 1);
}

#[test]
fn a_scope_or_an_owner_that_the_type_lacks_stops_start_up_unless_it_is_meant_to() {
    #[derive(Resource)]
    #[acl(resource = "docs")]
    struct Row {
        org_id: i64,
        status: String,
    }
    #[derive(Resource)]
    #[acl(resource = "docs", absent = "org", absent = "owner", absent = "status")]
    struct Bare {}

    assert_eq!(
        mistakes(Guarded::new().get("/", ok, on_list::<Row>()), policy()),
        [
            r#"GET /: `Row` lacks "org", which is a scope: put `#[acl(rename = "org")]` on its field `org_id`; only if these objects have none, write `#[acl(absent = "org")]`"#,
            r#"GET /: `Row` has no owner, which the condition "owner" reads: put `#[acl(owner)]` on a field; only if these objects have none, write `#[acl(absent = "owner")]`"#,
        ]
    );
    assert_eq!(mistakes(Guarded::new().get("/", ok, on_list::<Bare>()), policy()), [""; 0]);
    assert_eq!(
        mistakes(showing(), policy_with("[org]", "[org, tags]")),
        [
            r#"GET /{id}: the scope "tags" has the type string list in `Doc`: give the scope `many = true`, or make that field one value"#
        ]
    );
}

#[test]
fn a_text_that_is_none_of_an_enums_variants_stops_start_up() {
    for condition in [
        "resource.status == 'Draft'",
        "'Draft' != resource.status",
        "resource.status in ['published', 'Draft']",
    ] {
        assert_eq!(
            mistakes(showing(), reading("status: string", condition)),
            [
                r#"GET /{id}: the condition "draft" compares resource.status with "Draft", and in `Doc` it is one of ["draft", "published"]; did you mean "draft"?"#
            ]
        );
    }
}

#[test]
fn a_path_that_does_not_fit_the_key_stops_start_up() {
    #[derive(Deserialize)]
    #[allow(dead_code, reason = "only the names are looked at")]
    struct Version {
        doc: u32,
        number: u32,
    }
    let routes = Guarded::new()
        .get("/a/{doc}", ok, on_object::<Doc>())
        .get("/b/{id}/versions/{number}", ok, on_object::<Doc>())
        .get("/c/{id}/versions/{number}", ok, on_object::<Doc>().by_name())
        .get("/d/{number}/of/{doc}", ok, on_object::<By<Version>>())
        .get("/e/{doc}/{id}", ok, on_object::<By<(u32, u32)>>());
    assert_eq!(
        mistakes(routes, policy()),
        [
            "GET /a/{doc}: the key of `Doc` takes {id}, which the path lacks: rename the parameter, or make the key a struct whose fields are named after the parameters, with serde's `rename` and no `alias` or `transparent`; if a prefix of the framework's own has it, add that prefix with `Routes::nest`",
            "GET /b/{id}/versions/{number}: {number} follows the key of `Doc`, and nothing checks it: load what it names instead, or add `.by_name()` if the handler looks it up within the `Doc`",
            "GET /e/{doc}/{id}: the key of `Doc` has parts with no names: make it one value, or a struct whose fields are named after the path's parameters",
        ]
    );
}

#[test]
fn a_method_whose_privilege_cannot_be_meant_stops_start_up() {
    let routes = Guarded::new()
        .post("/a/{id}/archive", ok, on_object::<Doc>())
        .any("/b/{id}", ok, on_object::<Doc>())
        .delete("/c", ok, on_list::<Doc>())
        .post("/c", ok, on_list::<Doc>())
        .get("/d", ok, require("read").on("help").on_list::<Doc>());
    assert_eq!(
        mistakes(routes, policy()),
        [
            r#"POST /a/{id}/archive: name the privilege for what the handler does, as in `require("update").on_object::<Doc>()`"#,
            r#"ANY /b/{id}: name the privilege for what the handler does, as in `require("update").on_object::<Doc>()`"#,
            r#"DELETE /c: name the privilege for what the handler does, as in `require("delete").on_list::<Doc>()`"#,
            r#"POST /c: name the privilege for what the handler does, as in `require("update").on_list::<Doc>()`; "read" will do only for a search that changes nothing"#,
            r#"GET /d: `Doc` is an object of "docs", not of "help": leave `.on(..)` out"#,
        ]
    );
}

#[test]
fn a_function_or_a_field_with_no_column_stops_only_a_list() {
    let (coded, tagged) = (
        || policy_with("[draft,", "[coded,"),
        || reading("tags: string list", "'x' in resource.tags"),
    );
    assert_eq!(
        mistakes(listing(), coded()),
        [
            r#"GET /: the condition "coded" is a function, which a list cannot filter by: write it as an expression"#
        ]
    );
    assert_eq!(
        mistakes(listing(), tagged()),
        [
            r#"GET /: the list is filtered by "tags", which has no column in `Doc`: it is a list, so give it `array`, or `column`, `rows` and `link`"#
        ]
    );
    assert!(mistakes(showing(), coded()).is_empty() && mistakes(showing(), tagged()).is_empty());
}

#[test]
fn after_a_reload_that_does_not_fit_those_routes_refuse_and_the_log_says_so_once() {
    let shared = SharedAcl::new(policy());
    let app = guard(showing().get("/plain/{org}", ok, on("docs")), Layer::new(&shared));
    let ((), log) = logged(|| {
        shared.replace(reading("status: string", "resource.status == 'Draft'"));
        (0..3).for_each(|_| assert_eq!(app.status(call("GET /3").by_caller(editor())), 403));
    });
    assert_eq!(log.matches("ERROR").count(), 1, "{log}");
    assert_has(
        &log,
        &["leaves a route refusing everyone", "the policy does not fit the route's type"],
    );
    shared.replace(policy());
    assert_eq!(app.status(call("GET /2").by_caller(editor())), 200);
}

#[test]
fn a_typed_need_is_listed_with_its_type() {
    let routes = showing().post("/", ok, require("read").on_list::<Doc>());
    assert_eq!(
        Vec::from_iter(routes.list().iter().map(ToString::to_string)),
        [
            "GET /{id}: the method's privilege on docs, per object (on_object::<Doc>)",
            "POST /: read on docs, per object (on_list::<Doc>)"
        ]
    );
}

#[test]
fn a_type_that_does_not_fit_in_another_way_stops_start_up() {
    #[derive(Resource)]
    #[acl(resource = "docs", absent = "org", absent = "status")]
    struct Odd {
        organizer: String,
        org_id: i64,
        #[acl(owner)]
        authors: Vec<i64>,
    }
    let found = mistakes(Guarded::new().get("/", ok, on_list::<Odd>()), policy()).join("\n");
    assert_has(
        &found,
        &["has no org, and has the field `org_id`", r#"owner "authors" has the type int list"#],
    );

    let found =
        mistakes(showing(), reading("status: string, org: int", "resource.status == 'draft'"));
    assert_has(&found.concat(), &[r#"the scope "org" has the type string"#, "declares it as int"]);

    let testing = |test| mistakes(showing(), reading("status: string", test)).concat();
    assert_has(
        &testing("resource.status.startsWith('Dr')"),
        &[r#"looks for "Dr" in resource.status"#],
    );
    assert_eq!(testing("resource.status.startsWith('dr')"), "");
}

#[test]
fn a_nested_scope_without_its_outer_one_stops_a_type_and_is_warned_of_in_a_path() {
    #[derive(Resource)]
    #[acl(resource = "docs", absent = "org", absent = "owner", absent = "status")]
    struct InProject {
        project: String,
    }
    let nested = || policy_with("[org]", "[org, { name: project, within: org }]");
    let found = mistakes(Guarded::new().get("/", ok, on_list::<InProject>()), nested());
    assert_has(&found.concat(), &["`InProject` has a project and no org"]);

    for (prefix, path, warnings) in [("/v1", "/v1/web", 1), ("/{org}", "/acme/web", 0)] {
        let routes = Guarded::new().get("/{project}", ok, on("docs"));
        let app = guard_under(prefix, routes, Layer::new(nested()));
        let (_, log) = logged(|| app.send(call(&format!("GET {path}"))));
        assert_eq!(log.matches("gives a project and no org").count(), warnings, "{log}");
    }
}

#[test]
fn a_waiver_by_name_shows_in_the_list() {
    let routes = Guarded::new().get("/{org}/roles/{name}", ok, on("docs").by_name());
    let listed = routes.list()[0].to_string();
    assert_eq!(listed, "GET /{org}/roles/{name}: the method's privilege on docs, by name");
}
