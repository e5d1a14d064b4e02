//! Keeps `policy.schema.json` equal to what the types generate. `UPDATE_SCHEMA=1` rewrites it.

use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

use super::document::Document;

fn generated() -> Value {
    let generator = SchemaSettings::draft07().into_generator();
    let mut schema = generator.into_root_schema_for::<Document<'_>>().to_value();
    schema["properties"]["$schema"] =
        json!({ "description": "For editors; ignored.", "type": "string" });
    schema
}

#[test]
fn the_checked_in_schema_is_the_generated_one() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/policy.schema.json");
    if std::env::var_os("UPDATE_SCHEMA").is_some() {
        std::fs::write(path, format!("{:#}\n", generated())).unwrap();
    }
    let stored: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert_eq!(stored, generated(), "run this test with UPDATE_SCHEMA=1");
}

#[test]
fn the_schema_takes_a_policy_with_every_key_and_refuses_mistakes() {
    let schema = jsonschema::validator_for(&generated()).unwrap();
    let stored = include_str!("../../tests/fixtures/v1/policy.json");
    assert!(schema.is_valid(&serde_json::from_str(stored).unwrap()));
    assert!(schema.is_valid(&json!({ "version": 1, "roles": { "guest": null } })));
    let scopes = json!(["org", { "name": "a", "within": "org" }, { "name": "b", "many": true }]);
    assert!(
        schema.is_valid(
            &json!({ "version": 1, "scopes": scopes, "roles": { "a": { "limit": true } } })
        )
    );
    for mistake in [
        json!({ "version": 1, "scopes": [{ "many": true }] }),
        json!({ "version": 1, "scopes": [{ "name": "a", "inside": "b" }] }),
        json!({}),
        json!({ "version": 2 }),
        json!({ "version": 1, "role": {} }),
        json!({ "version": 1, "roles": { "a": { "inherit": [] } } }),
        json!({ "version": 1, "allow": [{ "roles": "a", "resources": "*" }] }),
        json!({ "version": 1, "deny": [{ "roles": [], "resources": "*", "privileges": "*" }] }),
    ] {
        assert!(!schema.is_valid(&mistake), "{mistake}");
    }
}
