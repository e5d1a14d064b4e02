//! Callers who may do only what their limits allow too.

use acl_core::{
    Acl, All, AttributeOf, AttributeType, Combine, Context, Error, Filter, Resource, Roles,
};
use serde_json::json;

#[derive(Resource)]
#[acl(resource = "notes")]
struct Note {
    org: &'static str,
}

fn policy() -> Result<Acl, Error> {
    let mut acl = Acl::new();
    acl.declare_scope("org")?.add_role("admin")?.add_role("member")?;
    acl.add_limit_role("read")?.add_limit_role_inheriting("write", ["read"])?;
    acl.add_limit_role("not-billing")?.add_resource("notes")?.add_resource("billing")?;
    acl.allow("admin", All, All)?.allow("member", "notes", "read")?;
    acl.allow("read", All, "read")?.allow("write", "notes", "update")?;
    acl.deny("not-billing", "billing", All)?;
    Ok(acl)
}

fn admin(limit: &[&str]) -> Roles {
    Roles::new(["admin"]).limited_to(Roles::new(limit))
}

/// The answer, on which a check, an explanation and a filter must agree.
#[track_caller]
fn allows(acl: &Acl, caller: &Roles, resource: &str, privilege: &str) -> bool {
    let allowed = acl.is_allowed(caller, resource, privilege);
    assert_eq!(acl.explain(caller, resource, privilege).unwrap().is_allowed(), allowed);
    assert_eq!(acl.filter(caller, resource, privilege).unwrap().matches(resource), allowed);
    allowed
}

#[test]
fn a_caller_is_allowed_what_their_roles_and_every_limit_allow() -> Result<(), Error> {
    let acl = policy()?;
    assert!(allows(&acl, &admin(&["write"]), "notes", "read"));
    assert!(allows(&acl, &admin(&["write"]), "notes", "update"));
    assert!(!allows(&acl, &admin(&["write"]), "notes", "a privilege that nobody thought of"));
    assert!(!allows(&acl, &admin(&["write"]).limited_to(Roles::new(["read"])), "notes", "update"));
    let member = Roles::new(["member"]).limited_to(Roles::new(["write"]));
    assert!(!allows(&acl, &member, "notes", "update"));
    Ok(())
}

#[test]
fn only_limit_roles_count_in_a_limit_and_no_rule_for_all_roles() -> Result<(), Error> {
    let mut acl = policy()?;
    acl.allow(All, All, All)?.set_anonymous("admin")?.set_signed_in("admin")?;
    for limit in [&[][..], &["admin"], &["stranger"], &["not-billing"]] {
        assert!(!allows(&acl, &admin(limit), "notes", "read"), "{limit:?}");
    }
    acl.deny(All, "notes", "read")?.allow("admin", "notes", "read")?;
    assert!(allows(&acl, &admin(&["read"]), "notes", "read"));
    Ok(())
}

#[test]
fn a_limits_roles_combine_as_a_callers_do_and_meet_forbids() -> Result<(), Error> {
    let (mut acl, caller) = (policy()?, admin(&["write", "not-billing"]));
    assert!(allows(&acl, &caller, "billing", "read"));
    acl.set_combine(Combine::DenyWins);
    assert!(!allows(&acl, &caller, "billing", "read"));
    acl.forbid("read", "notes", "update")?;
    assert!(!allows(&acl, &caller, "notes", "update"));
    assert!(allows(&acl, &Roles::new(["admin"]), "notes", "update"));
    Ok(())
}

#[test]
fn conditions_in_a_limit_see_the_caller() -> Result<(), Error> {
    let mut acl = policy()?;
    acl.declare_attribute(AttributeOf::Caller, "level", AttributeType::Int)?
        .add_expression("trusted", "caller.is('member') && caller.level > 2 && caller.id == '7'")?
        .allow_if("read", "notes", "export", "trusted")?;
    let caller = admin(&["read", "member"]).with_user(7).with_attribute("level", 3);
    assert!(!allows(&acl, &caller, "notes", "export"));
    let caller = caller.with_roles_in("org", "acme", ["member"]);
    assert!(acl.is_allowed(&caller, Note { org: "acme" }, "export"));
    assert_eq!(acl.filter(&caller, "notes", "export")?.to_string(), r#"org == "acme""#);
    Ok(())
}

#[test]
fn a_limit_may_hold_its_roles_within_a_scope() -> Result<(), Error> {
    let limit = Roles::default().with_roles_in("org", "acme", ["read"]);
    let (acl, caller) = (policy()?, Roles::new(["admin"]).limited_to(limit));
    assert!(acl.is_allowed(&caller, Note { org: "acme" }, "read"));
    assert!(!acl.is_allowed(&caller, Note { org: "globex" }, "read"));
    assert!(!acl.is_allowed(&caller, "notes", "read"));
    assert_eq!(acl.filter(&caller, "notes", "read")?.to_string(), r#"org == "acme""#);
    Ok(())
}

#[test]
fn another_spelling_of_a_limits_membership_is_denied() -> Result<(), Error> {
    let mut acl = policy()?;
    acl.set_combine(Combine::DenyWins);
    let limit = Roles::new(["read"]).with_roles_in("org", 7, ["not-billing"]);
    let caller = Roles::new(["admin"]).limited_to(limit);
    for (org, allowed) in [("7", false), ("007", false), ("008", true)] {
        let path = Context::new().with_param("org", org);
        assert_eq!(acl.is_allowed_with(&caller, "billing", "read", &path), allowed, "{org}");
        let filter = acl.filter_with(&caller, "billing", "read", &path)?;
        assert_eq!(filter.matches(Note { org }), allowed, "{org}");
    }
    Ok(())
}

#[test]
fn a_token_mixed_into_its_caller_the_wrong_way_never_grants() -> Result<(), Error> {
    let acl = policy()?;
    assert!(!allows(&acl, &Roles::new(["admin", "read"]), "notes", "read"));
    assert!(!acl.is_allowed("read", "notes", "read"));
    assert!(!acl.is_allowed(["admin", "read"], "notes", "read"));
    assert_eq!(acl.filter("read", "notes", "read")?, Filter::Nothing);

    let limit = Roles::new(["read"]).with_attribute("level", 1);
    let caller = Roles::new(["admin"]).limited_to(limit);
    assert!(!allows(&acl, &caller, "notes", "read"));
    assert!(acl.explain(&caller, "notes", "read")?.to_string().contains("has attributes"));

    let scoped = |own: &[&str]| Roles::new(own).with_roles_in("org", "acme", ["read"]);
    assert!(!acl.is_allowed(scoped(&[]), Note { org: "acme" }, "read"));
    assert_eq!(acl.filter(scoped(&[]), "notes", "read")?, Filter::Nothing);
    Ok(())
}

#[test]
fn a_limit_role_in_a_membership_denies_there_unless_the_caller_has_a_limit() -> Result<(), Error> {
    let (acl, caller) = (policy()?, Roles::new(["admin"]).with_roles_in("org", "acme", ["read"]));
    let limited = caller.clone().limited_to(Roles::new(["read"]));
    for (caller, org, allowed) in
        [(&caller, "acme", false), (&caller, "globex", true), (&limited, "acme", true)]
    {
        for path in [Context::new(), Context::new().with_param("org", org)] {
            assert_eq!(acl.is_allowed_with(caller, Note { org }, "read", &path), allowed, "{org}");
            let filter = acl.filter_with(caller, "notes", "read", &path)?;
            assert_eq!(filter.matches(Note { org }), allowed, "{filter}");
        }
    }
    Ok(())
}

#[test]
fn a_limit_role_cannot_stand_for_an_ordinary_one() -> Result<(), Error> {
    let mut acl = policy()?;
    for (error, cause) in [
        (acl.add_role_inheriting("x", ["read"]).err(), "be inherited by the ordinary role \"x\""),
        (acl.add_limit_role_inheriting("x", ["admin"]).err(), "inherit the ordinary role"),
        (acl.set_anonymous("read").err(), "be the `anonymous` role"),
        (acl.set_signed_in("read").err(), "be the `signed_in` role"),
        (acl.add_expression("x", "!caller.is('read')").err(), "column 12: the limit role"),
    ] {
        assert!(error.as_ref().is_some_and(|it| it.to_string().contains(cause)), "{error:?}");
    }
    assert!(!acl.has_role("x") && acl.is_limit_role("write") && !acl.is_limit_role("admin"));
    Ok(())
}

#[test]
fn a_limit_role_stays_one_through_edits() -> Result<(), Error> {
    let mut acl = policy()?;
    acl.allow(All, All, All)?.remove_role("read")?;
    for _ in 0..50 {
        acl.add_role("passing")?.remove_role("passing")?;
    }
    assert!(allows(&acl, &admin(&["write"]), "notes", "update"));
    assert!(!allows(&acl, &admin(&["write"]), "notes", "read"));
    Ok(())
}

#[test]
fn an_explanation_names_the_limit_that_refuses() -> Result<(), Error> {
    let (acl, caller) = (policy()?, admin(&["write"]).limited_to(Roles::new(["read"])));
    let explanation = acl.explain(&caller, "notes", "update")?;
    assert_eq!(explanation.limit(), Some(1));
    assert_eq!(
        Vec::from_iter(explanation.findings().map(|it| it.limit())),
        [None, Some(0), Some(1)]
    );
    let end = "read (limit 2): no rule applies, and the default is to deny\n  \
        the caller's own roles allow it, but their limit 2 does not";
    assert!(explanation.to_string().ends_with(end), "{explanation}");
    assert_eq!(acl.explain(&caller, "notes", "read")?.limit(), None);
    let empty = acl.explain(admin(&["admin"]), "notes", "read")?.to_string();
    assert!(empty.ends_with("it holds no limit role here"), "{empty}");
    Ok(())
}

#[test]
fn a_limits_own_limits_are_the_callers_and_all_are_saved() {
    let inner = Roles::new(["write"]).limited_to(Roles::new(["read"]));
    let caller = Roles::new(["admin"]).limited_to(inner);
    let saved =
        json!({ "roles": ["admin"], "limits": [{ "roles": ["write"] }, { "roles": ["read"] }] });
    assert_eq!(serde_json::to_value(&caller).unwrap(), saved);
    let nested = json!({ "roles": ["admin"], "limits": [{ "roles": ["write"], "limits": [{ "roles": ["read"] }] }] });
    for json in [saved, nested] {
        assert_eq!(serde_json::from_value::<Roles>(json).unwrap(), caller);
    }
    assert!(serde_json::from_value::<Roles>(json!({ "limits": null })).is_err());
}

#[test]
fn a_check_with_a_limit_allocates_nothing() -> Result<(), Error> {
    let (acl, caller) = (policy()?, admin(&["write"]));
    let counted = allocation_counter::measure(|| assert!(acl.is_allowed(&caller, "notes", "read")));
    assert_eq!(counted.count_total, 0);
    Ok(())
}
