//! Models whose objects are paths. Few words make them overlap often.

use fastrand::Rng;

use super::comparison::{Comparison, Questions, Tally};
use super::model::{DOMAINS, Model, pick};

const SUBJECTS: [&str; 3] = ["ann", "staff", "root"];
const METHODS: [&str; 5] = ["GET", "GET", "GET", "PUT", "PATCH"];
const CHOICES: [&str; 8] =
    ["GET", "GET", "(GET)|(PUT)", "^(GET|PATCH)$", "PUT|PATCH", ".*", ".*", "(GET)|(HEAD)"];

struct Words {
    function: &'static str,
    segments: &'static [&'static str],
    ends: &'static [&'static str],
    /// Whether a path may have one `*` before its end.
    has_inner_stars: bool,
    more_actions: &'static [&'static str],
    /// The comparisons of actions by `==`, and by `regexMatch`.
    compared: [&'static str; 2],
}

const KEY_MATCH: Words = Words {
    function: "keyMatch(r.obj, p.obj)",
    segments: &["a", "a", "b", "ab", "a.b"],
    ends: &["", "", "/*", "/*", "*", "/*/b"],
    has_inner_stars: false,
    more_actions: &[],
    compared: ["r.act == p.act", "regexMatch(r.act, p.act)"],
};

const KEY_MATCH2: Words = Words {
    function: "keyMatch2(r.obj, p.obj)",
    segments: &["a", "a", "b", "ab", ":id", ":id", ":domain", "a:x"],
    ends: &["", "", "/*"],
    has_inner_stars: true,
    ..KEY_MATCH
};

fn pattern(rng: &mut Rng, words: &Words) -> String {
    let head: String = (0..pick(rng, &[0, 1, 1, 1, 2, 2, 3]))
        .map(|_| format!("/{}", pick(rng, words.segments)))
        .collect();
    let end = match words.has_inner_stars && rng.u8(..5) == 0 {
        true => pick(rng, &["/*/a", "/*/b", "/*/a/:id", "/*/a:x", "/.*"]),
        false => pick(rng, words.ends),
    };
    Some(head + end).filter(|it| !it.is_empty()).unwrap_or("/".into())
}

/// A path that the pattern matches or nearly matches, often with a segment of another pattern.
fn path_near(rng: &mut Rng, pattern: &str) -> String {
    let word = |rng: &mut Rng| pick(rng, &["a", "a", "b", "b", "ab", "abc", "c"]).to_owned();
    let mut segments = Vec::new();
    for text in pattern.trim_start_matches('/').split('/') {
        let text = text.replace(".*", "*").replace('\\', "");
        match text.split_once([':', '*']) {
            Some((prefix, _)) => {
                segments.push(format!("{prefix}{}", word(rng)));
                let more = if text.contains('*') { rng.usize(..3) } else { 0 };
                segments.extend((0..more).map(|_| word(rng)));
            }
            None => segments.push(text),
        }
    }
    let at = rng.usize(..segments.len());
    match rng.u8(..16) {
        0 | 1 => segments.truncate(at),
        2 | 3 => segments[at] = word(rng),
        4 => segments.push(word(rng)),
        5 => segments.push(String::new()),
        6 | 7 => segments.splice(at.., [String::new()]).for_each(drop),
        8 => segments[at].clear(),
        9 => {
            segments[at] =
                pick(rng, &["%61", "a%2Fb", "a%62", "a\\b", "a%20b", "%C3%A9", "aXb"]).into()
        }
        10 => segments.insert(at, String::new()),
        _ => {}
    }
    format!("/{}", segments.join("/"))
}

async fn compare(seeds: u64, words: &Words) -> Tally {
    let mut comparison = Comparison::new();
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let (compared, actions) = match rng.bool() {
            true => (words.compared[0], &METHODS[..]),
            false => (words.compared[1], &CHOICES[..]),
        };
        let actions = [actions, actions, words.more_actions].concat();
        let model = Model::numbered(seed, words.function, compared);
        let patterns: Vec<_> = (0..rng.usize(2..8)).map(|_| pattern(rng, words)).collect();
        let mut policy = model.link("ann", pick(rng, &SUBJECTS), pick(rng, &DOMAINS));
        for pattern in &patterns {
            let subject = pick(rng, &["ann", "ann", "staff", "staff", "root"]);
            let action = pick(rng, &actions);
            policy.push_str(&model.rule(rng, subject, pattern, action));
        }
        let mut paths: Vec<_> =
            patterns.iter().cycle().take(40).map(|pattern| path_near(rng, pattern)).collect();
        paths.sort();
        paths.dedup();
        let objects: Vec<_> = paths.iter().map(String::as_str).collect();
        let actions =
            ["GET", pick(rng, &["PUT", "PATCH"]), pick(rng, &["HEAD", "OPTIONS", "TRACE"])];
        let questions = Questions { subjects: &SUBJECTS, objects: &objects, actions: &actions };
        comparison.compare(&model, &policy, &questions).await;
    }
    comparison.tally
}

#[tokio::test]
async fn overlapping_paths_under_key_match_give_casbins_answers() {
    let tally = compare(240, &KEY_MATCH).await;
    assert!(tally.exact == 240 && tally.allowed > 5000 && tally.denied > 5000, "{tally:?}");
}

#[tokio::test]
async fn overlapping_paths_under_key_match2_give_casbins_answers() {
    let tally = compare(240, &KEY_MATCH2).await;
    assert!(tally.exact == 240 && tally.allowed > 5000 && tally.denied > 5000, "{tally:?}");
}

#[tokio::test]
async fn a_wildcard_for_methods_gives_casbins_answers() {
    let compared =
        [r#"(r.act == p.act || p.act == "*")"#, r#"(p.act == "*" || regexMatch(r.act, p.act))"#];
    for words in [KEY_MATCH, KEY_MATCH2] {
        let tally = compare(96, &Words { more_actions: &["*"; 5], compared, ..words }).await;
        assert!(tally.exact == 96 && tally.allowed > 2000 && tally.denied > 2000, "{tally:?}");
    }
}

#[tokio::test]
async fn methods_that_are_never_compared_give_casbins_answers() {
    let words = Words { more_actions: &["*", "read", "("], compared: ["", ""], ..KEY_MATCH2 };
    let tally = compare(96, &words).await;
    assert!(tally.exact == 96 && tally.allowed > 2000 && tally.denied > 2000, "{tally:?}");
}

#[tokio::test]
async fn lines_with_a_final_slash_change_no_answer_for_plain_paths() {
    let words = Words { segments: &["a", "b", ":id"], ends: &["", "/", "/", "/*"], ..KEY_MATCH2 };
    let tally = compare(240, &words).await;
    assert!(tally.exact > 180 && tally.partial > 0 && tally.allowed > 5000, "{tally:?}");
}

#[tokio::test]
async fn what_partial_leaves_out_never_allows_more() {
    let words = Words {
        segments: &["a", "a", "a", "b", ":id", ":id", "a.b", "a\\.b", "a%20b", "%C3%A9"],
        ends: &["", "", "", "/*", "/*", "/*", "*", ".*", "/(a|b)", "/[0-9]+", "/%61", "/é", "//a"],
        more_actions: &["get", "read", "G.T"],
        ..KEY_MATCH2
    };
    let tally = compare(192, &words).await;
    assert!(tally.exact > 5 && tally.partial > 80 && tally.refused > 10, "{tally:?}");
}
