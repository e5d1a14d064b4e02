//! Captures what the library logs.

use std::cell::RefCell;
use std::io;
use std::sync::Once;

thread_local!(static LINES: RefCell<Option<Vec<u8>>> = const { RefCell::new(None) });

struct ThisThread;

impl io::Write for ThisThread {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        LINES.with_borrow_mut(|lines| lines.iter_mut().for_each(|lines| lines.extend(bytes)));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The subscriber is global, since tracing caches across threads whether anyone listens.
pub fn logged<T>(run: impl FnOnce() -> T) -> (T, String) {
    static INSTALL: Once = Once::new();
    let subscriber = tracing_subscriber::fmt().with_env_filter("acl=debug").without_time();
    INSTALL.call_once(|| subscriber.with_writer(|| ThisThread).init());
    LINES.set(Some(Vec::new()));
    let value = run();
    (value, String::from_utf8(LINES.take().unwrap()).unwrap())
}

#[track_caller]
pub fn assert_has(log: &str, parts: &[&str]) {
    for part in parts {
        assert!(log.contains(part), "{part:?} is not in:\n{log}");
    }
}
