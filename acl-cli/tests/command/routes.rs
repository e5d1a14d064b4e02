use serde_json::json;

use crate::folder::{Folder, items};

const API: &str = "
openapi: 3.1.0
paths:
  /news/{id}: { get: {}, put: {}, parameters: [] }
  /news/{id}/publish: { post: {} }
  /health: { get: {} }
";

#[test]
fn the_table_has_declared_and_derived_routes() {
    let table = Folder::new().acl("routes site.yaml").gives(0, &["DELETE delete"]).out;
    let lines: Vec<_> =
        table.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for line in [
        "GET /health public declared",
        "any /news/drafts and below the method's privilege on drafts derived",
        "PUT /news/{id} deferred declared",
        "POST /news/{id}/publish publish on news declared",
    ] {
        assert!(lines.iter().any(|shown| shown == line), "no {line:?} in:\n{table}");
    }
}

#[test]
fn each_operation_is_shown_with_its_guard() {
    let site = Folder::new();
    site.write("api.yaml", API)
        .acl("routes site.yaml --openapi api.yaml")
        .gives(0, &["4 operations"]);
    let report = site.json("routes site.yaml --openapi api.yaml");
    let guard = |method: &str, path: &str| {
        let mut operations = items(&report["operations"]).iter();
        let found = operations.find(|one| one["method"] == method && one["path"] == path).unwrap();
        json!([found["needs"][0]["guard"], found["needs"][0]["privilege"]])
    };
    assert_eq!(guard("GET", "/news/{id}"), json!(["checked", "read"]));
    assert_eq!(guard("PUT", "/news/{id}"), json!(["deferred", null]));
    assert_eq!(guard("POST", "/news/{id}/publish"), json!(["checked", "publish"]));
    assert_eq!(guard("GET", "/health"), json!(["public", null]));
}

#[test]
fn an_operation_with_no_route_fails() {
    let site = Folder::new();
    site.write("api.yaml", format!("{API}  /billing: {{ post: {{}} }}"));
    site.acl("routes site.yaml --openapi api.yaml").gives(1, &["NO ROUTE", "1 with no route"]);
}

#[test]
fn the_servers_path_comes_first_unless_another_is_given() {
    let site = Folder::new();
    site.write("api.yaml", format!("{API}servers: [{{ url: 'https://example.com/v1' }}]"));
    site.acl("routes site.yaml --openapi api.yaml").gives(1, &["/v1/health", "4 with no route"]);
    site.acl("routes site.yaml --openapi api.yaml --base-path /").gives(0, &["0 with no route"]);
}

#[test]
fn a_document_that_cannot_be_read_whole_is_an_error() {
    let site = Folder::new();
    site.acl("routes site.yaml --openapi site.yaml").gives(2, &["not an OpenAPI document"]);
    site.write("api.yaml", format!("{API}  /billing: {{ $ref: billing.yaml }}"));
    site.acl("routes site.yaml --openapi api.yaml").gives(2, &["bundle the document"]);
}
