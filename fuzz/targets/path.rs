//! No path is allowed that a file server would take to a denied place.

#![no_main]

use std::sync::LazyLock;

use acl_core::{Acl, Format, Judge, Request};

static POLICY: LazyLock<Judge> = LazyLock::new(|| {
    let text = "
version: 1
resources: { secret: }
allow: [{ roles: '*', resources: '*', privileges: '*' }]
deny: [{ roles: '*', resources: secret, privileges: '*' }]
http: { routes: { /a: secret, '/b/{id}/é': secret }, public: [/a/b] }";
    Judge::new(Acl::load_str(text, Format::Yaml).unwrap())
});

libfuzzer_sys::fuzz_target!(|path: &str| {
    if path.contains(['?', '#']) || !POLICY.decide(Request::new("GET", path)).is_allowed() {
        return;
    }
    let decoded = percent_encoding::percent_decode_str(path).decode_utf8().unwrap();
    assert!(path.starts_with('/') && !decoded.contains('\0'));
    for separators in [&['/'][..], &['/', '\\']] {
        let parts: Vec<_> = decoded.split(separators).filter(|part| !part.is_empty()).collect();
        assert!(!parts.contains(&".") && !parts.contains(&".."));
        assert!(parts == ["a", "b"] || !matches!(parts[..], ["a", ..] | ["b", _, "é", ..]));
    }
});
