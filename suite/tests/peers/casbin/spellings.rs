//! Lines with odd quotes, spaces and marks are read as casbin reads them.

use fastrand::Rng;

use super::comparison::{Comparison, Questions};
use super::model::{Model, pick};

fn spell(rng: &mut Rng, line: &str) -> String {
    let field = |text: &str| match rng.u8(..60) {
        0..6 => format!("\"{text}\""),
        6..9 => format!("\t {text}\u{A0} "),
        9..12 => format!(" \"{text}\""),
        12 => format!("\"{text}, too\""),
        13 => format!("\"{text}\" "),
        14 => format!("\" {text}\""),
        15 => format!("\"{text}"),
        16 => format!("{text} # why"),
        17 => text.to_uppercase(),
        _ => text.to_owned(),
    };
    let fields: Vec<_> = line.trim_end().split(", ").map(field).collect();
    let start = pick(rng, &["", "", "", "", "", "  ", "\n", "# ", " # ", "; "]);
    format!("{start}{}{}", fields.join(pick(rng, &[",", ", "])), pick(rng, &["\n", "\r\n", " \n"]))
}

#[tokio::test]
async fn oddly_spelled_lines_give_casbins_answers() {
    let mut comparison = Comparison::new();
    let subjects = ["ann", "staff", "root", "ann, too", " ann", "ANN", "staff # why", "\"staff"];
    let questions = Questions {
        subjects: &subjects,
        objects: &["news", "news, too", "NEWS"],
        actions: &["read", "read # why", "\"read"],
    };
    for seed in 0..288 {
        let rng = &mut Rng::with_seed(seed);
        let model = Model::numbered(seed, "r.obj == p.obj", "r.act == p.act");
        let mut lines = vec![model.link("ann", "staff", "east")];
        lines.extend(["ann", "staff", "staff"].map(|it| model.rule(rng, it, "news", "read")));
        rng.shuffle(&mut lines);
        let mark = pick(rng, &["", "", "\u{FEFF}"]).to_owned();
        let policy = lines.iter().fold(mark, |policy, line| policy + spell(rng, line).as_str());
        comparison.compare(&model, &policy, &questions).await;
    }
    let tally = comparison.tally;
    assert!(tally.exact > 80 && tally.partial > 30 && tally.allowed > 300, "{tally:?}");
}
