//! Forbids, expressions and scopes, with real values.

use serde_json::{Value, json};

use crate::folder::{Folder, items};

const TRACKER: &str = r#"
version: 1
scopes: [org]
roles: { viewer: , owner: { inherits: [viewer] } }
resources: { issues: }
attributes:
  caller: { level: int }
  resource: { private: bool, size: int, limit: int }
conditions:
  hidden: resource.private && !caller.is('owner')
  small: resource.size == resource.limit || params.id == '0'
allow:
  - { roles: viewer, resources: issues, privileges: read }
  - { roles: viewer, resources: issues, privileges: update, when: owner }
  - { roles: viewer, resources: issues, privileges: delete, when: small }
forbid: [{ roles: '*', resources: issues, privileges: read, when: hidden }]
http: { deferred: ['PUT /orgs/{org}/issues/{id}'], routes: { '/orgs/{org}/issues/{id}': issues } }
"#;
const VIEWER: &str = r#"--caller '{"user": "7", "roles_in": {"org": {"acme": ["viewer"]}}}'"#;

fn tracker() -> Folder {
    let folder = Folder::new();
    folder.write("p.yaml", TRACKER);
    folder
}

#[test]
fn check_takes_real_values_and_names_what_decided() {
    let check = |more: &str| tracker().acl(&format!("check p.yaml {VIEWER} {more}"));
    let read = |more: &str| check(&format!("--resource issues --privilege read {more}"));
    read(r#"--object '{"org": "acme", "private": false, "extra": {"a": 1.5}}'"#)
        .gives(0, &["allowed"]);
    read(r#"--object '{"org": "acme", "private": true}'"#)
        .gives(1, &["forbid read on issues to all roles when hidden"]);
    read(r#"--object '{"org": "acme"}'"#).gives(1, &["resource.private is missing"]);
    read(r#"--object '{"org": "acme", "private": false}' --context '{"org": "globex"}'"#)
        .gives(1, &["do not agree on one org"]);
    read(r#"--object '{"org": ["acme"], "private": false}'"#)
        .gives(1, &["org is not one string or int", "`many`"]);
    read(r#"--context '{"org": "acme"}' --assume hidden=false"#).gives(0, &[]);
    read(r#"--context '{"ogr": "acme"}'"#).gives(2, &["did you mean \"org\""]);
    read("--object '[1]'").gives(2, &["as JSON"]);
    check(r#"--resource issues --privilege delete --context '{"org": "acme", "params": {"id": "0"}}'"#).gives(0, &[]);
    check("--request 'DELETE /orgs/acme/issues/0'").gives(0, &[]);
    for (org, owner, status) in [("acme", 7, 0), ("acme", 8, 1), ("globex", 7, 1)] {
        check(&format!(r#"--request 'PUT /orgs/acme/issues/1' --object '{{"org": "{org}", "owner_id": {owner}}}'"#)).gives(status, &[]);
    }
}

#[test]
fn an_undeclared_attribute_is_warned_of_once_and_changes_no_answer() {
    let folder = tracker();
    let check = |policy: &str, object: &str, status| {
        let about = "--resource issues --privilege update";
        let line = format!("check {policy} {VIEWER} {about} --object '{object}'");
        folder.acl(&line).gives(status, &[]).err
    };
    assert_eq!(check("p.yaml", r#"{"org": "acme", "owner_id": 7, "private": true}"#, 0), "");
    assert_eq!(
        check("p.yaml", r#"{"org": "acme", "owner_id": 7, "privat": true, "title": "a"}"#, 0),
        "warning: the policy declares no resource attribute \"privat\", and ignores it; did you \
         mean \"private\"?\n\
         warning: the policy declares no resource attribute \"title\", and ignores it\n"
    );
    assert!(check("p.yaml", r#"{"ogr": "acme"}"#, 1).contains("did you mean \"org\""));

    // Where none is declared, only what looks like a slip is worth a word.
    let bare = "check site.yaml --role staff --resource news --privilege read --object";
    assert_eq!(folder.acl(&format!(r#"{bare} '{{"title": "a"}}'"#)).err, "");
    assert!(folder.acl(&format!(r#"{bare} '{{"ownerid": 7}}'"#)).err.contains("\"owner_id\"?"));

    let (caller, about) = (r#"{"attributes": {"levl": 1}}"#, "--resource issues --privilege read");
    let case = format!(r#"{{"caller": {caller}, "request": "GET /", "expect": "deny"}}"#);
    folder.write("cases.jsonl", format!("{case}\n{case}"));
    for (line, status) in [
        (format!("check p.yaml --caller '{caller}' {about}"), 1),
        (format!("filter p.yaml --caller '{caller}' {about}"), 0),
        ("test p.yaml cases.jsonl".to_owned(), 0),
    ] {
        let err = folder.acl(&line).gives(status, &[]).err;
        assert_eq!(err.matches("did you mean \"level\"").count(), 1, "{line}: {err}");
    }
}

#[test]
fn every_specified_case_passes_as_json_lines() {
    let folder = Folder::new();
    for line in include_str!("../../../acl-core/tests/data/attribute-cases.jsonl").lines() {
        let line: Value = serde_json::from_str(line).unwrap();
        let cases: Vec<_> = items(&line["cases"]).iter().map(Value::to_string).collect();
        folder.write("p.json", line["policy"].to_string()).write("cases.jsonl", cases.join("\n"));
        folder.acl("convert p.json p.toml --force").gives(0, &[]);
        folder.acl("test p.toml cases.jsonl").gives(0, &["50 cases passed"]);
    }
}

#[test]
fn a_json_line_that_would_test_nothing_is_an_error() {
    for (case, cause) in [
        (
            r#"{"resource": "issues", "privilege": "read", "expect": "deny"}"#,
            "cases.jsonl:2: missing field `caller`",
        ),
        (
            r#"{"caller": null, "objet": {}, "request": "GET /", "expect": 401}"#,
            "unknown field `objet`",
        ),
        (
            r#"{"caller": {"roles_in": {"org": {"a": ["viwer"]}}}, "request": "GET /", "expect": 403}"#,
            "did you mean \"viewer\"",
        ),
        (
            r#"{"caller": {"roles_in": {"orgs": {"a": ["viewer"]}}}, "request": "GET /", "expect": 403}"#,
            "did you mean \"org\"",
        ),
    ] {
        tracker()
            .write("cases.jsonl", format!("\n{case}\n"))
            .acl("test p.yaml cases.jsonl")
            .gives(2, &[cause]);
    }
}

#[test]
fn filter_prints_the_condition_with_its_values_apart() {
    let filter = |more: &str| tracker().json(&format!("filter p.yaml --resource issues {more}"));
    let report = filter(&format!("{VIEWER} --privilege read --dialect sqlite"));
    assert_eq!(report["binds"], json!(["acme", "acme"]));
    assert!(report["sql"].as_str().unwrap().ends_with("AND (NOT `private`))"), "{report}");
    assert_eq!(
        filter("--privilege read --dialect mysql"),
        json!({ "sql": "(1 = 0)", "binds": [] })
    );
    assert_eq!(filter(r#"--caller '{"roles": ["owner"]}' --privilege read"#)["sql"], "(1 = 1)");
    let folder = tracker();
    folder.write("coded.yaml", TRACKER.replace("when: owner", "when: coded"));
    folder
        .acl(&format!("filter coded.yaml {VIEWER} --resource issues --privilege update"))
        .gives(2, &["\"coded\" is a function"]);
}

#[test]
fn diff_never_calls_policies_the_same_when_a_meaning_has_changed() {
    let folder = tracker();
    for (from, to, status, shown) in [
        ("resource.private && ", "( resource.private )&&", 0, "Nobody"),
        ("level: int", "level: string", 0, "Nobody"),
        ("&& !caller", "|| !caller", 1, "hidden (redefined)"),
        ("size: int, limit: int", "size: string, limit: string", 1, "small (redefined)"),
        (
            "  small: resource.size == resource.limit || params.id == '0'\n",
            "",
            1,
            "small (redefined)",
        ),
        (
            "roles: { viewer: ,",
            "roles: { boss: { inherits: [owner] }, viewer: ,",
            1,
            "hidden (redefined)",
        ),
        ("{id}': issues", "{number}': issues", 1, "small (redefined)"),
        ("{id}", "{number}", 1, "small (redefined)"),
        ("': issues }", "': issues, '/orgs/x/issues/{org}': issues }", 1, "{org} stands elsewhere"),
        ("scopes: [org]", "", 1, "org is no longer a scope"),
        ("/orgs/{org}", "/orgs/{name}", 1, "{org} stands elsewhere"),
        (
            "privileges: read, when: hidden",
            "privileges: [read, delete], when: hidden",
            1,
            "- delete on issues",
        ),
    ] {
        assert!(TRACKER.contains(from), "{from}");
        folder
            .write("new.yaml", TRACKER.replace(from, to))
            .acl("diff p.yaml new.yaml")
            .gives(status, &[shown]);
    }
}

#[test]
fn lint_finds_what_nothing_uses_and_matrix_shows_a_forbid() {
    let folder = tracker();
    folder.write("idle.yaml", TRACKER.replace(", when: small", ""));
    folder.acl("lint idle.yaml").gives(
        1,
        &[
            ":11: unused: no rule uses the condition small",
            ":7: unused: no condition reads caller.level",
        ],
    );
    let cells = folder.json("matrix p.yaml --role viewer --resource issues");
    let read = items(&cells["cells"]).iter().find(|cell| cell["privilege"] == "read").unwrap();
    assert_eq!(
        (&read["answer"], &read["rules"][0]),
        (&json!("conditional"), &json!("forbid read on issues to all roles when hidden"))
    );
}

const BOARDS: &str = r#"
version: 1
roles: { staff: }
resources: { boards: }
attributes: { caller: { teams: string list }, resource: { teams: string list, posted: timestamp } }
conditions:
  shared: resource.teams.exists(t, t in caller.teams)
  fresh: resource.posted + duration("10m") > now()
allow:
  - { roles: staff, resources: boards, privileges: read, when: shared }
  - { roles: staff, resources: boards, privileges: update, when: fresh }
"#;

#[test]
fn check_filter_and_test_take_the_time() {
    let folder = Folder::new();
    folder.write("p.yaml", BOARDS);
    let asked = r#"p.yaml --caller '{"roles":["staff"]}' --resource boards --privilege update"#;
    let check = |rest| {
        folder
            .acl(&format!(r#"check {asked} --object '{{"posted":"2001-01-05T09:00:00Z"}}' {rest}"#))
    };
    check("--now 2001-01-05T10:09:59+01:00").gives(0, &["allowed"]);
    check("--now 2001-01-05T09:10:00Z").gives(1, &["denied"]);
    check("").gives(1, &["denied"]);
    assert!(check("--now 2001-02-30T00:00:00Z").err.contains("is no time"));
    folder
        .acl(&format!("filter {asked} --now 1970-01-01T00:10:01Z"))
        .gives(0, &[r#"-- posted > timestamp("1970-01-01T00:00:01Z")"#, "-- 2: 1000000"]);

    let case = |now, expect| {
        let (caller, object) =
            (json!({ "roles": ["staff"] }), json!({ "posted": "2001-01-05T09:00:00Z" }));
        json!({ "caller": caller, "object": object, "resource": "boards", "privilege": "update", "now": now, "expect": expect })
    };
    let cases = format!(
        "{}\n{}",
        case("2001-01-05T09:09:59Z", "allow"),
        case("2001-01-05T09:10:00Z", "deny")
    );
    folder.write("c.jsonl", cases).acl("test p.yaml c.jsonl").gives(0, &["2 cases passed"]);
    let ran = folder.write("c.jsonl", case("noon", "deny").to_string()).acl("test p.yaml c.jsonl");
    assert!(ran.status == 2 && ran.err.contains(r#"c.jsonl:1: "noon" is no time"#), "{ran:?}");
}

#[test]
fn filter_takes_a_list_as_an_array_column() {
    let asked = r#"--caller '{"roles":["staff"],"attributes":{"teams":["ops"]}}' --resource boards --privilege read"#;
    Folder::new()
        .write("p.yaml", BOARDS)
        .acl(&format!("filter p.yaml {asked}"))
        .gives(0, &[r#"-- teams.exists(x, x in ["ops"])"#, r#"unnest("teams")"#]);
}
