//! Decisions with more conditions than could be tried in every combination.

use serde_json::{Value, json};

use crate::folder::{Folder, items};

/// `user` may read `docs` under each of these, and has these privileges on `news`.
fn policy(alternatives: impl Iterator<Item = Value>, on_news: &[&str]) -> String {
    let rule =
        |when| json!({ "roles": "user", "resources": "docs", "privileges": "read", "when": when });
    let other = json!({ "roles": "user", "resources": "news", "privileges": on_news });
    let allow = Vec::from_iter(alternatives.map(rule).chain([other]));
    let resources = json!({ "docs": {}, "news": {} });
    json!({ "version": 1, "roles": { "user": {} }, "resources": resources, "allow": allow })
        .to_string()
}

#[test]
fn hundreds_of_alternatives_are_linted_and_compared() {
    let folder = Folder::new();
    let plain = |count| policy((0..count).map(|at| json!(format!("a{at}"))), &["read"]);
    let paired = (0..300).map(|at| json!({ "all": [format!("a{at}"), format!("b{at}")] }));
    folder.write("old.json", plain(300)).write("more.json", plain(301));
    folder.write("paired.json", policy(paired, &["read"]));
    for (new, changes) in [("more", [true, false]), ("paired", [false, true])] {
        folder.acl(&format!("lint {new}.json")).gives(0, &["0 findings"]);
        let report = folder.json(&format!("diff old.json {new}.json"));
        assert_eq!([&report["any_gain"], &report["any_loss"]], changes, "{new}");
    }
}

/// Whatever the order of its names, half of them must be remembered to judge the rest.
fn tangle() -> impl Iterator<Item = Value> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..150).map(move |_| json!({ "all": ([(); 3].map(|()| format!("c{}", rng.u8(..100)))) }))
}

#[test]
fn a_decision_past_the_limit_counts_as_a_gain_and_the_rest_is_compared() {
    let folder = Folder::new();
    folder.write("old.json", policy(tangle(), &["read", "update"]));
    folder.write("new.json", policy(tangle().skip(1), &["read"]));
    let said = ["+ read on docs, assumed since its conditions", "- update on news\n"];
    folder.acl("diff old.json new.json --fail-on gain").gives(1, &said);
}

#[test]
fn lint_names_the_rule_that_is_past_the_limit_and_inspects_the_rest() {
    let folder = Folder::new();
    let report = folder.write("p.json", policy(tangle(), &["read", "Read"])).json("lint p.json");
    let [case, skipped] = items(&report["findings"]) else { panic!("{report:#}") };
    assert_eq!([&case["kind"], &skipped["kind"]], ["case", "not-inspected"]);
    assert_eq!(skipped["line"], 1);
    assert!(skipped["message"].as_str().unwrap().contains("`allow read on docs to user when"));
}
