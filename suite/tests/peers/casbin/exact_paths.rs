//! Paths that are compared as names. Each is asked about by name, and as a request.

use super::comparison::{Questions, Tally};
use super::names::compare_names;

const SUBJECTS: [&str; 3] = ["ann", "staff", "root"];

async fn compare(compared: &[&'static str], paths: &[&str], actions: &[&str]) -> Tally {
    let others = ["/a/7", "/a/b/", "/A", "/%61", "/a%2Fb", "//a", "/%c3%a9", "/a/b/c"];
    let objects = [paths, &others].concat();
    let questions = Questions {
        subjects: &SUBJECTS,
        objects: &objects,
        actions: &["GET", "HEAD", "PUT", "PURGE", "read"],
    };
    let seeds = 96 * compared.len() as u64;
    compare_names(seeds, compared, [&SUBJECTS, paths, actions], &questions).await
}

#[tokio::test]
async fn requests_get_casbins_answers() {
    let compared = ["r.act == p.act", r#"(r.act == p.act || p.act == "ANY")"#, ""];
    let paths = ["/", "/a", "/a/", "/a/b", "/%C3%A9", "news"];
    let tally = compare(&compared, &paths, &["GET", "GET", "PUT", "PURGE", "read", "ANY"]).await;
    assert!(tally.exact == 288 && tally.routed > 3000 && tally.denied > 3000, "{tally:?}");
}

#[tokio::test]
async fn requests_get_casbins_answers_for_a_choice_of_methods() {
    let actions = ["GET", "(GET)|(PUT)", "^(GET|HEAD)$", "^PUT$", ".*"];
    let tally = compare(&["regexMatch(r.act, p.act)"], &["/", "/a", "/a/b"], &actions).await;
    assert!(tally.exact > 70 && tally.routed > 1000, "{tally:?}");
}

#[tokio::test]
async fn paths_that_no_route_can_spell_keep_their_answers_by_name() {
    let paths = ["/a", "/a/b", "/a/:id", "/a/{id}", "/a/*", "/%61", "/é", "/a//b", "/a/.."];
    let tally = compare(&["r.act == p.act"; 2], &paths, &["GET", "GET", "PUT"]).await;
    assert!(tally.exact == 192 && tally.routed > 200 && tally.allowed > 2000, "{tally:?}");
}
