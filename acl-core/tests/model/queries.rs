use acl_core::{All, Combine, Effect, Error, IdKind, Roles};

use crate::edits::site;

#[test]
fn an_unknown_name_is_false_or_an_error_that_names_it() -> Result<(), Error> {
    let mut acl = site()?;
    acl.allow(All, All, All)?;
    assert!(!acl.is_allowed("ghost", "news", "read") && !acl.is_allowed("guest", "olds", "read"));
    assert!(!acl.is_allowed(["guest", "ghost"], "news", "read"));
    assert!(!acl.is_allowed(Vec::<&str>::new(), "news", "read"));
    let error = acl.try_is_allowed(["guest", "ghost"], "news", "read").unwrap_err();
    assert!(matches!(error, Error::Unknown { kind: IdKind::Role, id, .. } if id == "ghost"));
    let error = acl.explain("guest", "olds", All).unwrap_err();
    assert_eq!(error.to_string(), "unknown resource \"olds\"");
    Ok(())
}

#[test]
fn a_star_does_not_slip_past_the_denies_that_all_meets() -> Result<(), Error> {
    let mut acl = site()?;
    acl.allow("staff", "latest", All)?;
    assert!(!acl.is_allowed("staff", "latest", All));
    assert!(!acl.is_allowed("staff", "latest", "*") && !acl.is_allowed("staff", "latest", ""));
    Ok(())
}

#[test]
fn under_deny_wins_only_a_rule_that_names_a_role_vetoes() -> Result<(), Error> {
    let mut acl = site()?;
    acl.add_role("suspended")?.add_role("bystander")?.deny("suspended", All, All)?;
    acl.deny(All, "news", "create")?;
    assert!(acl.is_allowed(["suspended", "staff"], "news", "read"));
    acl.set_combine(Combine::DenyWins);
    assert!(!acl.is_allowed(["suspended", "staff"], "news", "read"));
    assert!(!acl.is_allowed(["staff", "suspended"], "news", "read"));
    assert!(acl.is_allowed(["bystander", "staff"], "news", "create"));
    Ok(())
}

#[test]
fn a_caller_with_no_known_role_is_anonymous() -> Result<(), Error> {
    let mut acl = site()?;
    acl.add_role("robot")?;
    assert!(!acl.is_allowed(Roles::new(["stranger"]), "news", "read"));
    acl.set_anonymous("guest")?;
    assert!(acl.is_allowed(Roles::new(["stranger"]), "news", "read"));
    assert!(!acl.is_allowed(Roles::new(["stranger", "robot"]), "news", "read"));
    Ok(())
}

#[test]
fn an_explanation_gives_the_rule_and_the_way_to_it() -> Result<(), Error> {
    let mut acl = site()?;
    acl.add_condition("never", |_| false)?.allow_if("editor", "flash", All, "never")?;
    let why = acl.explain("editor", "flash", "update")?;
    assert_eq!(why.rule().map(|rule| rule.effect()), Some(Effect::Deny));
    assert_eq!(why.findings().next().unwrap().role_path(), ["editor", "staff"]);
    assert_eq!(
        why.to_string(),
        "denied: update on flash
  editor: deny update on latest to staff
    role: editor -> staff
    resource: flash -> latest
    skipped: allow all privileges on flash to editor when never (does not hold)"
    );
    assert_eq!(
        acl.explain("guest", All, "line\nbreak")?.to_string(),
        "denied: \"line\\nbreak\" on all resources\n  guest: no rule applies, and the default is to deny"
    );
    Ok(())
}
