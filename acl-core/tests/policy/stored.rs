//! Files that a release has accepted. They are never edited, and must always load.

use acl_core::internal::RouteView;
use acl_core::{Acl, All, Format, Judge, Loader, Outcome, Request, Roles};

pub const V1: [(&str, Format, &str); 3] = [
    ("toml", Format::Toml, include_str!("../fixtures/v1/policy.toml")),
    ("json", Format::Json, include_str!("../fixtures/v1/policy.json")),
    ("yaml", Format::Yaml, include_str!("../fixtures/v1/policy.yaml")),
];

pub fn loader() -> Loader {
    Loader::new().condition("open", |_| true).condition("frozen", |_| false)
}

/// Everything that a policy says, in no order of its own.
pub fn content(acl: &Acl) -> Vec<String> {
    let mut lines: Vec<_> = acl.rules().map(|rule| rule.to_string()).collect();
    lines.extend(acl.roles().map(|id| format!("role {id:?} {:?}", acl.role_parents(id))));
    lines
        .extend(acl.resources().map(|id| format!("resource {id:?} {:?}", acl.resource_parent(id))));
    lines.push(format!(
        "{:?}",
        (
            acl.combine(),
            acl.anonymous(),
            acl.signed_in(),
            acl.is_strict(),
            Vec::from_iter(acl.privileges())
        )
    ));
    let judge = Judge::new(acl.clone());
    let view = RouteView(&judge);
    lines.extend(view.routes().map(|(route, shape, _)| format!("{shape:?} {:?}", route.need)));
    lines.extend(
        view.named_methods().map(|name| format!("{name} {:?}", view.method_privilege(name))),
    );
    lines.sort();
    lines.dedup();
    lines
}

#[test]
fn version_1_means_what_it_always_did_in_every_format() {
    let reference = content(&loader().load_str(V1[0].2, Format::Toml).unwrap());
    for (_, format, text) in V1 {
        let acl = loader().load_str(text, format).unwrap();
        assert_eq!(content(&acl), reference, "{format}");
        assert_eq!(acl.rules().count(), 10);
        assert!(acl.is_allowed("rédacteur", "billing", "update"), "staff is the last parent");
        assert!(acl.is_allowed("editor", All, "publish"));
        assert!(!acl.is_allowed("staff", "記事", "create"));
        assert!(!acl.is_allowed(["editor", "suspended"], "latest", "read"));

        let (judge, staff) = (Judge::new(acl), Roles::new(["staff"]));
        for (line, caller, outcome) in [
            (("GET", "/news/latest"), None, Outcome::Allowed),
            (("GET", "/assets/a/b"), None, Outcome::Public),
            (("POST", "/invoices/7"), Some(&staff), Outcome::Allowed),
            (("PATCH", "/news/7"), Some(&staff), Outcome::Refused),
            (("POST", "/news/7/publish"), Some(&staff), Outcome::Refused),
            (("DELETE", "/news/latest/7"), None, Outcome::Deferred),
        ] {
            assert_eq!(
                judge.decide(Request::new(line.0, line.1).with_caller(caller)).outcome(),
                outcome,
                "{line:?}"
            );
        }
    }
}

#[test]
fn any_serde_source_will_do() {
    let value: serde_json::Value = serde_json::from_str(V1[1].2).unwrap();
    let acl = loader().deserialize(&value).unwrap();
    assert_eq!(content(&acl), content(&loader().load_str(V1[1].2, Format::Json).unwrap()));
    assert_eq!(serde_json::to_value(&acl).unwrap()["roles"]["staff"]["inherits"][0], "guest");
    let error = serde_json::from_value::<Acl>(value).unwrap_err().to_string();
    assert!(error.contains("unknown condition \"open\""), "{error}");
}
