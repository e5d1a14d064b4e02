//! The `acl` command on 1,000 roles, 1,000 resources and 10,000 rules, against the last release's, and
//! on ten times as much.
//!
//! The times include loading. The policy does not use `held_in`, `holds` or `can_issue`, so they
//! leave out what those lints cost. `diff` compares only the callers whom an edit can reach. A
//! change of `combine` or `signed_in`, or of a rule for all roles on all resources, reaches
//! everyone, and the comparison with the release does not show that case.
//!
//! In the larger hierarchy each role has more ancestors too, and in a cycle each role leads to all
//! the others.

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
    growth(&current, folder.path());
}

const CASBIN_MODEL: &str = "[request_definition]\nr = sub, obj, act\n\
    [policy_definition]\np = sub, obj, act\n[role_definition]\ng = _, _\n\
    [policy_effect]\ne = some(where (p.eft == allow))\n\
    [matchers]\nm = g(r.sub, p.sub) && keyMatch2(r.obj, p.obj) && r.act == p.act\n";

/// The files of each size have a folder of their own, in which the command runs.
fn write_inputs(folder: &Path, size: usize) {
    std::fs::create_dir(folder).unwrap();
    let write = |name: &str, text: String| std::fs::write(folder.join(name), text).unwrap();
    let lines = |count, line: &dyn Fn(usize) -> String| String::from_iter((0..count).map(line));
    Plan::deep(size, size, 10 * size).build().save(folder.join("deep.json")).unwrap();
    for (name, count) in [("fewer.yaml", size), ("more.yaml", size + 1)] {
        let rule =
            |at| format!("- {{ roles: '*', resources: '*', privileges: read, when: c{at} }}\n");
        write(name, format!("version: 1\nallow:\n{}", lines(count, &rule)));
    }
    write("model.conf", CASBIN_MODEL.to_owned());
    let ends = ["", "/:id", "/:id/", "/*"];
    let path = |at: usize| format!("p, r{}, /api/s{}{}, GET\n", at % 50, at / 4, ends[at % 4]);
    write("paths.csv", lines(size, &path));
    let link = |at: usize| format!("g, r{at}, r{}\np, r{at}, /d{at}, GET\n", (at + 1) % size);
    write("cycle.csv", lines(size, &link));
}

fn growth(program: &Path, folder: &Path) {
    let [small, large] = [1_000, 10_000].map(|size| {
        let own = folder.join(size.to_string());
        write_inputs(&own, size);
        own
    });
    heading("The command's growth", &["Work", "1,000", "10,000", "Ratio"]);
    for (name, line, status) in [
        ("Loading B's shape, by roles", "check deep.json", 1),
        ("`acl lint` on that", "lint deep.json", 1),
        ("`acl diff`, by alternatives", "diff fewer.yaml more.yaml", 1),
        ("Importing paths", "import casbin model.conf paths.csv out.json --force", 0),
        (
            "Importing a cycle of roles",
            "import casbin model.conf cycle.csv out.json --force --partial",
            0,
        ),
    ] {
        let sample = |folder: &Path| {
            let mut acl = Command::new(program);
            acl.args(line.split(' '))
                .current_dir(folder)
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            seconds(|| assert_eq!(acl.status().unwrap().code(), Some(status)))
        };
        let [less, more] = race(3, [&mut || sample(&small), &mut || sample(&large)]);
        row(&[name.into(), time(less), time(more), Target::AtMost(12.0).judge(more / less)]);
    }
}
