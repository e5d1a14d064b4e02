//! Files that a release has accepted. They are never edited, and must always load.

use acl_core::internal::RouteView;
use acl_core::{Acl, All, Context, Format, Judge, Loader, Outcome, Request, Resource, Roles};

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

#[derive(Resource)]
#[acl(resource = "issues")]
struct Issue {
    org: &'static str,
    author: &'static str,
    private: bool,
    project: i64,
    members: Vec<&'static str>,
}

#[test]
fn scopes_expressions_forbids_and_strict_routes_mean_what_they_always_did() {
    for (format, text) in [
        (Format::Toml, include_str!("../fixtures/v1-tenants/policy.toml")),
        (Format::Json, include_str!("../fixtures/v1-tenants/policy.json")),
        (Format::Yaml, include_str!("../fixtures/v1-tenants/policy.yaml")),
    ] {
        let acl = Acl::load_str(text, format).unwrap();
        let caller =
            |user, role| Roles::default().with_user(user).with_roles_in("org", "a/b", [role]);
        let issue =
            |org, private| Issue { org, author: "1", private, project: 7, members: vec!["2"] };
        for (caller, issue, privilege, allowed) in [
            (caller(1, "viewer"), issue("a/b", false), "update", true),
            (caller(1, "viewer"), issue("other", false), "read", false),
            (caller(1, "viewer"), issue("a/b", true), "read", false),
            (caller(2, "viewer"), issue("a/b", true), "read", true),
            (caller(3, "owner"), issue("a/b", true), "read", true),
            (caller(3, "owner"), issue("a/b", false), "update", false),
            (caller(3, "owner").with_attribute("level", 3), issue("a/b", false), "update", true),
            (
                caller(3, "owner").with_attribute("projects", vec![7]),
                issue("a/b", false),
                "update",
                true,
            ),
        ] {
            assert_eq!(acl.is_allowed(&caller, issue, privilege), allowed, "{format}: {caller:?}");
        }
        let (judge, owner) = (Judge::new(acl), caller(3, "owner"));
        let noon = Context::new().with_attribute("hour", 12);
        for (method, path, outcome) in [
            ("GET", "/orgs/a%2Fb/issues", Outcome::Allowed),
            ("GET", "/orgs/other/issues", Outcome::Refused),
            ("POST", "/images/team/app/push", Outcome::Allowed),
            ("POST", "/images/other/app/push", Outcome::Refused),
            ("GET", "/v2/health", Outcome::Public),
            ("GET", "/keys/7.json", Outcome::Public),
            ("GET", "/issues", Outcome::Refused),
        ] {
            let request = Request::new(method, path).with_caller(&owner).with_context(&noon);
            assert_eq!(judge.decide(request).outcome(), outcome, "{format}: {path}");
        }
    }
}

#[derive(Clone, Copy, Resource)]
#[acl(resource = "files")]
struct File {
    org: &'static str,
    project: &'static str,
    folder: [i64; 2],
    teams: [&'static str; 2],
    created: &'static str,
}

#[test]
fn limits_shapes_of_scopes_shared_slots_list_tests_and_time_mean_what_they_always_did() {
    let file = File {
        org: "north",
        project: "web",
        folder: [1, 2],
        teams: ["a", "b"],
        created: "2027-03-01T00:50:00+01:00",
    };
    let [old, ancient] =
        ["2027-02-28T23:45:00Z", "2020-01-01T23:59:59Z"].map(|created| File { created, ..file });
    let in_folder = |role| Roles::default().with_roles_in("folder", 1, [role]);
    let maintainer =
        || Roles::default().with_roles_within("project", ["north"], "web", ["maintainer"]);
    let in_teams = |teams: &[&str]| maintainer().with_attribute("teams", teams);
    let token = |teams, scope| in_teams(teams).limited_to(Roles::new([scope]));
    let cases = [
        (maintainer(), file, "update", true),
        (maintainer(), File { org: "south", ..file }, "update", false),
        (in_teams(&["a"]), old, "update", false),
        (in_teams(&["a", "b"]), old, "update", true),
        (in_teams(&["a"]), File { org: "south", ..file }, "read", true),
        (in_folder("reader"), file, "read", true),
        (in_folder("reader"), File { folder: [2, 3], ..file }, "read", false),
        (in_folder("reader").with_roles_in("folder", 2, ["banned"]), file, "read", false),
        (maintainer().with_attribute("until", "2027-03-01T00:00:00Z"), file, "read", false),
        (token(&[], "files:read"), file, "read", true),
        (token(&[], "files:read"), file, "update", false),
        (token(&[], "files:write"), file, "update", true),
        (token(&[], "files:write"), file, "read", true),
        (token(&[], "files:write"), ancient, "read", false),
        (token(&["a"], "files:write"), file, "read", false),
    ];
    let now = Context::new().with_now("2027-03-01T00:00:00Z");
    for (format, text) in [
        (Format::Toml, include_str!("../fixtures/v1-limits/policy.toml")),
        (Format::Json, include_str!("../fixtures/v1-limits/policy.json")),
        (Format::Yaml, include_str!("../fixtures/v1-limits/policy.yaml")),
    ] {
        let acl = Acl::load_str(text, format).unwrap();
        for (at, (caller, file, privilege, allowed)) in cases.iter().enumerate() {
            assert_eq!(
                acl.is_allowed_with(caller, file, privilege, &now),
                *allowed,
                "{format}: {at}"
            );
        }
    }
}

#[test]
fn so_do_its_keys_for_held_in_bans_and_handing_on() {
    #[derive(acl_core::Resource)]
    #[acl(resource = "grants")]
    struct Grant {
        org: &'static str,
        roles: [&'static str; 1],
        readers: [i64; 1],
    }
    let member = Roles::default().with_roles_in("org", "north", ["member", "muted"]).with_user(7);
    let token = member.clone().limited_to(Roles::new(["mints"]));
    let cases = [
        (member.clone(), "give", "member", true),
        (member.clone(), "give", "muted", false),
        (Roles::new(["member"]), "give", "member", false),
        (token.clone(), "mint", "mints", true),
        (token, "mint", "reads", false),
        (member.clone().with_attribute("prefixes", ["no"]), "read", "", true),
        (member.with_attribute("prefixes", ["so"]), "read", "", false),
    ];
    for (format, text) in [
        (Format::Toml, include_str!("../fixtures/v1-granting/policy.toml")),
        (Format::Json, include_str!("../fixtures/v1-granting/policy.json")),
        (Format::Yaml, include_str!("../fixtures/v1-granting/policy.yaml")),
    ] {
        let acl = Acl::load_str(text, format).unwrap();
        for (at, (caller, privilege, role, allowed)) in cases.iter().enumerate() {
            let grant = Grant { org: "north", roles: [role], readers: [7] };
            assert_eq!(acl.is_allowed(caller, grant, privilege), *allowed, "{format}: {at}");
        }
    }
}

#[test]
fn so_do_its_reasons() {
    #[derive(acl_core::Resource)]
    #[acl(resource = "notes")]
    struct Note {
        archived: bool,
    }
    for (format, text) in [
        (Format::Toml, include_str!("../fixtures/v1-reasons/policy.toml")),
        (Format::Json, include_str!("../fixtures/v1-reasons/policy.json")),
        (Format::Yaml, include_str!("../fixtures/v1-reasons/policy.yaml")),
    ] {
        let acl = Acl::load_str(text, format).unwrap();
        for (role, privilege, archived, reason) in [
            ("member", "update", false, None),
            ("member", "update", true, Some("The note is \"archived\"")),
            ("guest", "create", false, Some("Guests may not write")),
        ] {
            let explained = acl.explain(role, Note { archived }, privilege).unwrap();
            assert_eq!(explained.is_allowed(), reason.is_none(), "{format}: {explained}");
            assert_eq!(explained.rule().unwrap().reason(), reason, "{format}: {explained}");
        }
    }
}
