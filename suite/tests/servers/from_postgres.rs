use std::process::{Command, Output};
use std::thread;
use std::time::Duration;

use acl_core::Acl;
use acl_postgres::{Note, PolicyStore};
use tempfile::TempDir;

use crate::server::{POLICY, Server, example};

/// A cluster of the test's own, which it may stop without disturbing others.
struct Cluster(TempDir);

impl Cluster {
    fn control(&self, action: &str) -> Output {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../.ci/postgres");
        Command::new("bash").args([script, action]).arg(self.0.path()).output().unwrap()
    }

    /// Gives its URL.
    fn start(&self) -> String {
        let output = self.control("start");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().trim().to_owned()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.control("stop");
    }
}

/// Publishes the stock policy, with `create` on news denied to this role.
#[tokio::main(flavor = "current_thread")]
async fn publish(url: &str, barred: &str) {
    let pool = sqlx::PgPool::connect(url).await.unwrap();
    let store = PolicyStore::open(pool, "default").await.unwrap();
    let edit = |acl: &mut Acl| {
        *acl = Acl::load(POLICY).unwrap();
        acl.deny(barred, "news", "create").map(drop)
    };
    store.update(&Note::by("tests"), edit).await.unwrap();
}

#[test]
#[ignore = "needs the PostgreSQL server's programs, to start a cluster"]
fn a_revocation_reaches_both_servers_and_no_request_fails_while_the_database_restarts() {
    let cluster = Cluster(TempDir::new().unwrap());
    let url = cluster.start();
    let unseeded = example("replica").env("DATABASE_URL", &url).arg("0").output().unwrap();
    assert!(String::from_utf8_lossy(&unseeded.stderr).contains("no policy named \"default\""));

    publish(&url, "guest");
    let servers =
        ["replica"; 2].map(|name| Server::start(example(name).env("DATABASE_URL", &url), POLICY));
    let expect =
        |status| servers.iter().for_each(|s| s.comes_to_answer("POST /news", "staff", status));
    expect(201);
    publish(&url, "staff");
    expect(403);

    thread::scope(|scope| {
        let restart = scope.spawn(|| {
            assert!(cluster.control("stop").status.success());
            thread::sleep(Duration::from_secs(1));
            assert_eq!(cluster.start(), url);
        });
        for server in servers.iter().cycle().take_while(|_| !restart.is_finished()) {
            assert_eq!(server.status("GET /me", "staff"), 200);
            assert_eq!(server.status("GET /news", "staff"), 200);
            assert_eq!(server.status("POST /news", "staff"), 403);
            thread::sleep(Duration::from_millis(2));
        }
    });
    publish(&url, "guest");
    expect(201);
}
