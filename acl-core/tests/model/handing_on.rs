//! `caller.holds`, `caller.can_issue` and bans.

use acl_core::{Acl, All, Error, Format, Resource, Roles};

#[derive(Resource)]
#[acl(resource = "grants")]
struct Grant {
    org: &'static str,
    roles: Vec<&'static str>,
}

const POLICY: &str = r#"
version = 1
scopes = ["org"]
resources = { grants = {} }
attributes = { resource = { roles = "string list" } }
allow = [
    { roles = "*", resources = "grants", privileges = "give", when = "own" },
    { roles = "*", resources = "grants", privileges = "mint", when = "no-wider" },
    { roles = "mints", resources = "grants", privileges = "mint" },
]
forbid = [{ roles = "muted", resources = "*", privileges = "comment" }]
http = { signed_in = "user", anonymous = "guest" }

[conditions]
own = "resource.roles.all(r, caller.holds(r))"
no-wider = "resource.roles.all(r, caller.can_issue(r))"

[roles]
guest = {}
user = {}
viewer = {}
admin = { inherits = ["viewer"], held_in = "org" }
muted = { ban = true }
trainee = { inherits = ["viewer", "muted"] }
mints = { limit = true }
reads = { limit = true }
writes = { limit = true, inherits = ["reads"] }
"#;

fn policy() -> Acl {
    Acl::load_str(POLICY, Format::Toml).unwrap()
}

fn in_acme(roles: &[&str]) -> Roles {
    Roles::default().with_roles_in("org", "acme", roles)
}

/// Those of the policy's roles, and a stranger, that the caller may hand on in an organisation.
fn handed_on(caller: &Roles, privilege: &str, org: &'static str) -> String {
    let acl = Acl::load_str(&policy().save_string(Format::Toml).unwrap(), Format::Toml).unwrap();
    let filter = acl.filter(caller, "grants", privilege).unwrap();
    let all = "guest user viewer admin muted trainee mints reads writes stranger".split(' ');
    let is_allowed = |roles| {
        let grant = Grant { org, roles };
        assert_eq!(filter.matches(&grant), acl.is_allowed(caller, &grant, privilege), "{filter}");
        filter.matches(&grant)
    };
    let allowed = Vec::from_iter(all.filter(|&role| is_allowed(vec![role])));
    assert!(!is_allowed([&allowed[..], &["stranger"]].concat()));
    assert!(allowed.is_empty() || is_allowed(allowed.clone()));
    allowed.join(" ")
}

#[test]
fn a_caller_holds_what_they_were_given_for_this_check_and_what_that_inherits() {
    let caller = in_acme(&["admin"]).with_roles_in("org", "globex", ["viewer"]);
    let held = ["acme", "globex", "initech"].map(|org| handed_on(&caller, "give", org));
    assert_eq!(held, ["viewer admin", "viewer", ""]);
    assert_eq!(handed_on(&Roles::new(["user"]), "give", "acme"), "user");
    assert_eq!(handed_on(&Roles::new(["admin"]), "give", "acme"), "");
}

#[test]
fn nobody_holds_a_ban_or_a_role_that_inherits_one() {
    assert_eq!(handed_on(&in_acme(&["trainee", "muted"]), "give", "acme"), "viewer");
}

#[test]
fn a_token_issues_only_what_each_of_its_limits_has() {
    let user = Roles::new(["viewer"]);
    assert_eq!(handed_on(&user, "mint", "acme"), "mints reads writes");
    let token = user.limited_to(Roles::new(["mints"]).with_roles_in("org", "acme", ["writes"]));
    assert_eq!(
        ["acme", "globex"].map(|org| handed_on(&token, "mint", org)),
        ["mints reads writes", "mints"]
    );
    let narrower = token.limited_to(Roles::new(["mints", "reads", "viewer"]));
    assert_eq!(handed_on(&narrower, "mint", "acme"), "mints reads");
}

#[test]
fn a_file_that_uses_holds_must_say_which_roles_are_bans() {
    let unsaid = POLICY.replace("{ ban = true }", "{}");
    for (text, role) in [
        (unsaid.clone(), "muted"),
        (
            POLICY.replace("[conditions]", "[conditions]\nnew = '!caller.is(\"trainee\")'"),
            "trainee",
        ),
        (POLICY.replace("forbid = ", "deny = ").replace(r#"= "muted""#, r#"= "user""#), "user"),
    ] {
        let error = Acl::load_str(&text, Format::Toml).unwrap_err().to_string();
        assert!(error.contains(&format!("the role {role:?} must say `ban = true`")), "{error}");
    }
    assert!(
        Acl::load_str(&unsaid.replace("caller.holds", "caller.can_issue"), Format::Toml).is_ok()
    );
}

#[test]
fn so_must_code_in_whatever_order() -> Result<(), Error> {
    let is_unsaid = |error| matches!(error, Some(Error::BanNotStated { .. }));
    let mut acl = policy();
    assert!(is_unsaid(acl.deny(["muted", "viewer"], All, All).err()));
    assert!(is_unsaid(acl.forbid("viewer", All, All).err()));
    assert!(is_unsaid(acl.add_expression("c", "caller.is('viewer')").err()));
    assert_eq!(acl.rules().count(), policy().rules().count());

    acl.remove_allow(All, All, "give")?.remove_condition("own")?.forbid("viewer", All, All)?;
    assert!(is_unsaid(acl.add_expression("c", "caller.holds('admin')").err()));
    acl.set_ban("viewer", false)?.add_expression("c", "caller.holds('admin')")?;
    assert_eq!(
        ["muted", "viewer", "user"].map(|role| acl.is_ban(role)),
        [Some(true), Some(false), None]
    );
    Ok(())
}

#[test]
fn other_forms_are_refused_with_the_right_one_and_an_attribute_may_still_be_named_holds() {
    let mut acl = policy();
    for (text, advice) in [
        ("caller.holds(resource.roles)", "list.all(x, caller.holds(x))"),
        ("resource.roles.exists(x, caller.holds(x))", "a.all(x, caller.holds(x))"),
        ("resource.roles.all(x, !caller.holds(x))", "a.all(x, caller.holds(x))"),
        ("resource.roles.all(x, caller.holds(y))", "a.all(x, caller.holds(x))"),
        ("[1].all(x, caller.holds(x))", "a string list"),
        ("caller.holds(1)", "the type string"),
    ] {
        let error = acl.add_expression("c", text).unwrap_err().to_string();
        assert!(error.contains(advice), "{text}: {error}");
    }
    let (of, kind) = (acl_core::AttributeOf::Caller, acl_core::AttributeType::Bool);
    acl.declare_attribute(of, "holds", kind).unwrap().add_expression("c", "caller.holds").unwrap();
}
