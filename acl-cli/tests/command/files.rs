//! `init`, `convert`, completions and help.

use crate::folder::{Folder, SITE};

#[test]
fn the_starter_is_one_clean_policy_in_every_format() {
    let folder = Folder::new();
    folder.acl("init").gives(0, &["policy.toml"]);
    assert!(folder.read("policy.toml").starts_with('#'));
    for other in ["policy.yml", "policy.json"] {
        folder.acl(&format!("init {other}")).gives(0, &[other]);
        folder.acl(&format!("lint {other}")).gives(0, &[]);
        folder.acl(&format!("diff policy.toml {other}")).gives(0, &["Nobody"]);
    }
}

#[test]
fn converting_keeps_every_answer_and_the_applications_conditions() {
    let site = Folder::new();
    site.write_edited("a.yaml", "when: owner", "when: { all: [owner, office-hours] }");
    for (from, to) in [("a.yaml", "b.toml"), ("b.toml", "c.json"), ("c.json", "d.yaml")] {
        site.acl(&format!("convert {from} {to}")).gives(0, &[to]);
        site.acl(&format!("diff a.yaml {to}")).gives(0, &["Nobody"]);
    }
    site.acl("convert a.yaml a.ini").gives(2, &["names no format"]);
}

#[test]
fn no_file_is_replaced_unless_forced() {
    let site = Folder::new();
    site.acl("init site.yaml").gives(2, &["--force"]);
    site.acl("convert site.yaml site.yaml").gives(2, &["--force"]);
    assert_eq!(site.read("site.yaml"), SITE);
    site.acl("init site.yaml --force").gives(0, &[]);
    assert_ne!(site.read("site.yaml"), SITE);
}

#[test]
fn help_and_completions_name_the_commands() {
    let folder = Folder::new();
    folder.acl("--help").gives(0, &["matrix", "Exit status"]);
    folder.acl("completions bash").gives(0, &["--fail-on", "--assume"]);
    folder.acl("chekc").gives(2, &["check"]);
}
