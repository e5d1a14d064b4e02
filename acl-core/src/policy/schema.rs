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
