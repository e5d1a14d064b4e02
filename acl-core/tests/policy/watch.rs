use std::fs;
use std::io::Write;
use std::path::Path;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use acl_core::{SharedAcl, Watcher};

const PATIENCE: Duration = Duration::from_secs(60);

fn policy(role: &str) -> String {
    format!("version = 1\n[roles]\n{role} = {{}}\n")
}

/// The policy, and each reload's roles or error.
fn watch(path: &Path, settle_ms: u64) -> (SharedAcl, Receiver<String>) {
    let (tell, told) = channel();
    let watcher =
        Watcher::new(path).settle(Duration::from_millis(settle_ms)).on_reload(move |result| {
            let roles =
                |acl: &acl_core::Acl| Vec::from_iter(acl.roles().map(|id| id.as_str())).join(",");
            let _ = tell.send(result.map_or_else(ToString::to_string, roles));
        });
    (watcher.start().unwrap(), told)
}

#[test]
fn it_survives_renames_bad_versions_and_absence() {
    let folder = tempfile::tempdir().unwrap();
    let (path, draft) = (folder.path().join("policy.toml"), folder.path().join("draft"));
    let replace =
        |text: &str| fs::write(&draft, text).and_then(|()| fs::rename(&draft, &path)).unwrap();
    assert!(SharedAcl::watch(&path).is_err(), "there is no policy to start with");
    replace(&policy("a"));
    let (shared, told) = watch(&path, 40);
    let next = || told.recv_timeout(PATIENCE).unwrap();

    replace(&policy("b"));
    assert_eq!(next(), "b");
    replace("version = 1\nrole = 1");
    assert!(next().contains("policy.toml:2:1: unknown key"));
    fs::remove_file(&path).unwrap();
    assert!(next().contains("cannot read the file"));
    assert!(shared.snapshot().has_role("b"));
    replace(&policy("c"));
    assert_eq!(next(), "c");
    assert!(shared.snapshot().has_role("c"));

    drop(shared);
    assert_eq!(told.recv_timeout(PATIENCE), Err(RecvTimeoutError::Disconnected), "the thread ends");
}

#[test]
fn a_file_written_in_parts_is_loaded_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("policy.toml");
    fs::write(&path, policy("old")).unwrap();
    let (_shared, told) = watch(&path, 1500);
    let mut file = fs::File::create(&path).unwrap();
    for part in [&policy("a"), "b = {}\n", "c = {}\n", "d = {}\n", "e = {}\n"] {
        file.write_all(part.as_bytes()).unwrap();
        std::thread::sleep(Duration::from_millis(200));
    }
    assert_eq!(told.recv_timeout(PATIENCE).unwrap(), "a,b,c,d,e");
}

#[cfg(unix)]
#[test]
fn it_follows_a_config_maps_symlink_swaps() {
    use std::os::unix::fs::symlink;

    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let publish = |role: &str| {
        fs::create_dir(at(role)).unwrap();
        fs::write(at(role).join("policy.toml"), policy(role)).unwrap();
        symlink(role, at("..data_tmp")).unwrap();
        fs::rename(at("..data_tmp"), at("..data")).unwrap();
    };
    publish("a");
    symlink("..data/policy.toml", at("policy.toml")).unwrap();
    let (_shared, told) = watch(&at("policy.toml"), 40);
    for (old, new) in [("a", "b"), ("b", "c")] {
        publish(new);
        fs::remove_dir_all(at(old)).unwrap();
        assert_eq!(told.recv_timeout(PATIENCE).unwrap(), new);
    }
}
