use std::time::{Duration, Instant};

use acl_core::{All, Error, RefusalKind, Request, Roles, SharedAcl};
use acl_postgres::{PolicyStore, Revision, StoreError};
use sqlx::postgres::PgPoolOptions;

use crate::database::{Database, after_looks, allowing, error_of, eventually, note};
use crate::relay::Relay;

/// Longer than a write takes on a loaded machine, since the limit counts from the write's start.
const LIMIT: Duration = Duration::from_secs(2);

async fn following(database: &Database) -> (PolicyStore, SharedAcl) {
    let store =
        database.store().await.poll_interval(Duration::from_millis(50)).max_staleness(LIMIT);
    let mut acl = allowing("read");
    acl.add_public_route("/health").unwrap().add_deferred_route("/later").unwrap();
    store.publish(&note(), &acl, None).await.unwrap();
    let shared = store.follow().await.unwrap();
    (store, shared)
}

fn refusals(acl: &SharedAcl) -> [Option<RefusalKind>; 3] {
    let (judge, staff) = (acl.judge(), Roles::new(["staff"]));
    ["/news", "/later", "/health"]
        .map(|path| judge.decide(Request::new("GET", path).with_caller(&staff)).refusal())
}

const STALE: [Option<RefusalKind>; 3] =
    [Some(RefusalKind::Unavailable), Some(RefusalKind::Unavailable), None];

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn past_the_limit_only_public_routes_answer_until_contact_returns() {
    let database = Database::new().await;
    let (store, acl) = following(&database).await;
    let patient = database.store().await.poll_interval(Duration::from_millis(50));
    let unlimited = patient.follow().await.unwrap();
    for _ in 0..2 {
        database.run("ALTER TABLE acl_revisions RENAME TO away").await;
        eventually("it expired", async || store.status().unwrap().is_stale()).await;
        eventually("both noticed", async || error_of(&patient).is_some()).await;
        assert_eq!(refusals(&acl), STALE);
        assert!(
            !acl.is_allowed("staff", All, "read") && unlimited.is_allowed("staff", All, "read")
        );
        assert_eq!(acl.snapshot().try_is_allowed("staff", All, "read"), Err(Error::Stale));
        assert_eq!(acl.snapshot().filter("staff", All, "read"), Err(Error::Stale));

        database.run("ALTER TABLE away RENAME TO acl_revisions").await;
        eventually("it recovered", async || refusals(&acl) == [None; 3]).await;
    }
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn an_unloadable_revision_and_a_closed_pool_are_stale_too() {
    let database = Database::new().await;
    let (store, acl) = following(&database).await;
    database.run("INSERT INTO acl_revisions VALUES ('cms', 2, '{', now(), '', '')").await;
    eventually("it was noticed", async || error_of(&store).is_some()).await;
    eventually("it expired", async || refusals(&acl) == STALE).await;
    store.rollback(&note(), Revision::new(1)).await.unwrap();
    assert_eq!(refusals(&acl), [None; 3]);

    database.store_pool().close().await;
    eventually("it expired", async || refusals(&acl) == STALE).await;
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn after_an_unloadable_revision_only_a_later_one_opens_the_replica() {
    let database = Database::new().await;
    let (store, acl) = following(&database).await;
    store.rollback(&note(), Revision::new(1)).await.unwrap();
    database.run("INSERT INTO acl_revisions VALUES ('cms', 3, '{', now(), '', '')").await;
    database.run("CREATE TABLE saved AS TABLE acl_revisions").await;
    let is_unloadable =
        || matches!(store.status().unwrap().last_error(), Some(StoreError::Unloadable { .. }));
    eventually("it expired", async || is_unloadable() && refusals(&acl) == STALE).await;
    for latest in [1, 3, 2, 0, 3, 2] {
        let show =
            format!("INSERT INTO acl_revisions SELECT * FROM saved WHERE revision <= {latest}");
        database.run(&format!("DELETE FROM acl_revisions; {show}")).await;
        after_looks(&store, 3).await;
        assert_eq!((refusals(&acl), is_unloadable()), (STALE, true), "at revision {latest}");
    }
    database.store().await.rollback(&note(), Revision::new(1)).await.unwrap();
    eventually("it recovered", async || refusals(&acl) == [None; 3]).await;
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_server_with_no_connection_for_the_listener_is_polled_at_the_usual_pace() {
    let database = Database::new().await;
    let (writer, name) = (database.seeded().await, &database.name);
    let reader = format!(
        "CREATE ROLE {name} LOGIN PASSWORD '{name}' CONNECTION LIMIT 1;
        GRANT USAGE ON SCHEMA {name} TO {name}; GRANT SELECT ON ALL TABLES IN SCHEMA {name} TO {name}"
    );
    database.run(&reader).await;
    let options = (*database.pool.connect_options()).clone().username(name).password(name);
    let pool = PgPoolOptions::new().max_connections(1).connect_lazy_with(options);
    let store = PolicyStore::open(pool, "cms").await.unwrap().max_staleness(LIMIT);
    let store = store.poll_interval(Duration::from_millis(20));
    let acl = store.follow().await.unwrap();
    // sqlx retries each refused connection for 5 s, so this many looks cannot have waited for it.
    after_looks(&store, 30).await;
    writer.publish(&note(), &allowing("edit"), Some(Revision::new(1))).await.unwrap();
    let is_current = async || acl.is_allowed("staff", All, "edit") && error_of(&store).is_none();
    eventually("it arrived", is_current).await;
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_silent_listener_is_covered_by_the_pool_and_total_silence_is_reported() {
    let database = Database::new().await;
    let writer = database.seeded().await;
    let (relay, store) = Relay::before(&database).await;
    let store = store.max_staleness(LIMIT);
    let acl = store.follow().await.unwrap();
    relay.wait_for_listener().await;
    relay.listener.close();
    writer.publish(&note(), &allowing("edit"), Some(Revision::new(1))).await.unwrap();
    eventually("it arrived", async || acl.is_allowed("staff", All, "edit")).await;

    relay.pool.close();
    let says_why = async || {
        let status = store.status().unwrap();
        assert!(!status.is_stale() || status.last_error().is_some());
        status.is_stale() && !acl.is_allowed("staff", All, "edit")
    };
    eventually("it expired", says_why).await;
    relay.pool.open();
    eventually("it recovered", async || acl.is_allowed("staff", All, "edit")).await;
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_local_replace_neither_opens_a_stale_replica_nor_closes_a_current_one() {
    let database = Database::new().await;
    let (store, acl) = following(&database).await;
    let (_, fresh) = store.latest().await.unwrap();
    database.run("ALTER TABLE acl_revisions RENAME TO away").await;
    let is_away = async || error_of(&store).is_some_and(|error| error.contains("does not exist"));
    eventually("it was noticed", is_away).await;
    eventually("it expired", async || store.status().unwrap().is_stale()).await;
    let stale = acl.snapshot();
    acl.replace(fresh);
    assert_eq!(refusals(&acl), STALE);

    database.run("ALTER TABLE away RENAME TO acl_revisions").await;
    eventually("it recovered", async || refusals(&acl) == [None; 3]).await;
    let stays_open = async || {
        acl.replace(stale.clone());
        refusals(&acl) == [None; 3]
    };
    eventually("the snapshot allowed", stays_open).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs DATABASE_URL"]
async fn a_local_edit_under_way_holds_up_neither_a_revision_nor_the_limit() {
    let database = Database::new().await;
    let (store, acl) = following(&database).await;
    let (begun, has_begun) = tokio::sync::oneshot::channel();
    let (finish, may_finish) = std::sync::mpsc::channel::<()>();
    let editor = acl.clone();
    let edit = tokio::task::spawn_blocking(move || {
        editor.update(|acl| {
            begun.send(()).unwrap();
            let _ = may_finish.recv_timeout(5 * LIMIT);
            acl.allow("staff", All, "local").map(drop)
        })
    });
    has_begun.await.unwrap();

    let writer = database.store().await;
    writer.publish(&note(), &allowing("edit"), Some(Revision::new(1))).await.unwrap();
    eventually("it arrived", async || acl.is_allowed("staff", All, "edit")).await;
    database.run("ALTER TABLE acl_revisions RENAME TO away").await;
    eventually("it expired", async || !acl.is_allowed("staff", All, "edit")).await;
    assert!(store.status().unwrap().is_stale());
    assert!(!edit.is_finished(), "the replica waited for the edit");

    drop(finish);
    edit.await.unwrap().unwrap();
    database.run("ALTER TABLE away RENAME TO acl_revisions").await;
    eventually("it recovered", async || acl.is_allowed("staff", All, "edit")).await;
    assert!(!acl.is_allowed("staff", All, "read"), "the edit brought the old revision back");
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_slow_answer_opens_a_stale_replica_only_for_the_rest_of_the_limit() {
    let database = Database::new().await;
    database.seeded().await;
    let poll = LIMIT / 5;
    // A loaded machine may be late, but not every time.
    for _ in 0..10 {
        let (relay, store) = Relay::before(&database).await;
        let acl = store.poll_interval(poll).max_staleness(LIMIT).follow().await.unwrap();
        let is_open = || acl.is_allowed("staff", All, "read");
        relay.wait_for_listener().await;
        tokio::time::sleep(poll / 2).await;
        relay.listener.close();
        relay.pool.close();
        eventually("it expired", async || !is_open()).await;

        // The look that was held back began one poll after the last that was answered.
        let (expired, mut reopened) = (Instant::now(), false);
        relay.listener.pass_one();
        let is_due = async || {
            reopened |= is_open();
            expired.elapsed() > 2 * poll
        };
        eventually("its time had passed", is_due).await;
        if reopened && !is_open() {
            return;
        }
    }
    panic!("it allowed past the limit");
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_replica_that_wrote_ahead_of_its_follower_does_not_step_back() {
    let database = Database::new().await;
    let writer = database.seeded().await;
    let (relay, store) = Relay::before(&database).await;
    let store = store.poll_interval(Duration::from_secs(2));
    let acl = store.follow().await.unwrap();
    relay.wait_for_listener().await;
    relay.listener.close();
    let mut latest = Revision::new(1);
    for privilege in ["revoked", "read"] {
        latest = writer.publish(&note(), &allowing(privilege), Some(latest)).await.unwrap();
    }
    let own = store.publish(&note(), &allowing("edit"), Some(latest)).await.unwrap();

    database.run("DELETE FROM acl_revisions WHERE revision > 2").await;
    relay.listener.open();
    after_looks(&store, 3).await;
    assert!(!acl.is_allowed("staff", All, "revoked"));
    assert_eq!(store.status().unwrap().revision(), own);
}
