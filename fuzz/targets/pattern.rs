//! A pattern that is accepted means the same when printed, and matches the path that it spells.

#![no_main]

use acl_core::internal::shape::{End, Part};
use acl_core::internal::{RouteView, encode_segment};
use acl_core::{Acl, Judge, Request};

fn public(pattern: &str) -> Option<Judge> {
    let mut acl = Acl::new();
    acl.add_public_route(pattern).ok()?;
    Some(Judge::new(acl))
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some(judge) = public(text) else { return };
    let (route, shape, _) = RouteView(&judge).routes().next().unwrap();
    let again = public(&route.pattern.to_string()).unwrap();
    assert!(RouteView(&again).routes().eq([(route, shape, false)]));

    let segments = shape.parts.iter().map(|part| match part {
        Part::Literal(text) => text.to_string(),
        Part::One { before, after } => format!("{before}x{after}"),
        Part::Many => "x".into(),
    });
    let segments: Vec<_> = segments.chain((shape.end == End::Open).then(|| "x".into())).collect();
    // A file server would read such a path otherwise, and that reading is not public.
    if !segments.iter().any(|segment| segment.contains(['/', '\\'])) {
        let path: Vec<_> = segments.iter().map(|segment| encode_segment(segment)).collect();
        let method = route.pattern.method().map_or("GET", |method| method.as_str());
        assert!(judge.decide(Request::new(method, &format!("/{}", path.join("/")))).is_allowed());
    }
});
