//! Scopes that lie within others.

use acl_core::{Acl, All, Combine, Context, Error, Filter, Resource, Roles};
use serde_json::{Value, json};

#[derive(Resource)]
#[acl(resource = "builds")]
struct Build {
    org: Option<&'static str>,
    project: Option<&'static str>,
    stage: Option<&'static str>,
}

fn build(org: &'static str, project: &'static str, stage: &'static str) -> Build {
    let [org, project, stage] =
        [org, project, stage].map(|it| Some(it).filter(|it| !it.is_empty()));
    Build { org, project, stage }
}

fn policy() -> Result<Acl, Error> {
    let mut acl = Acl::new();
    acl.declare_scope("org")?.declare_scope_within("project", "org")?;
    acl.declare_scope_within("stage", "project")?.set_combine(Combine::DenyWins);
    acl.add_role("maintainer")?.add_role("banned")?.add_limit_role("token")?;
    acl.add_resource("builds")?
        .allow(["maintainer", "token"], All, All)?
        .deny("banned", All, All)?;
    Ok(acl)
}

fn caller(json: Value) -> Roles {
    serde_json::from_value(json).unwrap()
}

fn path(params: &[(&str, &str)]) -> Context {
    params.iter().fold(Context::new(), |it, (name, value)| it.with_param(*name, *value))
}

/// The answer, on which a check and a filter must agree.
#[track_caller]
fn allows(acl: &Acl, caller: &Roles, build: Build, params: &[(&str, &str)]) -> bool {
    let allowed = acl.is_allowed_with(caller, &build, "delete", &path(params));
    let filter = acl.filter_with(caller, "builds", "delete", &path(params)).unwrap();
    assert_eq!(filter.matches(&build), allowed, "{filter}");
    allowed
}

#[test]
fn a_membership_is_held_only_where_all_its_values_match() -> Result<(), Error> {
    let acl = policy()?;
    let caller = Roles::default()
        .with_roles_within("project", ["north"], "web", ["maintainer"])
        .with_roles_within("stage", ["north", "web"], "live", ["banned"]);
    assert!(allows(&acl, &caller, build("north", "web", "test"), &[]));
    assert!(allows(&acl, &caller, build("north", "web", ""), &[("org", "north")]));
    assert!(allows(&acl, &caller, build("north", "web", ""), &[("project", "web")]));
    assert!(!allows(&acl, &caller, build("north", "web", "live"), &[]));
    assert!(!allows(&acl, &caller, build("south", "web", ""), &[]));
    assert!(!allows(&acl, &caller, build("", "web", ""), &[("org", "north")]));
    let by_name = |params| acl.is_allowed_with(&caller, "builds", "delete", &path(params));
    assert!(by_name(&[("org", "north"), ("project", "web")]));
    assert!(!by_name(&[("org", "south"), ("project", "web")]) && !by_name(&[("project", "web")]));
    Ok(())
}

#[test]
fn a_filter_names_each_outer_value_once() -> Result<(), Error> {
    let projects = json!({ "north": { "web": ["maintainer"], "api": ["maintainer"] }, "south": { "web": ["maintainer"] } });
    let (acl, caller) = (policy()?, caller(json!({ "roles_in": { "project": projects } })));
    let filter = |params| acl.filter_with(&caller, "builds", "read", &path(params));
    let all = filter(&[])?.to_string();
    assert!(all.contains(r#"|| (org == "south" && project == "web")"#), "{all}");
    assert_eq!(all.matches("north").count(), 1, "{all}");
    assert_eq!(filter(&[("org", "south")])?.to_string(), r#"org == "south" && project == "web""#);
    assert_eq!(filter(&[("org", "east")])?, Filter::Nothing);
    Ok(())
}

#[test]
fn a_membership_of_the_wrong_depth_denies_wherever_its_innermost_value_matches() -> Result<(), Error>
{
    let acl = policy()?;
    for wrong in [
        json!({ "project": { "web": ["maintainer"] } }),
        json!({ "project": { "a": { "b": { "web": [] } } } }),
        json!({ "org": { "a": { "north": ["stranger"] } } }),
    ] {
        let own = caller(json!({ "roles": ["maintainer"], "roles_in": wrong }));
        let limit = caller(json!({ "roles": ["token"], "roles_in": wrong }));
        for caller in [own, Roles::new(["maintainer"]).limited_to(limit)] {
            assert!(!allows(&acl, &caller, build("north", "web", ""), &[]));
            assert!(!allows(&acl, &caller, build("north", "web", ""), &[("project", "web")]));
            assert!(allows(&acl, &caller, build("south", "api", ""), &[]));
            let why = acl.explain(&caller, build("north", "web", ""), "read")?.to_string();
            assert!(why.contains("has the wrong depth"), "{why}");
        }
    }
    Ok(())
}

#[test]
fn another_spelling_at_any_level_does_not_escape_a_ban() -> Result<(), Error> {
    let acl = policy()?;
    let projects = json!({ "7": { "12": ["banned"] }, "9": { "012": [] }, "33": ["banned"] });
    let caller = caller(json!({ "roles": ["maintainer"], "roles_in": { "project": projects } }));
    for (org, project, allowed) in [
        ("7", "12", false),
        ("007", "12", false),
        ("7", "012", false),
        ("+7", "+12", false),
        ("8", "033", false),
        ("7", "013", true),
        ("008", "012", true),
        ("9", "012", true),
    ] {
        let params = [("org", org), ("project", project)];
        assert_eq!(
            acl.is_allowed_with(&caller, "builds", "read", &path(&params)),
            allowed,
            "{params:?}"
        );
        assert_eq!(allows(&acl, &caller, build(org, project, ""), &params), allowed, "{params:?}");
    }
    assert!(!allows(&acl, &caller, build("7", "+12", ""), &[("project", "+12")]));
    let why = acl.explain_with(&caller, "builds", "read", &path(&[("org", "07")]))?.to_string();
    assert!(why.contains("the path's {org} is another spelling"), "{why}");
    Ok(())
}

#[test]
fn nested_memberships_are_saved_whole_and_scoped_gives_the_flat_ones() {
    let nested = Roles::default().with_roles_within("project", [7], "web", ["maintainer"]);
    let both = nested.clone().with_roles_in("project", 7, ["banned"]);
    for (roles, saved) in [
        (&nested, json!({ "7": { "web": ["maintainer"] } })),
        (&both, json!({ "7": ["banned", { "web": ["maintainer"] }] })),
    ] {
        let saved = json!({ "roles": [], "roles_in": { "project": saved } });
        assert_eq!(serde_json::to_value(roles).unwrap(), saved);
        assert_eq!(caller(saved), *roles);
    }
    assert_eq!(Vec::from_iter(both.scoped()), [("project", "7", "banned")]);
    for bad in [json!("banned"), json!([7]), json!(null), json!([{}, "banned"])] {
        let json = json!({ "roles_in": { "project": { "7": bad } } });
        assert!(serde_json::from_value::<Roles>(json).is_err(), "{bad}");
    }
}

#[test]
fn an_outer_scope_is_declared_first_and_nesting_has_a_limit() -> Result<(), Error> {
    let mut acl = policy()?;
    assert_eq!([acl.scope_within("org"), acl.scope_within("stage")], [None, Some("project")]);
    assert!(matches!(acl.declare_scope_within("team", "team"), Err(Error::Unknown { .. })));
    acl.declare_scope("s0")?;
    for level in 1..16 {
        acl.declare_scope_within(&format!("s{level}"), &format!("s{}", level - 1))?;
    }
    assert!(matches!(acl.declare_scope_within("s16", "s15"), Err(Error::TooDeep { .. })));
    Ok(())
}

#[test]
fn a_repeated_key_in_a_saved_caller_loses_no_role() {
    let saved = r#"{"roles_in": {
        "project": {"n": {"web": ["banned"]}, "n": {"api": ["member"], "web": ["member"]}},
        "org": {"n": ["banned"]}, "org": {"n": ["member"]}
    }}"#;
    let merged = json!({"roles": [], "roles_in": {
        "project": {"n": {"web": ["banned", "member"], "api": ["member"]}},
        "org": {"n": ["banned", "member"]},
    }});
    assert_eq!(
        serde_json::to_value(serde_json::from_str::<Roles>(saved).unwrap()).unwrap(),
        merged
    );
}
