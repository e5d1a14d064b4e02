//! One table each.

mod checks;
mod command;
mod growth;
mod loopback;
mod peers;
mod proportion;
mod replicas;
mod requests;
mod threads;

use std::path::Path;
use std::process::Command;

pub const ALL: [(&str, fn()); 10] = [
    ("checks", checks::run),
    ("peers", peers::run),
    ("requests", requests::run),
    ("loopback", loopback::run),
    ("proportion", proportion::run),
    ("threads", threads::run),
    ("growth", growth::run),
    ("memory", || cargo("run", "benchmarks", "memory")),
    ("command", command::run),
    ("replicas", replicas::run),
];

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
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
