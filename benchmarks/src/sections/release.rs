//! Runs `against_release`, which needs both this version of the library and the last release's.
//!
//! The release is a commit of this repository, and a manifest cannot name its own repository. So the
//! manifests are written here.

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
    let write = |name: &str, manifest: String| {
        fs::create_dir_all(folder.join(name)).unwrap();
        fs::write(folder.join(name).join("Cargo.toml"), manifest).unwrap();
    };
    let sources = format!("{root}/benchmarks/src/against_release");
    let workloads = |name: &str, source: &dyn Fn(&str) -> String| {
        let [core, axum, actix] = ["acl-core", "acl-axum", "acl-actix"].map(source);
        let manifest = format!(
            r#"
            package = {{ name = "{name}", edition = "2024" }}
            lib = {{ path = '{sources}/workloads.rs' }}
            [dependencies]
            acl-core = {{ {core}, features = ["json"] }}
            acl-axum = {{ {axum} }}
            acl-actix = {{ {actix} }}
            actix-web = {{ version = "4", default-features = false }}
            axum = {{ version = "0.8", default-features = false }}
            fastrand = "2"
            serde_json = "1"
            tower = "0.5"
            "#
        );
        write(name, manifest);
    };
    workloads("released", &|_| format!("git = 'file://{root}', rev = '{commit}'"));
    workloads("current", &|name| format!("path = '{root}/{name}'"));
    let manifest = format!(
        r#"
        package = {{ name = "against-release", edition = "2024" }}
        workspace = {{}}
        bin = [{{ name = "against-release", path = '{sources}/main.rs' }}]
        dependencies = {{ released = {{ path = "released" }}, current = {{ path = "current" }} }}
        "#
    );
    write(".", manifest);
    fs::copy(project().join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    assert!(
        cargo.args(["run", "--quiet", "--release"]).current_dir(folder).status().unwrap().success()
    );
}
