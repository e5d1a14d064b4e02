//! Limits, nested scopes and scopes with many values, in each command.

use crate::folder::{Folder, items};

/// It holds the policy of this name as `p.toml`, and its cases as `cases.jsonl`.
pub fn with(name: &str) -> Folder {
    let read = |extension| {
        let path = format!("{}/tests/data/{name}.{extension}", env!("CARGO_MANIFEST_DIR"));
        std::fs::read_to_string(path).unwrap()
    };
    let folder = Folder::new();
    folder.write("p.toml", read("toml")).write("cases.jsonl", read("jsonl"));
    folder
}

/// The same, with one part of the policy replaced in `new.toml`.
pub fn edited(name: &str, from: &str, to: &str) -> Folder {
    let folder = with(name);
    assert!(folder.read("p.toml").contains(from), "{from}");
    folder.write("new.toml", folder.read("p.toml").replace(from, to));
    folder
}

#[test]
fn each_policy_gives_its_cases_their_answers_and_lints_clean() {
    for name in [
        "nested",
        "unit-tree",
        "token",
        "two-reasons",
        "staff-role-in-tenant",
        "grant",
        "mint",
        "name-prefix",
    ] {
        let folder = with(name);
        folder.acl("test p.toml cases.jsonl").gives(0, &["0 failed"]);
        folder.acl("lint p.toml").gives(0, &["0 findings"]);
        folder.acl("convert p.toml p.yaml").gives(0, &[]);
        folder.acl("diff p.toml p.yaml").gives(0, &[]);
    }
}

#[test]
fn check_names_the_limit_that_refuses_and_a_mistyped_name_in_one() {
    let check = |name, caller: &str, on| {
        with(name)
            .acl(&format!("check p.toml --caller '{caller}' --resource {on} --privilege delete"))
    };
    let token = r#"{"roles": ["admin"], "limits": [{"roles": ["notes:read"]}]}"#;
    check("token", token, "notes")
        .gives(1, &["notes:read (limit 1)", "but their limit 1 does not"]);
    check("token", &token.replace("read", "raed"), "notes")
        .gives(1, &["did you mean \"notes:read\""]);
    check("token", r#"{"roles": ["admin", "notes:read"]}"#, "notes")
        .gives(1, &["among the caller's own"]);
    let nested = r#"{"roles_in": {"project": {"north": {"web": ["maintaner"]}}}}"#;
    check("nested", nested, "builds").gives(1, &["did you mean \"maintainer\""]);
}

#[test]
fn a_mistyped_name_in_a_cases_limit_or_nested_membership_is_an_error() {
    for (name, from, to) in
        [("token", "notes:read", "notes:raed"), ("nested", "maintainer", "maintaner")]
    {
        let folder = with(name);
        folder.write("cases.jsonl", folder.read("cases.jsonl").replace(from, to));
        folder.acl("test p.toml cases.jsonl").gives(2, &[&format!("did you mean {from:?}")]);
    }
}

#[test]
fn filter_takes_limits_and_writes_a_scope_with_many_values_as_an_array() {
    let filter = |name, caller: &str, on| {
        with(name).acl(&format!(
            "filter p.toml --caller '{caller}' --resource {on} --privilege read --dialect sqlite"
        ))
    };
    let token = r#"{"roles": ["admin"], "limits": [{"roles": ["notes:read"]}]}"#;
    filter("token", token, "notes").gives(0, &["-- everything"]);
    assert!(filter("token", token, "billing").out.contains("-- nothing"));
    assert!(
        filter("token", r#"{"roles": ["notes:read"]}"#, "notes")
            .err
            .contains("among the caller's own")
    );
    filter("unit-tree", r#"{"roles_in": {"unit": {"sales": ["head"]}}}"#, "budgets")
        .gives(0, &[r#"-- unit.exists(x, x in ["sales"])"#, "json_each"]);
}

#[test]
fn diff_judges_a_limit_role_as_a_limit() {
    edited("token", r#"resources = "notes""#, r#"resources = ["notes", "billing"]"#)
        .acl("diff p.toml new.toml --fail-on gain")
        .gives(1, &["callers limited to notes:read\n    + read on billing"]);
    let for_all = r#"allow = [{ roles = "*", resources = "billing", privileges = "read" }, "#;
    let ran =
        edited("token", "allow = [", for_all).acl("diff p.toml new.toml").gives(1, &["anonymous"]);
    assert!(!ran.out.contains("notes:read"), "{}", ran.out);
}

#[test]
fn diff_takes_another_kind_of_role_or_shape_of_scope_for_a_gain_and_a_loss() {
    for (name, from, to, change) in [
        ("token", "limit = true", "", "notes:read is no longer a limit role"),
        ("nested", r#", within = "org""#, "", "project was within org, and is now a plain scope"),
        ("unit-tree", ", many = true", "", "unit was a scope with many values"),
    ] {
        for way in ["gain", "loss"] {
            edited(name, from, to)
                .acl(&format!("diff p.toml new.toml --fail-on {way}"))
                .gives(1, &[change]);
        }
    }
}

#[test]
fn diff_knows_that_a_check_refuses_everyone_where_the_path_names_one_of_many_values() {
    let folder = Folder::new();
    let start = "
version: 1
scopes: [{ name: unit, many: true }]
resources: { budgets: , plans: }
allow: [{ roles: '*', resources: '*', privileges: '*' }]";
    for (name, http) in [
        ("checked", "routes: { '/units/{unit}': budgets }"),
        ("other", "routes: { '/units/{unit}': plans }"),
        ("public", "public: ['/units/{unit}']"),
        ("deferred", "deferred: ['/units/{unit}']"),
    ] {
        folder.write(&format!("{name}.yaml"), format!("{start}\nhttp: {{ strict: true, {http} }}"));
    }
    folder.acl("check checked.yaml --request 'GET /units/7'").gives(1, &["denied"]);
    folder.acl("check public.yaml --request 'GET /units/7'").gives(0, &[]);
    let diff = |old, new, way| folder.acl(&format!("diff {old}.yaml {new}.yaml --fail-on {way}"));
    for open in ["public", "deferred"] {
        diff("checked", open, "gain")
            .gives(1, &["was: is refused, since {unit} has many values", "+ anonymous callers"]);
        diff(open, "checked", "loss").gives(1, &["- anonymous callers"]);
    }
    // The one loss is of an annotation's resource, on a service that defers the route.
    let out = diff("checked", "public", "loss")
        .gives(1, &["their resource\n    - anonymous"])
        .out
        .clone();
    assert_eq!(out.matches("\n    - ").count(), 1, "{out}");
    diff("checked", "other", "change").gives(0, &[]);
}

#[test]
fn diff_compares_what_such_a_route_needs_since_the_service_may_defer_it() {
    let folder = Folder::new();
    for resource in ["budgets", "plans"] {
        let policy = format!(
            "
version: 1
scopes: [{{ name: unit, many: true }}]
roles: {{ reader: }}
resources: {{ budgets: , plans: }}
allow: [{{ roles: reader, resources: plans, privileges: read }}]
http: {{ strict: true, routes: {{ '/units/{{unit}}': {resource} }} }}"
        );
        folder.write(&format!("{resource}.yaml"), policy);
    }
    folder.acl("diff budgets.yaml plans.yaml --fail-on gain").gives(1, &["+ reader"]);
}

const OPEN: &str = "
version: 1
roles: { guest: , member: , token: { limit: true } }
resources: { news: , audit: }
allow:
  - { roles: '*', resources: news, privileges: update }
  - { roles: [guest, member], resources: '*', privileges: read }
  - { roles: token, resources: '*', privileges: delete }
  - { roles: token, resources: news, privileges: create }
deny: [{ roles: '*', resources: news, privileges: create }]
forbid:
  - { roles: '*', resources: audit, privileges: delete }
  - { roles: [guest, member], resources: audit, privileges: update }
http: { anonymous: guest, signed_in: member }";

fn open() -> Folder {
    let folder = Folder::new();
    folder.write("p.yaml", OPEN);
    folder
}

#[test]
fn the_matrix_shows_what_a_limit_role_lets_through() {
    let folder = open();
    let text = folder.acl("matrix p.yaml --role token").gives(0, &["token (limit)"]).out;
    let rows =
        Vec::from_iter(text.lines().map(|row| Vec::from_iter(row.split_whitespace()).join(" ")));
    assert_eq!(rows[1..], ["all resources delete", "news create delete", "audit -"]);
    folder
        .acl("matrix p.yaml --format csv")
        .gives(0, &[r#""rules","limit""#, r#"to token","yes""#]);
    folder.acl("matrix p.yaml --format json").gives(0, &[r#""limit""#]);
}

#[test]
fn lint_never_takes_a_limit_role_for_one_that_grants() {
    let report = open().json("lint p.yaml");
    let count = |kind| items(&report["findings"]).iter().filter(|it| it["kind"] == kind).count();
    assert_eq!(["less-than-anonymous", "lost-deny", "lockout"].map(count), [0, 0, 2], "{report:#}");
}
