//! A server of a test's own, through `.ci/postgres`.

use std::process::Command;
use std::time::Duration;

use acl_postgres::PolicyStore;
use sqlx::postgres::PgPoolOptions;
use tempfile::TempDir;
use tokio::task::block_in_place;

pub struct Cluster(TempDir);

impl Cluster {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn try_run(&self, action: &str, other: Option<&Self>) -> Result<String, String> {
        let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../.ci/postgres"));
        script.arg(action).arg(self.0.path()).args(other.map(|other| other.0.path()));
        let output = block_in_place(|| script.output()).unwrap();
        let text = |bytes| String::from_utf8_lossy(bytes).trim().to_owned();
        if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
    }

    pub fn run(&self, action: &str) -> String {
        self.try_run(action, None).unwrap()
    }

    /// A copy of this server as it is now, not yet started.
    pub fn standby(&self) -> Self {
        let standby = Self::new();
        standby.try_run("standby", Some(self)).unwrap();
        standby
    }

    /// Crashes `primary`, and starts at its address.
    pub fn take_the_place_of(&self, primary: &Self) {
        primary.run("crash");
        std::fs::copy(primary.0.path().join("port"), self.0.path().join("port")).unwrap();
        self.run("start");
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = self.try_run("crash", None);
    }
}

pub async fn open(url: &str) -> PolicyStore {
    let pool = PgPoolOptions::new().acquire_timeout(Duration::from_secs(1));
    let store = PolicyStore::open(pool.connect_lazy(url).unwrap(), "cms").await.unwrap();
    store.poll_interval(Duration::from_millis(50))
}
