//! Files that need more memory than the process may have.
#![cfg(target_os = "linux")]

use std::process::Command;

use crate::folder::Folder;

#[test]
fn a_file_that_would_not_fit_is_an_error_and_no_abort() {
    let folder = Folder::new();
    let ones = "1,".repeat(4_000_000);
    let routes: String = (0..4_000).map(|at| format!("'/{at}{}',", "/a".repeat(200))).collect();
    for (name, text) in [
        ("list.toml", format!("version = 1\nprivileges = [{ones}]")),
        ("list.json", format!("{{\"version\": 1, \"privileges\": [{ones}1]}}")),
        ("list.yaml", format!("version: 1\nprivileges: [{ones}]")),
        ("rules.toml", format!("version = 1\n{}", "[[allow]]\n".repeat(600_000))),
        ("routes.toml", format!("version = 1\nhttp.public = [{routes}]")),
    ] {
        folder.write(name, text);
        let mut capped = Command::new("sh");
        capped.args([
            "-c",
            "ulimit -v 200000; exec \"$0\" routes \"$1\"",
            env!("CARGO_BIN_EXE_acl"),
        ]);
        let output = capped.arg(folder.path(name)).output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && said.contains("more memory"), "{name}: {said}");
    }
}
