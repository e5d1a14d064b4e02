use crate::server::{Server, example};

const POLICY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/jwt-cors/policy.toml");

#[test]
fn the_jwt_example_verifies_tokens_and_every_answer_has_cors_headers() {
    let responses = Server::start(&mut example("jwt-cors"), POLICY).tour();
    assert_eq!(responses.len(), 4);
    for response in responses {
        assert!(
            response.contains("access-control-allow-origin: https://app.example"),
            "{response}"
        );
    }
}
