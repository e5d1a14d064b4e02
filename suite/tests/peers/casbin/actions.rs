//! Wildcards, choices and uncompared actions, where objects are names.

use super::comparison::{Questions, Tally};
use super::names::compare_names;

const SUBJECTS: [&str; 3] = ["ann", "staff", "root"];
const OBJECTS: [&str; 2] = ["news", "site"];
const REGEX: &str = "regexMatch(r.act, p.act)";

async fn compare(seeds: u64, compared: &[&'static str], actions: &[&str]) -> Tally {
    let questions = Questions {
        subjects: &SUBJECTS,
        objects: &["news", "site", "other"],
        actions: &["read", "reader", "unread", "write", "rewrite", "*", "ANY", " read", "a\nb"],
    };
    compare_names(seeds, compared, [&SUBJECTS, &OBJECTS, actions], &questions).await
}

#[tokio::test]
async fn a_wildcard_beside_the_comparison_gives_casbins_answers() {
    let compared = [r#"(r.act == p.act || p.act == "*")"#, "('*' == p.act || r.act == p.act)"];
    let tally = compare(192, &compared, &["read", "write", "ANY", "*"]).await;
    assert!(tally.exact == 192 && tally.allowed > 2000 && tally.denied > 2000, "{tally:?}");
}

#[tokio::test]
async fn a_star_stays_a_name_where_another_word_is_the_wildcard() {
    let compared = [r#"(r.act == p.act || p.act == "ANY")"#];
    let tally = compare(96, &compared, &["read", "ANY", "ANY", "*", "\" read\""]).await;
    assert!(tally.exact > 10 && tally.partial > 40 && tally.allowed > 1000, "{tally:?}");
}

#[tokio::test]
async fn actions_that_are_never_compared_give_casbins_answers() {
    let tally = compare(96, &[""], &["read", "*", "("]).await;
    assert!(tally.exact == 96 && tally.allowed > 2000 && tally.denied > 2000, "{tally:?}");
}

#[tokio::test]
async fn choices_among_names_give_casbins_answers() {
    let actions = ["read", "(read)|(write)", "^(?:read|write)$", "^read|write$", "reader|unread"];
    let tally = compare(192, &[REGEX], &actions).await;
    assert!(tally.exact == 192 && tally.allowed > 2000 && tally.denied > 2000, "{tally:?}");
}

#[tokio::test]
async fn what_allows_any_action_never_allows_one_that_a_choice_denies() {
    let compared = [
        REGEX,
        r#"(p.act == "*" || regexMatch(r.act, p.act))"#,
        r#"(regexMatch(r.act, p.act) || p.act == "*")"#,
    ];
    let actions = [".*", ".*", "*", "read", "^read", "^(read|write)$", "^write$", "^.*$", "re.d"];
    let tally = compare(288, &compared, &actions).await;
    assert!(tally.exact > 40 && tally.partial > 40 && tally.refused > 40, "{tally:?}");
}
