//! The key `reason` of a deny or a forbid.

use std::collections::HashSet;

use acl_core::{Acl, All, Error, Format};

fn load(rules: &str) -> Result<Acl, String> {
    let start = "version: 1\nroles: { a: , b: }\nattributes: { caller: { x: bool } }\nconditions: { x: caller.x }\n";
    let rules = rules.replace("ALL", "resources: '*', privileges: '*'");
    Acl::load_str(&format!("{start}{rules}"), Format::Yaml).map_err(|error| error.to_string())
}

#[test]
fn code_and_every_format_keep_each_rules_own() {
    let text = "No: \"it's\" #1,\n\\ yes";
    let mut acl = load("").unwrap();
    acl.deny_with_reason("a", All, All, None, text).unwrap().deny("b", All, All).unwrap();
    acl.forbid_with_reason(["a", "b"], All, All, Some("x".into()), "true").unwrap();
    acl.forbid_with_reason("a", All, All, Some("owner".into()), "1").unwrap();
    let mut reasons = Vec::from_iter(acl.rules().map(|rule| rule.reason().map(String::from)));
    reasons.sort();
    assert_eq!(
        Vec::from_iter(reasons.iter().map(Option::as_deref)),
        [None, Some("1"), Some(text), Some("true"), Some("true")]
    );
    for format in [Format::Toml, Format::Yaml, Format::Json] {
        let loaded = Acl::load_str(&acl.save_string(format).unwrap(), format).unwrap();
        assert_eq!(HashSet::<_>::from_iter(loaded.rules()), HashSet::from_iter(acl.rules()));
    }
    assert!(matches!(acl.deny_with_reason("a", All, All, None, " "), Err(Error::EmptyReason)));
}

#[test]
fn a_policy_without_one_is_saved_without_the_key() {
    let acl = load("deny: [{ roles: a, ALL }]").unwrap();
    assert!(!acl.save_string(Format::Json).unwrap().contains("reason"));
}

#[test]
fn one_that_could_not_be_given_as_it_is_written_is_an_error() {
    for (rules, cause) in [
        ("allow: [{ roles: a, ALL, reason: Welcome }]", "an allow refuses nobody"),
        ("deny: [{ roles: a, ALL, reason: '' }]", "must say something"),
        ("deny: [{ roles: a, ALL, reason: [one] }]", "a text for whom the rule refuses"),
        (
            "deny: [{ roles: a, ALL, when: x, reason: One }, { roles: a, ALL, when: owner }]",
            "`reason` differs",
        ),
        (
            "forbid: [{ roles: a, ALL, reason: One }, { roles: [a, b], ALL, reason: Two }]",
            "`reason` differs",
        ),
    ] {
        let error = load(rules).unwrap_err();
        assert!(error.contains(cause), "{rules}: {error}");
    }
    let joined = "deny: [{ roles: a, ALL, when: x, reason: One }, { roles: a, ALL, when: owner, reason: One }]";
    assert_eq!(load(joined).unwrap().rules().next().unwrap().reason(), Some("One"));
}
