//! Keeps a [`SharedAcl`] in step with a file.
//!
//! It polls the path. Change notifications follow an inode or a directory, and so miss symlink
//! swaps, replaced directories, network file systems and many container mounts; a path that is
//! looked up afresh misses none, for a few system calls a second.

use std::fmt;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant, SystemTime};

use super::{SharedAcl, WeakAcl};
use crate::acl::Acl;
use crate::policy::decode::{decode, read_bytes};
use crate::policy::error::LoadError;
use crate::policy::loader::Loader;

/// Timestamps can be this coarse, so a file is read again until its own is this old to us.
const TIMESTAMP_GRAIN: Duration = Duration::from_secs(3);

type Observer = Box<dyn FnMut(Result<&Acl, &LoadError>) + Send>;

/// Loads a policy file and reloads it when it changes, as [`SharedAcl::watch`] does, with settings
/// of your own.
/// *Available with the feature `watch`.*
///
/// ```no_run
/// use acl_core::{Loader, Watcher};
///
/// let acl = Watcher::new("policy.toml")
///     .loader(Loader::new().condition("open", |_| true))
///     .on_reload(|result| println!("reloaded: {result:?}"))
///     .start()?;
/// # Ok::<(), acl_core::LoadError>(())
/// ```
#[must_use]
pub struct Watcher {
    path: PathBuf,
    loader: Loader,
    settle: Duration,
    on_reload: Observer,
}

impl SharedAcl {
    /// Loads a policy file, and reloads it whenever it changes, until the last handle is dropped.
    /// *Available with the feature `watch`.*
    ///
    /// A change is taken once the file has stayed the same for half a second. If the file is bad or
    /// gone, the last good policy stays and the error is logged. A reload replaces any edits made
    /// through [`update`](Self::update). See [`Watcher`] for settings.
    pub fn watch(path: impl AsRef<Path>) -> Result<Self, LoadError> {
        Watcher::new(path).start()
    }
}

impl Watcher {
    /// A watcher of this file, not yet started.
    pub fn new(path: impl AsRef<Path>) -> Self {
        let (path, settle) = (path.as_ref().to_owned(), Duration::from_millis(500));
        Self { path, loader: Loader::new(), settle, on_reload: Box::new(|_| {}) }
    }

    /// Sets the loader, to supply conditions.
    pub fn loader(self, loader: Loader) -> Self {
        Self { loader, ..self }
    }

    /// Sets how long a changed file must stay the same before it is loaded. A file written in place
    /// by a program that pauses for longer may be loaded without its last rules.
    pub fn settle(self, settle: Duration) -> Self {
        Self { settle, ..self }
    }

    /// Calls `observe` on the watcher's thread after each reload, or once for each bad version.
    pub fn on_reload(self, observe: impl FnMut(Result<&Acl, &LoadError>) + Send + 'static) -> Self {
        Self { on_reload: Box::new(observe), ..self }
    }

    /// Loads the file, which must be good now, and starts the thread that follows it.
    pub fn start(mut self) -> Result<SharedAcl, LoadError> {
        let contents = read_bytes(&self.path);
        let loaded = digest(&contents);
        let shared = SharedAcl::new(self.load(contents)?);
        // The working directory may change; symlinks must stay unresolved.
        self.path = std::path::absolute(&self.path).unwrap_or(self.path);
        let weak = WeakAcl::new(&shared);
        thread::Builder::new()
            .name("acl-watch".into())
            .spawn(move || self.follow(&weak, loaded))
            .map_err(|error| LoadError::from_io("start the watcher's thread", &error))?;
        Ok(shared)
    }

    fn load(&self, contents: Result<Vec<u8>, LoadError>) -> Result<Acl, LoadError> {
        let text = contents.and_then(decode).map_err(|error| error.in_file(&self.path))?;
        self.loader.load_file_text(&self.path, &text)
    }

    fn follow(mut self, weak: &WeakAcl, mut handled: u64) {
        let pause = (self.settle / 4).clamp(Duration::from_millis(5), Duration::from_secs(1));
        let (mut seen, mut seen_since) = ((stamp(&self.path), handled), Instant::now());
        let mut readable = true;
        loop {
            thread::sleep(pause);
            let Some(shared) = weak.upgrade() else { return };
            let stamp = stamp(&self.path);
            let at_rest = readable && seen.1 == handled && seen_since.elapsed() > TIMESTAMP_GRAIN;
            if at_rest && stamp == seen.0 {
                continue;
            }
            let contents = read_bytes(&self.path);
            readable = contents.is_ok();
            let now = (stamp, digest(&contents));
            if now != seen {
                (seen, seen_since) = (now, Instant::now());
            } else if seen.1 != handled && seen_since.elapsed() >= self.settle {
                handled = seen.1;
                self.reload(&shared, contents);
            }
        }
    }

    fn reload(&mut self, shared: &SharedAcl, contents: Result<Vec<u8>, LoadError>) {
        let result = self.load(contents).map(std::sync::Arc::new);
        match &result {
            Ok(acl) => {
                shared.replace(acl.clone());
                tracing::info!(target: "acl", path = ?self.path, "reloaded the policy");
            }
            Err(error) => tracing::error!(target: "acl", "keeping the last good policy: {error}"),
        }
        // A panicking observer must not end the reloading.
        let _ = catch_unwind(AssertUnwindSafe(|| (self.on_reload)(result.as_deref())));
    }
}

fn digest(contents: &Result<Vec<u8>, LoadError>) -> u64 {
    let mut hasher = DefaultHasher::new();
    contents.as_ref().map_err(LoadError::io_kind).hash(&mut hasher);
    hasher.finish()
}

#[derive(PartialEq)]
struct Stamp {
    len: u64,
    modified: Option<SystemTime>,
    /// Tells a replacement that kept the length and the modification time.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

fn stamp(path: &Path) -> Option<Stamp> {
    #[cfg(unix)]
    use std::os::unix::fs::MetadataExt;
    fs::metadata(path).ok().map(|file| Stamp {
        len: file.len(),
        modified: file.modified().ok(),
        #[cfg(unix)]
        inode: (file.ino(), file.ctime(), file.ctime_nsec()),
    })
}

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Watcher").field("path", &self.path).finish_non_exhaustive()
    }
}
