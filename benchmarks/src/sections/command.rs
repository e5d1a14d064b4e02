//! The `acl` command on 1,000 roles, 1,000 resources and 10,000 rules.

use std::process::Stdio;

use super::{cargo, cargo_command};
use crate::plan::Plan;
use crate::table::{heading, row, time};
use crate::timing::seconds;

pub fn run() {
    cargo("build", "acl-cli", "acl");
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

    heading(
        "The command, on B's shape with 1,000 roles, 1,000 resources and 10,000 rules",
        &["Command", "Time"],
    );
    for (name, command, files) in [
        ("`acl diff`, 100 rules reversed", "diff", &[&old, &new][..]),
        ("`acl lint`", "lint", &[&old]),
    ] {
        let mut acl = cargo_command("run", "acl-cli", "acl");
        acl.arg(command).args(files).stdout(Stdio::null());
        row(&[name.into(), time(seconds(|| assert_eq!(acl.status().unwrap().code(), Some(1))))]);
    }
}
