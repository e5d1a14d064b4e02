//! Any text is refused at a column within it, or can be checked, filtered, saved and loaded.

#![no_main]

use std::sync::LazyLock;

use acl_core::{Acl, Condition, Context, Error, Format, Resource, Roles, Timestamp};

#[derive(Resource)]
#[acl(resource = "r")]
struct Object {
    b: bool,
    i: Option<i64>,
    s: &'static str,
    l: [i64; 2],
    m: Option<Vec<&'static str>>,
    t: Option<Timestamp>,
    u: &'static str,
}

const NOW: &str = "2027-03-01T01:00:00+01:00";

static POLICY: LazyLock<Acl> = LazyLock::new(|| {
    let text = "
version: 1
roles: { a: }
resources: { r: }
attributes:
  resource: { b: bool, i: int, s: string, l: int list, m: string list, t: timestamp, u: timestamp }
  caller: { l: string list, t: timestamp }";
    Acl::load_str(text, Format::Yaml).unwrap()
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(instant) = Timestamp::parse(text) {
        assert_eq!(Timestamp::parse(&instant.to_string()), Some(instant));
    }
    let mut acl = POLICY.clone();
    match acl.add_expression("it", text) {
        Ok(acl) => _ = acl.allow_if("a", "r", "read", "it").unwrap(),
        Err(Error::InvalidExpression { column, .. }) => {
            return assert!(column <= 1 + text.chars().count());
        }
        Err(other) => panic!("{other}"),
    }
    acl.allow_if("a", "r", "update", Condition::not("it")).unwrap();
    let caller = Roles::new(["a"])
        .with_user("a")
        .with_attribute("l", ["a"])
        .with_attribute("t", Timestamp::MAX);
    let context = Context::new().with_now(NOW);
    let again = Acl::load_str(&acl.save_string(Format::Toml).unwrap(), Format::Toml).unwrap();
    let objects = [
        (None, None, None),
        (Some(1), Some(vec![]), Some(Timestamp::MIN)),
        (Some(2), Some(vec!["a", "a"]), Timestamp::parse(NOW)),
        (Some(0), Some(vec!["a", "b"]), Some(Timestamp::MAX)),
    ];
    let objects = objects.map(|(i, m, t)| Object { b: true, i, s: "a", l: [1, 2], m, t, u: NOW });
    for privilege in ["read", "update"] {
        let filter = acl.filter_with(&caller, "r", privilege, &context);
        for object in &objects {
            let allowed = acl.is_allowed_with(&caller, object, privilege, &context);
            assert_eq!(again.is_allowed_with(&caller, object, privilege, &context), allowed);
            if let Ok(filter) = &filter {
                assert_eq!(filter.matches(object), allowed, "{filter}");
            }
        }
    }
});
