//! One table each.

mod by_hand;
mod checks;
mod command;
mod conditions;
mod growth;
mod lists;
mod loading;
mod loopback;
mod overlap;
mod peers;
mod proportion;
mod release;
mod replicas;
mod requests;
mod shares;
mod tenancy;
mod threads;
mod writes;

use std::path::Path;
use std::process::Command;

pub const ALL: &[(&str, fn())] = &[
    ("checks", checks::run),
    ("peers", peers::run),
    ("conditions", conditions::run),
    ("by-hand", by_hand::run),
    ("writes", writes::run),
    ("overlap", overlap::run),
    ("tenancy", tenancy::run),
    ("release", release::run),
    ("requests", requests::run),
    ("loopback", loopback::run),
    ("proportion", proportion::run),
    ("threads", threads::run),
    ("growth", growth::run),
    ("memory", || cargo("run", "benchmarks", "memory")),
    ("loading", loading::run),
    ("command", command::run),
    ("lists", lists::run),
    ("shares", shares::run),
    ("replicas", replicas::run),
];

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The last release's commit, if this is a clone that has it.
fn release_commit() -> Option<String> {
    let mut git = Command::new("git");
    git.args(["rev-parse", "--verify", "a78a9f5"]).current_dir(project());
    let found = git.output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8(found.stdout).unwrap().trim().to_owned())
}

fn cargo_command(action: &str, folder: &str, program: &str) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([action, "--quiet", "--release", "--bin", program]);
    cargo.current_dir(project().join(folder));
    cargo
}

fn cargo(action: &str, folder: &str, program: &str) {
    assert!(cargo_command(action, folder, program).status().unwrap().success());
}

/// Runs `measure` with the URL of a throw-away cluster.
fn with_postgres<T: Send + 'static, F: Future<Output = T> + Send + 'static>(
    section: &str,
    measure: fn(String) -> F,
) -> Option<T> {
    with_server("PostgreSQL", ".ci/postgres", section, measure)
}

/// The same for any server that a script starts and stops.
fn with_server<T: Send + 'static, F: Future<Output = T> + Send + 'static>(
    server: &str,
    script: &str,
    section: &str,
    measure: fn(String) -> F,
) -> Option<T> {
    let folder = tempfile::tempdir().unwrap();
    let cluster =
        |action| Command::new(project().join(script)).arg(action).arg(folder.path()).output();
    let Some(started) = cluster("start").ok().filter(|output| output.status.success()) else {
        crate::table::skipped(section, &format!("the {server} server is not installed"));
        return None;
    };
    let url = String::from_utf8(started.stdout).unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    // A panic stays in the task until the cluster has been stopped.
    let result = runtime.block_on(async { tokio::spawn(measure(url.trim().to_owned())).await });
    drop(runtime);
    cluster("stop").unwrap();
    Some(result.unwrap())
}

/// The figure that the program `once` prints.
fn once(arguments: &[String]) -> f64 {
    let program = std::env::current_exe().unwrap().with_file_name("once");
    let output = Command::new(program).args(arguments).output().unwrap();
    String::from_utf8(output.stdout).unwrap().parse().unwrap()
}
