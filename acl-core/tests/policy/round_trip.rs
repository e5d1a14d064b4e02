//! Saving and loading again, and the order of a file, change nothing.

use acl_core::{Acl, Combine, Condition, Format, Ids};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use serde_json::Value;

use crate::stored::{content, loader};

const AWKWARD: &[&str] = &[
    "no",
    "null",
    "~",
    "404",
    "1.10",
    "007",
    "<<",
    "true",
    "a b",
    "a: b",
    "#",
    "- x",
    "'",
    "\"",
    "\\",
    "a\nb",
    "a\r\nb",
    "a\tb",
    "\0",
    "a\u{85}b",
    "a\u{2028}b",
    "a\u{FEFF}b",
    "é",
    "記事",
    "🙂",
    "{x}",
    "[",
    "&a",
    "*a",
    "!a",
    "%",
    "@",
    "|",
    ">",
    "?",
    "a.b",
    "a/b",
    "---",
    "$schema",
    "\u{7f}",
    "\u{FFFE}",
];

fn id() -> impl Strategy<Value = String> {
    prop_oneof![4 => select(AWKWARD).prop_map(String::from), 2 => "[ -~]{1,6}", 1 => "(?s).{1,4}", 1 => "[a-z ]{90,130}"]
}

fn condition() -> impl Strategy<Value = Condition> {
    select(&["open", "frozen", "owner"][..]).prop_map(Condition::from).prop_recursive(
        3,
        8,
        3,
        |inner| {
            prop_oneof![
                inner.clone().prop_map(Condition::not),
                vec(inner.clone(), 1..3).prop_map(Condition::all),
                vec(inner, 1..3).prop_map(Condition::any),
            ]
        },
    )
}

fn some(names: &[String], picks: &[Index]) -> Vec<String> {
    picks.iter().map(|at| at.get(names).clone()).collect()
}

/// Edits that are refused, such as a repeated id, are simply left out.
fn policy() -> impl Strategy<Value = Acl> {
    let picks = || vec(any::<Index>(), 0..3);
    let rule = (any::<bool>(), [picks(), picks(), picks()], proptest::option::of(condition()));
    let route =
        ("(GET |post )?(/(a|b|é|a%20b|x y |\\{rest\\})){0,2}(/|/\\{\\*r\\})", 0..4, any::<Index>());
    (vec((id(), picks()), 1..8), vec(rule, 0..12), vec(route, 0..8), any::<bool>()).prop_map(
        |(entries, rules, routes, flag)| {
            let mut acl = loader().load_str("version = 1", Format::Toml).unwrap();
            let names: Vec<_> = entries.iter().map(|(id, _)| id.clone()).collect();
            for (id, parents) in &entries {
                let parents = some(&names, parents);
                let _ = acl
                    .add_role_inheriting(id, &parents)
                    .map(drop)
                    .or_else(|_| acl.add_role(id).map(drop));
                let _ = parents.first().map(|parent| acl.add_resource_under(id, parent).map(drop));
                let _ = acl.add_resource(id);
            }
            for (allow, picks, when) in rules {
                let [a, b, c] = picks.map(|at| {
                    if at.is_empty() { Ids::all() } else { Ids::only(some(&names, &at)) }
                });
                let _ = match (allow, when) {
                    (true, None) => acl.allow(a, b, c),
                    (false, None) => acl.deny(a, b, c),
                    (true, Some(when)) => acl.allow_if(a, b, c, when),
                    (false, Some(when)) => acl.deny_if(a, b, c, when),
                };
            }
            for (pattern, kind, at) in routes {
                let id = at.get(&names);
                let _ = match kind {
                    0 => acl.add_public_route(&pattern),
                    1 => acl.add_deferred_route(&pattern),
                    2 => acl.add_resource_route(&pattern, id),
                    _ => acl.add_route(&pattern, id, id),
                };
            }
            if flag {
                let _ = acl.set_combine(Combine::DenyWins).set_anonymous(&names[0]);
                let _ = acl.set_method("put", &names[0]);
                let _ = acl.declare_privileges(&names);
            }
            acl
        },
    )
}

/// JSON with every table and list in reverse, but for `inherits` and what is compared in order.
fn reversed(key: &str, value: &Value) -> String {
    match value {
        Value::Object(table) => {
            let entry = |(key, value): (&String, _)| {
                format!("{}:{}", Value::from(&**key), reversed(key, value))
            };
            format!("{{{}}}", Vec::from_iter(table.iter().rev().map(entry)).join(","))
        }
        Value::Array(list) if !["inherits", "privileges", "all", "any"].contains(&key) => {
            format!(
                "[{}]",
                Vec::from_iter(list.iter().rev().map(|item| reversed("", item))).join(",")
            )
        }
        other => other.to_string(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(3), ..ProptestConfig::default() })]

    #[test]
    fn a_saved_policy_loads_whole_in_every_format(acl in policy()) {
        for format in [Format::Toml, Format::Json, Format::Yaml] {
            let text = acl.save_string(format)?;
            let again = loader().load_str(&text, format);
            prop_assert!(again.is_ok(), "{again:?} in\n{text}");
            prop_assert_eq!(content(&again?), content(&acl), "{}", text);
        }
    }

    #[test]
    fn the_order_of_a_file_means_nothing(acl in policy()) {
        let text = reversed("", &serde_json::to_value(&acl)?);
        prop_assert_eq!(content(&loader().load_str(&text, Format::Json)?), content(&acl));
    }
}

#[cfg(unix)]
#[test]
fn saving_follows_a_symlink_keeps_permissions_and_leaves_nothing_behind() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real.toml"), folder.path().join("link.toml"));
    fs::write(&real, "version = 1").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();
    Acl::new().add_role("staff").unwrap().save(&link).unwrap();
    assert!(link.is_symlink() && Acl::load(&real).unwrap().has_role("staff"));
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);

    fs::create_dir(folder.path().join("taken.toml")).unwrap();
    assert!(Acl::new().save(folder.path().join("taken.toml")).is_err());
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn a_reader_never_sees_half_a_save() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut acl) = (folder.path().join("policy.toml"), Acl::new());
    for number in 0..500 {
        acl.add_role(format!("role-{number}")).unwrap();
    }
    acl.save(&path).unwrap();
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| (0..30).for_each(|_| acl.save(&path).unwrap()));
        while !writer.is_finished() {
            assert_eq!(Acl::load(&path).unwrap().roles().count(), 500);
        }
    });
}

#[test]
fn limit_roles_and_the_shapes_of_scopes_are_saved_and_an_outer_scope_may_come_later() {
    let text = r#"version = 1
scopes = [{ name = "project", within = "org" }, { name = "org", many = false }, { name = "unit", many = true }]
roles = { staff = { limit = false }, token = { limit = true } }"#;
    let saved = serde_json::json!({
        "version": 1,
        "scopes": ["org", { "name": "project", "within": "org" }, { "name": "unit", "many": true }],
        "roles": { "staff": {}, "token": { "limit": true } },
    });
    let mut acl = Acl::load_str(text, Format::Toml).unwrap();
    for format in [Format::Toml, Format::Yaml, Format::Json] {
        acl = Acl::load_str(&acl.save_string(format).unwrap(), format).unwrap();
        assert_eq!(serde_json::to_value(&acl).unwrap(), saved, "{format}");
    }
}
