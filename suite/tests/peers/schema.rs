//! The schema of policy files, as the `jsonschema` crate reads it.

use serde_json::json;

#[test]
fn the_schema_takes_a_policy_with_every_key_and_refuses_mistakes() {
    let schema = include_str!("../../../acl-core/policy.schema.json");
    let schema = jsonschema::validator_for(&serde_json::from_str(schema).unwrap()).unwrap();
    let stored = include_str!("../../../acl-core/tests/fixtures/v1/policy.json");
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
