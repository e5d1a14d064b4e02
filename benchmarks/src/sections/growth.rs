//! The time to make a policy, and to make ten times as much of it, each in a fresh process.
//!
//! B keeps its 16 levels, so with ten times the roles each role also has many times the ancestors.

use super::{cargo, once};
use crate::plan::{GROWING, Plan};
use crate::table::{Target, heading, row, time};
use crate::timing::race;

pub fn run() {
    cargo("build", "benchmarks", "once");
    let folder = tempfile::tempdir().unwrap();
    heading("Growth", &["Policy", "Work", "Time", "Ten times the policy", "Ratio"]);
    for name in GROWING {
        let show = |work: &str, arguments: &dyn Fn(usize) -> Vec<String>| {
            let [small, large] = [1, 10].map(arguments);
            let [small, large] = race(21, [&mut || once(&small), &mut || once(&large)]);
            row(&[
                name.into(),
                work.into(),
                time(small),
                time(large),
                Target::AtMost(12.0).judge(large / small),
            ]);
        };
        for work in ["build", "build, with a check after every edit"] {
            show(work, &|times| vec![name.into(), times.to_string(), work.into()]);
        }
        for format in ["TOML", "JSON", "YAML"] {
            show(&format!("load {format}"), &|times| {
                let file = folder.path().join(format!("{times}.{format}"));
                Plan::scaled(name, times).build().save(&file).unwrap();
                vec![file.display().to_string()]
            });
        }
    }
}
