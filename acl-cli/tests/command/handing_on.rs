//! `held_in`, `caller.holds` and `caller.can_issue`, in each command.

use serde_json::json;

use crate::tenancy::{edited, with};

const STAFF: &str = "staff-role-in-tenant";

#[test]
fn a_misplaced_role_is_named_once_and_a_role_by_its_name_is_not_misplaced() {
    let folder = edited(STAFF, r#""global""#, r#""org""#);
    let asked = "--resource plans --privilege read";
    for question in [asked, "--request 'GET /plans'"] {
        let line = format!(r#"check new.toml --caller '{{"roles": ["operator"]}}' {question}"#);
        let out = folder.acl(&line).gives(1, &[]).out;
        assert_eq!(out.matches("its `held_in` does not allow").count(), 1, "{out}");
        folder.acl(&format!("check new.toml --role operator {question}")).gives(0, &[]);
    }
    folder.write("cases.csv", "roles,resource,privilege,expect\noperator,plans,read,allow\n");
    folder.acl("test new.toml cases.csv").gives(0, &["0 failed"]);
    folder.acl("matrix new.toml").gives(0, &["(all)"]);
    let line = format!(r#"filter new.toml --caller '{{"roles": ["operator"]}}' {asked}"#);
    assert!(folder.acl(&line).gives(0, &["-- nothing"]).err.contains("`held_in` does not allow"));
}

#[test]
fn filter_writes_each_new_expression() {
    let caller = r#"{"roles": ["author"], "limits": [{"roles": ["upload"]}], "attributes": {"prefixes": ["a", "b"]}}"#;
    with("name-prefix")
        .acl(&format!("filter p.toml --caller '{caller}' --resource packages --privilege create"))
        .gives(0, &[r#"-- name.startsWith("a") || name.startsWith("b")"#]);
    with("grant")
        .acl(r#"filter p.toml --caller '{"roles": ["can-seat"]}' --resource seats --privilege create"#)
        .gives(0, &[r#"-- given.all(x, x in ["can-seat"])"#]);
}

#[test]
fn a_wider_held_in_is_a_gain_and_a_narrower_one_a_loss() {
    for to in [r#"held_in = ["global", "org"]"#, ""] {
        let folder = edited(STAFF, r#"held_in = "global""#, to);
        let gain = "Gains\n  operator\n    + may now be held in org\n";
        assert_eq!(folder.acl("diff p.toml new.toml --fail-on gain").gives(1, &[]).out, gain);
        folder.acl("diff p.toml new.toml --fail-on loss").gives(0, &[]);
        folder.acl("diff new.toml p.toml --fail-on gain").gives(0, &["no longer be held in org"]);
        let change = json!([{ "role": "operator", "gained": ["org"], "lost": [] }]);
        assert_eq!(folder.json("diff p.toml new.toml")["held_in"], change);
    }
}

#[test]
fn a_change_in_what_can_be_handed_on_redefines_the_condition() {
    let diff = |name, from, to| edited(name, from, to).acl("diff p.toml new.toml");
    diff("grant", "can-pay = {}", "can-pay = { ban = true }").gives(1, &["held (redefined)"]);
    diff("mint", "clerk = {}", "clerk = {}\nmore = { limit = true }").gives(1, &["(redefined)"]);
    diff("grant", "can-pay = {}", "can-pay = { ban = false }\nmore = {}").gives(0, &["Nobody"]);
}

#[test]
fn lint_reports_the_roles_that_lack_held_in_once_another_has_it() {
    let folder = edited("grant", "can-pay = {}", r#"can-pay = { held_in = "org" }"#);
    let found = ["new.toml:11: held-in: can-seat lacks `held_in`", "chief lacks", "2 findings"];
    folder.acl("lint new.toml").gives(1, &found);
}

/// The findings of the kind `escalation`, where `grant` has these rules and conditions too.
fn escalations(rules: &str, conditions: &str) -> Vec<String> {
    let folder = with("grant");
    let policy = folder.read("p.toml").replace("allow = [", &format!("{rules}\nallow = ["));
    let policy = policy.replace("conditions = { ", &format!("conditions = {{ {conditions}"));
    let policy = policy.replace(r#""can-pay"] }"#, r#""can-pay"], ban = false }"#);
    folder.write("new.toml", policy.replace("can-pay = {}", "can-pay = { ban = false }"));
    let out = folder.acl("lint new.toml").out;
    out.lines().filter_map(|line| Some(line.split_once("escalation: ")?.1.into())).collect()
}

#[test]
fn lint_reports_a_role_that_is_allowed_less_than_one_that_it_may_hand_on() {
    let rule = |effect, roles, when| {
        format!(
            "{effect} = [{{ roles = '{roles}', resources = 'invoices', privileges = 'update'{when} }}]"
        )
    };
    let (when, chief) = (", when = 'c'", "c = 'caller.is(\"chief\")', ");
    for (rules, conditions, is_found) in [
        (rule("deny", "chief", ""), "", true),
        (rule("forbid", "chief", ", when = 'owner'"), "", true),
        (rule("forbid", "*", when), chief, true),
        (rule("forbid", "*", ", when = { not = 'c' }"), chief, false),
        (rule("forbid", "*", when), "c = '!caller.is(\"chief\")', ", false),
        (rule("forbid", "can-pay", ", when = 'owner'"), "", false),
    ] {
        let expected = "chief may hand on can-pay, which it inherits, and which is allowed update on invoices where chief is not";
        let found = escalations(&rules, conditions);
        assert_eq!(found.len(), usize::from(is_found), "{rules}: {found:?}");
        assert!(found.iter().all(|it| it.starts_with(expected)), "{found:?}");
    }
}

#[test]
fn so_it_does_for_limit_roles_and_not_in_a_policy_that_hands_nothing_on() {
    let deny = "deny = [{ roles = 'edit', resources = 'sheets', privileges = 'read' }]\nallow = [";
    let folder = edited("mint", "allow = [", deny);
    folder.acl("lint new.toml").gives(1, &["escalation: edit may hand on see"]);
    folder
        .write("new.toml", folder.read("new.toml").replace("caller.can_issue(r)", "r in ['see']"));
    assert!(!folder.acl("lint new.toml").out.contains("escalation"));
}

#[test]
fn lint_reports_a_limit_role_that_a_token_could_leave_out_of_a_new_one() {
    let forbid =
        "forbid = [{ roles = 'issue', resources = 'sheets', privileges = 'update' }]\nallow = [";
    edited("mint", "allow = [", forbid).acl("lint new.toml").gives(1, &["may mint one without it"]);
}

#[test]
fn lint_reports_a_role_in_quotes_of_which_the_function_is_never_true() {
    let lint = |text| {
        edited("mint", "resource.wanted.all(r, caller.can_issue(r))", text).acl("lint new.toml")
    };
    for (text, cause) in [
        ("caller.holds('clrk')", "the policy has no such role"),
        ("caller.holds('see')", "it is a limit role"),
        (
            "['see', 'clerk'].all(r, caller.can_issue(r))",
            r#"of "clerk", since it is no limit role"#,
        ),
    ] {
        assert_eq!(lint(text).gives(1, &[cause]).out.matches("never-held").count(), 1);
    }
    assert!(!lint("caller.holds('clerk')").out.contains("never-held"));
}
