//! A pattern that is accepted means the same when printed, and matches the path that it spells.

#![no_main]

use acl_core::internal::{Pattern, Routed, Verdict, encode_segment};
use acl_core::{Acl, Context};

fn public(pattern: &str) -> Routed {
    let mut acl = Acl::new();
    acl.add_public_route(pattern).unwrap();
    Routed::new(acl)
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(pattern) = Pattern::parse(text) else { return };
    let printed = pattern.to_string();
    assert_eq!(Pattern::parse(&printed).unwrap().to_string(), printed);

    let policies = [public(text), public(&printed)];
    let [shape, again] = policies.each_ref().map(|one| one.routes().next().unwrap().0.shape());
    assert!(shape == again);

    let segments = shape.segments.iter().map(|literal| literal.as_deref().unwrap_or("x"));
    let segments: Vec<_> = segments.chain(shape.open.then_some("x")).collect();
    // A file server would read such a path otherwise, and that reading is not public.
    if !segments.iter().any(|segment| segment.contains(['/', '\\', '+'])) {
        let path: Vec<_> = segments.into_iter().map(encode_segment).collect();
        let method = pattern.method().map_or("GET", |method| method.as_str());
        let line = (method, &*format!("/{}", path.join("/")));
        assert_eq!(policies[0].verdict(line, None, &Context::new()), Verdict::Allowed);
    }
});
