//! Files and reports that are larger than the memory that the process may have.
#![cfg(target_os = "linux")]

use std::process::{Command, Output, Stdio};

use crate::folder::Folder;

/// Runs the command with so many KiB of address space, and discards what it writes.
fn capped(folder: &Folder, cap: usize, line: &str) -> Output {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -v {cap}; exec \"$0\" {line}"), env!("CARGO_BIN_EXE_acl")]);
    shell.current_dir(folder.path("")).stdout(Stdio::null()).output().unwrap()
}

#[test]
#[ignore = "it is slow, since its input must be large enough to fill memory"]
fn a_matrix_and_failed_cases_are_written_as_they_are_found() {
    let folder = Folder::new();
    let ids = String::from_iter((0..50).map(|at| format!("{}{at}: ,", "a".repeat(200))));
    let long = "b".repeat(200);
    let rule = "{ roles: '*', resources: '*', privileges: '*' }";
    let names = format!("roles: {{ {ids} {long}: }}\nresources: {{ {ids} {long}: }}");
    let privileges = Vec::from_iter((0..20).map(|at| format!("p{at}"))).join(",");
    folder.write(
        "p.yaml",
        format!("version: 1\nprivileges: [{privileges}]\n{names}\nallow: [{rule}]"),
    );
    let case = r#"{"caller": null, "resource": "*", "privilege": "p1", "expect": "deny"}"#;
    folder.write("cases.jsonl", format!("{case}\n").repeat(40_000));
    for (line, status) in [("matrix p.yaml", 0), ("test p.yaml cases.jsonl", 1)] {
        let output = capped(&folder, 80_000, &format!("{line} --format json"));
        assert_eq!(output.status.code(), Some(status), "{line}: {output:?}");
    }
}

#[test]
#[ignore = "it is slow, since its input must be large enough to fill memory"]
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
        let output = capped(&folder, 200_000, &format!("routes {name}"));
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && said.contains("more memory"), "{name}: {said}");
    }
}
