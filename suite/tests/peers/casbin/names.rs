//! Models whose objects are names.

use fastrand::Rng;

use super::comparison::{Comparison, Questions, Tally};
use super::model::{DOMAINS, Model, pick};

const SUBJECTS: [&str; 6] = ["ann", "bo@example.com", "staff", "editor", "admin", "root"];
const OBJECTS: [&str; 5] = ["news", "drafts", "site", "/files", "ledger 2"];
const ACTIONS: [&str; 3] = ["read", "write", "GET"];

async fn compare(seeds: u64, subjects: &[&str], objects: &[&str], actions: &[&str]) -> Tally {
    let asked = [subjects, objects, actions].map(|names| [names, &["other"]].concat());
    let asked = Questions { subjects: &asked[0], objects: &asked[1], actions: &asked[2] };
    compare_names(seeds, &["r.act == p.act"], [subjects, objects, actions], &asked).await
}

/// Links are drawn freely, so they form cycles and give objects several groups. The comparisons of
/// actions take turns, each for 96 seeds.
pub async fn compare_names(
    seeds: u64,
    of_actions: &[&'static str],
    [subjects, objects, actions]: [&[&str]; 3],
    questions: &Questions<'_>,
) -> Tally {
    let mut comparison = Comparison::new();
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let compared = ["g2(r.obj, p.obj)", "r.obj == p.obj"][seed as usize / 48 % 2];
        let model =
            Model::numbered(seed, compared, of_actions[seed as usize / 96 % of_actions.len()]);
        let mut lines = Vec::new();
        for _ in 0..rng.usize(1..9) {
            let [subject, object, action] = [subjects, objects, actions].map(|it| pick(rng, it));
            lines.push(model.rule(rng, subject, object, action));
        }
        for _ in 0..rng.usize(..8) {
            lines.push(model.link(pick(rng, subjects), pick(rng, subjects), pick(rng, &DOMAINS)));
        }
        for _ in 0..rng.usize(..6) {
            lines.push(format!("g2, {}, {}\n", pick(rng, objects), pick(rng, objects)));
        }
        rng.shuffle(&mut lines);
        comparison.compare(&model, &lines.concat(), questions).await;
    }
    comparison.tally
}

#[tokio::test]
async fn every_policy_of_plain_names_gives_casbins_answers() {
    let tally = compare(288, &SUBJECTS, &OBJECTS, &ACTIONS).await;
    assert!(tally.exact == 288 && tally.allowed > 3000 && tally.denied > 3000, "{tally:?}");
}

#[tokio::test]
async fn stars_and_names_that_are_both_subject_and_object_never_allow_more() {
    let (subjects, objects) =
        (["ann", "admin", "site", "root", "*"], ["admin", "site", "news", "*"]);
    let tally = compare(192, &subjects, &objects, &["read", "read", "write", "*"]).await;
    assert!(tally.partial > 100 && tally.allowed > 1000, "{tally:?}");
}

#[tokio::test]
async fn chains_of_links_are_exact_as_far_as_casbin_surely_follows_them() {
    let mut comparison = Comparison::new();
    let names: Vec<_> = (0..14).map(|number| format!("role{number}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    for seed in 0..96 {
        let rng = &mut Rng::with_seed(seed);
        // Plain RBAC, with and without denies.
        let model = Model::numbered(1 + seed % 2 * 6, "r.obj == p.obj", "r.act == p.act");
        let chain = &names[..rng.usize(9..=14)];
        let mut lines: Vec<_> = chain.windows(2).map(|it| model.link(it[0], it[1], "")).collect();
        for _ in 0..rng.usize(..3) {
            lines.push(model.link(pick(rng, chain), pick(rng, &names), ""));
        }
        for subject in [chain[chain.len() - 1], chain[chain.len() - 2], pick(rng, chain)] {
            let action = pick(rng, &ACTIONS[..2]);
            lines.push(model.rule(rng, subject, "news", action));
        }
        rng.shuffle(&mut lines);
        let questions = Questions { subjects: &names, objects: &["news"], actions: &ACTIONS };
        comparison.compare(&model, &lines.concat(), &questions).await;
    }
    let tally = comparison.tally;
    assert!(tally.exact > 20 && tally.partial > 20 && tally.refused == 0, "{tally:?}");
}
