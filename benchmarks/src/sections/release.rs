//! Runs `against_release.rs`, which needs both this version of the core and the last release's.
//!
//! The release is a commit of this repository, and a manifest cannot name its own repository. So the
//! manifest is written here.

use std::fs;
use std::process::Command;

use super::{project, release_commit};

pub fn run() {
    let Some(commit) = release_commit() else {
        return crate::table::skipped(
            "Against the release",
            "this is not a clone that has its commit",
        );
    };
    let (root, folder) = (project().display(), project().join("benchmarks/target/against-release"));
    let manifest = format!(
        r#"
        package = {{ name = "against-release", edition = "2024" }}
        workspace = {{}}
        bin = [{{ name = "against-release", path = '{root}/benchmarks/src/against_release.rs' }}]
        [dependencies]
        current = {{ package = "acl-core", path = '{root}/acl-core' }}
        released = {{ package = "acl-core", git = 'file://{root}', rev = "{commit}" }}
        "#
    );
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    fs::copy(project().join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    assert!(
        cargo.args(["run", "--quiet", "--release"]).current_dir(folder).status().unwrap().success()
    );
}
