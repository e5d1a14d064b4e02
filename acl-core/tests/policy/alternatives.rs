//! Several rules for one slot.

use acl_core::{Acl, All, ConditionError, Format, LoadError, Loader};

/// Each rule is an effect and a `when`, for the same slot.
fn load(rules: &[(&str, &str)]) -> Result<Acl, LoadError> {
    let rules = rules.iter().map(|(effect, when)| {
        let when = if when.is_empty() { String::new() } else { format!("when = {when}") };
        format!("[[{effect}]]\nroles = 'member'\nresources = '*'\nprivileges = 'read'\n{when}\n")
    });
    let text = format!("version = 1\nroles.member = {{}}\n{}", String::from_iter(rules));
    let loader = Loader::new().condition("yes", |_| true).condition("no", |_| false);
    loader.condition("fails", |_| Err(ConditionError::new("down"))).load_str(&text, Format::Toml)
}

fn rules(acl: &Acl) -> Vec<String> {
    acl.rules().map(|rule| rule.to_string()).collect()
}

#[test]
fn conditional_allows_are_one_whatever_their_order() -> Result<(), LoadError> {
    let mut allows =
        [("allow", "'yes'"), ("allow", "{ any = ['no', 'yes'] }"), ("allow", "'fails'")];
    for _ in 0..allows.len() {
        allows.rotate_left(1);
        let acl = load(&allows)?;
        assert_eq!(rules(&acl), ["allow read on all resources to member when any(fails, no, yes)"]);
        assert!(acl.is_allowed("member", All, "read"));
    }
    assert!(!load(&[("allow", "'no'"), ("allow", "'fails'")])?.is_allowed("member", All, "read"));
    Ok(())
}

#[test]
fn conditional_denies_apply_if_one_holds_or_fails() -> Result<(), LoadError> {
    for (second, allowed) in [("{ not = 'yes' }", true), ("'yes'", false), ("'fails'", false)] {
        let mut acl = load(&[("deny", "'no'"), ("deny", second)])?;
        acl.allow("member", All, All).unwrap();
        assert_eq!(acl.is_allowed("member", All, "read"), allowed, "{second}");
    }
    Ok(())
}

#[test]
fn in_code_setting_a_slot_again_still_replaces_it() -> Result<(), LoadError> {
    let mut acl = load(&[("allow", "'yes'")])?;
    acl.allow_if("member", All, "read", "no").unwrap();
    assert_eq!(rules(&acl), ["allow read on all resources to member when no"]);
    Ok(())
}

#[test]
fn any_other_pair_is_an_error_that_names_its_cure() {
    for (pair, cure) in [
        ([("allow", ""), ("allow", "'yes'")], "remove the one with `when`"),
        ([("deny", "'yes'"), ("deny", "")], "remove the one with `when`"),
        ([("allow", ""), ("deny", "")], "remove one of them"),
        ([("allow", "'yes'"), ("deny", "'no'")], "make the deny a forbid"),
    ] {
        let error = load(&pair).unwrap_err().to_string();
        assert!(error.contains("at line 3") && error.contains(cure), "{error}");
    }
}

#[test]
fn a_joined_condition_too_deep_to_be_saved_is_refused() {
    let deepest = format!("{}'yes'{}", "{ not = ".repeat(32), " }".repeat(32));
    assert!(load(&[("allow", &deepest)]).is_ok());
    let error = load(&[("allow", &deepest), ("allow", "'no'")]).unwrap_err();
    assert!(error.to_string().contains("more than 32 levels"), "{error}");
    assert_eq!(error.problems()[0].position().unwrap().line(), 8);
}
