//! Random policies with forbids, expressions, scopes and limits, and their specified answers.

use std::borrow::Cow;

use acl_core::{Acl, Attribute, AttributeValue, Context, Format, Resource, Roles};
use serde_json::{Value, json};

/// `Roles` reads any JSON values as attributes, so it serves to hold an object's.
struct Object<'a>(&'a str, Roles);

impl Resource for Object<'_> {
    fn resource_id(&self) -> &str {
        self.0
    }

    fn owner_id(&self) -> Option<Cow<'_, str>> {
        self.1.attribute("owner_id").into_text()
    }

    fn attribute(&self, name: &str) -> AttributeValue<'_> {
        self.1.attribute(name)
    }
}

struct Held<'a>(&'a Roles, &'a str);

impl Attribute for Held<'_> {
    fn to_attribute(&self) -> AttributeValue<'_> {
        self.0.attribute(self.1)
    }
}

fn values(json: &Value) -> Roles {
    serde_json::from_value(json!({ "attributes": json })).unwrap()
}

#[test]
fn every_answer_agrees_by_check_and_by_filter_and_after_saving() {
    agree(include_str!("../data/attribute-cases.jsonl"));
}

#[test]
fn so_does_every_answer_with_limits_nested_scopes_lists_and_time() {
    agree(include_str!("../data/tenancy-cases.jsonl"));
}

#[test]
fn so_does_every_answer_with_misplaced_roles() {
    agree(include_str!("../data/placed-cases.jsonl"));
}

fn agree(lines: &str) {
    let (mut cases, mut filtered) = (0, 0);
    for line in lines.lines() {
        let line: Value = serde_json::from_str(line).unwrap();
        let mut acl: Acl = serde_json::from_value(line["policy"].clone()).unwrap();
        for format in [Format::Toml, Format::Yaml, Format::Json] {
            acl = Acl::load_str(&acl.save_string(format).unwrap(), format).unwrap();
        }
        // A caller who has not signed in is one with no role, under a policy with no `signed_in`.
        let mut signed_out = acl.clone();
        signed_out.remove_signed_in();
        for case in line["cases"].as_array().unwrap() {
            let caller: Option<Roles> = serde_json::from_value(case["caller"].clone()).unwrap();
            let caller = caller.map(|it| serde_json::from_value(json!(it)).unwrap());
            let (acl, caller) =
                caller.map_or((&signed_out, Roles::default()), |caller| (&acl, caller));
            let (on, to) =
                (case["resource"].as_str().unwrap(), case["privilege"].as_str().unwrap());
            let (given, expected) = (values(&case["context"]), case["expect"] == "allow");
            let names = case["context"].as_object().unwrap().keys();
            let context =
                names.fold(Context::new(), |it, name| it.with_attribute(name, Held(&given, name)));
            let context = case["now"].as_str().into_iter().fold(context, Context::with_now);
            let story = format!("{case}\n{}", line["policy"]);
            cases += 1;
            let Some(object) = case.get("object").map(|object| Object(on, values(object))) else {
                assert_eq!(acl.is_allowed_with(&caller, on, to, &context), expected, "{story}");
                continue;
            };
            assert_eq!(acl.is_allowed_with(&caller, &object, to, &context), expected, "{story}");
            assert_eq!(
                acl.explain_with(&caller, &object, to, &context).unwrap().is_allowed(),
                expected
            );
            let filter = acl.filter_with(&caller, on, to, &context).unwrap();
            assert_eq!(filter.matches(&object), expected, "{filter}\n{story}");
            filtered += 1;
        }
    }
    assert!(cases == 3000 && filtered > 2000, "{cases} {filtered}");
}
