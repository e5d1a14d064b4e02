use serde_json::{Value, json};

use crate::server::{Server, example};

const POLICY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/notes.toml");

#[test]
fn each_example_answers_its_tour_and_its_document_says_what_each_operation_needs() {
    for name in ["utoipa-axum", "utoipa-actix", "aide-axum"] {
        let responses = Server::start(&mut example(name), POLICY).tour();
        let body = |step: usize| {
            responses[step].split_once("\r\n\r\n").unwrap().1.parse::<Value>().unwrap()
        };
        assert_eq!(
            Vec::from_iter(body(3).as_array().unwrap().iter().map(|note| note["id"].clone())),
            [1, 3]
        );

        let document = body(0);
        for (path, method, privilege, object, statuses) in [
            ("/notes", "get", "read", true, "200 401 403"),
            ("/notes", "post", "create", false, "200 401 403"),
            ("/notes/{id}", "get", "read", true, "200 401 403 404"),
            ("/notes/{id}/share", "post", "share", true, "200 401 403 404"),
        ] {
            let operation = &document["paths"][path][method];
            assert_eq!(
                operation["x-acl"],
                json!([{ "resource": "notes", "privilege": privilege, "object": object }]),
                "{name}"
            );
            let found: Vec<_> =
                operation["responses"].as_object().unwrap().keys().cloned().collect();
            assert_eq!(found.join(" "), statuses, "{name}: {method} {path}");
            assert_eq!(
                operation["parameters"][0]["name"] == "id",
                path.contains("{id}"),
                "{name}: {operation}"
            );
            assert_eq!(operation["security"], Value::Null);
        }
        let health = &document["paths"]["/health"]["get"];
        assert_eq!(
            (&health["x-acl"], &health["security"]),
            (&json!("public"), &json!([])),
            "{name}"
        );
        assert!(
            health["responses"]["401"].is_null()
                && document["components"]["schemas"]["Note"].is_object(),
            "{name}"
        );
    }
}
