//! Roles that are held where the policy does not let them be.

use acl_core::{Acl, All, Context, Error, Format, Resource, Roles};

#[derive(Resource)]
#[acl(resource = "docs")]
struct Doc {
    org: &'static str,
    workspace: &'static str,
}

const POLICY: &str = r#"
version = 1
scopes = ["org", { name = "workspace", within = "org" }]
resources = { docs = {} }
allow = [
    { roles = ["admin", "support"], resources = "*", privileges = "*" },
    { roles = ["viewer", "reads"], resources = "docs", privileges = "read" },
]
forbid = [{ roles = "banned", resources = "*", privileges = "*" }]

[roles]
viewer = { held_in = "workspace" }
admin = { inherits = ["viewer"], held_in = "org" }
support = { held_in = ["global", "org"] }
banned = { held_in = "org" }
reads = { limit = true, held_in = "org" }
guest = {}
"#;

fn policy() -> Acl {
    Acl::load_str(POLICY, Format::Toml).unwrap()
}

fn in_acme(role: &str) -> Roles {
    Roles::default().with_roles_in("org", "acme", [role])
}

/// The answer, on which a check, an explanation and a filter must agree.
#[track_caller]
fn reads(acl: &Acl, caller: &Roles) -> bool {
    let doc = Doc { org: "acme", workspace: "web" };
    let allowed = acl.is_allowed(caller, &doc, "read");
    assert_eq!(acl.explain(caller, &doc, "read").unwrap().is_allowed(), allowed);
    assert_eq!(acl.filter(caller, "docs", "read").unwrap().matches(&doc), allowed);
    allowed
}

#[test]
fn a_misplaced_role_grants_nothing_and_still_bans() {
    let in_web =
        |caller: Roles, role| caller.with_roles_within("workspace", ["acme"], "web", [role]);
    let acl = policy();
    for (caller, expected) in [
        (in_acme("admin"), true),
        (Roles::new(["admin"]), false),
        (in_web(Roles::default(), "admin"), false),
        (in_web(Roles::default(), "viewer"), true),
        (in_acme("viewer"), false),
        (Roles::new(["support"]), true),
        (in_web(Roles::new(["admin"]), "viewer"), true),
        (in_web(in_acme("admin"), "banned"), false),
        (in_acme("admin").limited_to(in_acme("reads")), true),
        (in_acme("admin").limited_to(Roles::new(["reads"])), false),
    ] {
        assert_eq!(reads(&acl, &caller), expected, "{caller:?}");
    }
}

#[test]
fn a_question_about_a_role_by_its_name_is_not_affected() {
    assert!(policy().is_allowed("admin", "docs", "update"));
    assert!(policy().is_allowed(["guest", "viewer"], "docs", "read"));
}

#[test]
fn the_explanation_names_the_role_and_the_cure() {
    let acme = Context::new().with_attribute("org", "acme");
    let why = policy().explain_with(Roles::new(["admin"]), "docs", "read", &acme).unwrap();
    let cure = r#"the role "admin" is held everywhere, which its `held_in` does not allow, so it grants nothing and still counts as a ban: give it only with `with_roles_in("org", ..)`"#;
    assert!(why.to_string().contains(cure) && why.rule().is_none(), "{why}");
}

#[test]
fn it_outlives_saving_and_edits_and_is_not_saved_where_it_is_not_used() -> Result<(), Error> {
    let mut acl =
        Acl::load_str(&policy().save_string(Format::Yaml).unwrap(), Format::Yaml).unwrap();
    for role in (0..100).map(|at| format!("r{at}")) {
        acl.add_role(&role)?.set_held_in(&role, ["org"])?.remove_role(&role)?;
    }
    assert_eq!(acl.held_in("support"), Some(vec!["global", "org"]));
    assert!(!reads(&acl, &Roles::new(["admin"])));
    for role in Vec::from_iter(acl.roles().cloned()) {
        acl.remove_held_in(role)?;
    }
    assert!(reads(&acl, &Roles::new(["admin"])));
    assert!(!acl.save_string(Format::Json).unwrap().contains("held_in"));
    Ok(())
}

#[test]
fn what_cannot_hold_is_refused_in_code_whatever_the_order() -> Result<(), Error> {
    let mut acl = policy();
    acl.set_signed_in("guest")?.allow("guest", All, "browse")?;
    for (error, expected) in [
        (acl.set_held_in("guest", ["org"]).err(), "the `signed_in` role is held everywhere"),
        (acl.set_anonymous("admin").err(), "the `anonymous` role is held everywhere"),
        (acl.set_held_in("admin", ["team"]).err(), "unknown scope"),
        (acl.set_held_in("admin", [""; 0]).err(), "is empty"),
        (acl.set_held_in("nobody", ["org"]).err(), "unknown role"),
        (acl.declare_scope("global").err(), "rename the scope"),
    ] {
        assert!(error.as_ref().is_some_and(|it| it.to_string().contains(expected)), "{error:?}");
    }
    assert_eq!((acl.held_in("admin"), acl.held_in("guest")), (Some(vec!["org"]), None));
    Ok(())
}

#[test]
fn and_in_a_file() {
    for (old, new, expected) in [
        (r#""workspace" }"#, r#""workspce" }"#, r#"did you mean "workspace""#),
        (r#""workspace" }"#, "[] }", "`held_in` is empty"),
        (r#""workspace" }"#, "true }", "a scope"),
        (r#"scopes = ["#, r#"scopes = ["global", "#, "rename the scope"),
        ("guest = {}", "[http]\nanonymous = 'viewer'", "must allow \"global\""),
    ] {
        let error = Acl::load_str(&POLICY.replace(old, new), Format::Toml).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
    }
}
