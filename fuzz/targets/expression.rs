//! Any text is refused at a column within it, or can be checked, filtered, saved and loaded.

#![no_main]

use std::sync::LazyLock;

use acl_core::{Acl, Error, Format, Resource, Roles};

#[derive(Resource)]
#[acl(resource = "r")]
struct Object {
    b: bool,
    i: Option<i64>,
    s: &'static str,
    l: [i64; 2],
}

static POLICY: LazyLock<Acl> = LazyLock::new(|| {
    let text = "
version: 1
roles: { a: }
resources: { r: }
attributes: { resource: { b: bool, i: int, s: string, l: int list }, caller: { l: string list } }";
    Acl::load_str(text, Format::Yaml).unwrap()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut acl = POLICY.clone();
    match acl.add_expression("it", text) {
        Ok(acl) => _ = acl.allow_if("a", "r", "read", "it").unwrap(),
        Err(Error::InvalidExpression { column, .. }) => {
            return assert!(column <= 1 + text.chars().count());
        }
        Err(other) => panic!("{other}"),
    }
    let caller = Roles::new(["a"]).with_user("a").with_attribute("l", ["a"]);
    let again = Acl::load_str(&acl.save_string(Format::Toml).unwrap(), Format::Toml).unwrap();
    for i in [None, Some(1)] {
        let object = Object { b: true, i, s: "a", l: [1, 2] };
        let allowed = acl.is_allowed(&caller, &object, "read");
        assert_eq!(again.is_allowed(&caller, &object, "read"), allowed);
        if let Ok(filter) = acl.filter(&caller, "r", "read") {
            assert_eq!(filter.matches(&object), allowed);
        }
    }
});
