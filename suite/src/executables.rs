use std::env;
use std::path::PathBuf;
use std::process::Command;

/// Runs `cargo build` with these arguments at the workspace's root, and gives the programs that it
/// built. It panics if the build fails.
pub fn build_executables(arguments: &[&str]) -> Vec<PathBuf> {
    let mut build = Command::new(env!("CARGO"));
    build.args(["build", "--message-format=json"]).args(arguments);
    build.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    // Cargo gives a test these of its own package. ring's build script runs again when they change,
    // and all that depends on ring would be built anew, here and in the next build outside.
    let names = env::vars_os().filter_map(|(name, _)| name.into_string().ok());
    for name in names.filter(|it| it.starts_with("CARGO_PKG_") || it.starts_with("CARGO_MANIFEST_"))
    {
        build.env_remove(name);
    }
    let output = build.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    let executable = |message: serde_json::Value| message["executable"].as_str().map(PathBuf::from);
    messages.map(Result::unwrap).filter_map(executable).collect()
}
