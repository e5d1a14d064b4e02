//! The `acl` command on 1,000 roles, 1,000 resources and 10,000 rules, against the last release's.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::{project, release_commit};
use crate::plan::Plan;
use crate::table::{Target, heading, row, skipped, time};
use crate::timing::{race, seconds};

const TITLE: &str = "The command, on B's shape with 1,000 roles, 1,000 resources and 10,000 rules";

/// Builds the command from this source, and gives the program's path.
fn install(name: &str, source: &[&str]) -> PathBuf {
    let root = project().join("benchmarks/target").join(name);
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["install", "--quiet", "--locked", "--no-default-features"]).args(source);
    assert!(cargo.arg("--root").arg(&root).current_dir(project()).status().unwrap().success());
    root.join("bin/acl")
}

pub fn run() {
    let Some(commit) = release_commit() else {
        return skipped(TITLE, "this is not a clone that has the release's commit");
    };
    let url = format!("file://{}", project().display());
    let released = install("released-command", &["--git", &url, "--rev", &commit, "acl-cli"]);
    let current = install("current-command", &["--path", "acl-cli"]);
    let folder = tempfile::tempdir().unwrap();
    let save = |plan: &Plan, name: &str| {
        let path = folder.path().join(name);
        plan.build().save(&path).unwrap();
        path
    };
    let mut plan = Plan::deep(1_000, 1_000, 10_000);
    let old = save(&plan, "old.toml");
    plan.rules.iter_mut().step_by(100).for_each(|rule| rule.allow ^= true);
    let new = save(&plan, "new.toml");

    heading(TITLE, &["Command", "The release", "Now", "Ratio"]);
    for (name, command, files) in [
        ("`acl diff`, 100 rules reversed", "diff", &[&old, &new][..]),
        ("`acl lint`", "lint", &[&old]),
    ] {
        let sample = |program: &Path| {
            let mut acl = Command::new(program);
            acl.arg(command).args(files).stdout(Stdio::null());
            seconds(|| assert_eq!(acl.status().unwrap().code(), Some(1)))
        };
        let [then, now] = race(5, [&mut || sample(&released), &mut || sample(&current)]);
        row(&[name.into(), time(then), time(now), Target::AtMost(1.05).judge(now / then)]);
    }
}
