use std::time::Duration;

use acl_core::{All, Loader};
use acl_postgres::{PolicyStore, Revision, StoreError};

use crate::database::{Database, allowing, error_of, eventually, note};
use crate::relay::Relay;

async fn grant(store: &PolicyStore, privilege: &str) {
    store.update(&note(), |acl| acl.allow("staff", All, privilege).map(drop)).await.unwrap();
}

/// Writes a revision behind the store's back, and tells nobody.
async fn insert(database: &Database, revision: i64, document: &str) {
    let sql = "INSERT INTO acl_revisions VALUES ('cms', $1, $2, now(), '', '')";
    sqlx::query(sql).bind(revision).bind(document).execute(&database.pool).await.unwrap();
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn with_no_policy_at_start_up_following_is_an_error() {
    let store = Database::new().await.store().await;
    assert!(matches!(store.follow().await, Err(StoreError::NoPolicy { .. })));
    assert!(store.status().is_none());
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_writer_enforces_its_change_at_once_and_others_when_notified() {
    let database = Database::new().await;
    let (writer, reader) = (database.seeded().await, database.store().await);
    let (near, far) = (writer.follow().await.unwrap(), reader.follow().await.unwrap());
    for privilege in ["edit", "publish"] {
        grant(&writer, privilege).await;
        assert!(near.is_allowed("staff", All, privilege));
        eventually("it arrived", async || far.is_allowed("staff", All, privilege)).await;
    }
    assert_eq!((reader.status().unwrap().revision().number(), error_of(&reader)), (3, None));
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn polling_finds_a_revision_that_nobody_announced() {
    let database = Database::new().await;
    let store = database.seeded().await.poll_interval(Duration::from_millis(50));
    let acl = store.follow().await.unwrap();
    let started = store.status().unwrap().last_contact();
    eventually("it looked", async || store.status().unwrap().last_contact() > started).await;
    insert(&database, 2, r#"{"version": 1}"#).await;
    eventually("it arrived", async || !acl.is_allowed("staff", All, "read")).await;
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_killed_listener_comes_back_and_misses_nothing() {
    let database = Database::new().await;
    let writer = database.seeded().await;
    let reader = database.store().await;
    let acl = reader.follow().await.unwrap();
    // The listener is among the connections that this kills.
    let kill = "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity
        WHERE application_name = $1 AND pid <> pg_backend_pid()";
    for privilege in ["edit", "publish", "archive"] {
        grant(&writer, &format!("before-{privilege}")).await;
        let arrived = async || acl.is_allowed("staff", All, format!("before-{privilege}"));
        eventually("the listener was up", arrived).await;
        let killed = sqlx::query_scalar(kill).bind(&database.name).fetch_one(&database.pool).await;
        assert!(killed.is_ok_and(|count: i64| count > 0));
        // Through a pooler, the writer's own connection may be among the dead.
        let edit = |acl: &mut acl_core::Acl| acl.allow("staff", All, privilege).map(drop);
        eventually("it was written", async || writer.update(&note(), edit).await.is_ok()).await;
        eventually("it arrived", async || acl.is_allowed("staff", All, privilege)).await;
    }
    eventually("the status recovered", async || error_of(&reader).is_none()).await;
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_corrupt_revision_keeps_the_last_good_policy_until_a_rollback() {
    let database = Database::new().await;
    let store = database.seeded().await;
    let acl = store.follow().await.unwrap();
    insert(&database, 2, r#"{"version": 1, "allow": [{"#).await;
    database.run("NOTIFY acl_revisions").await;
    eventually("it was noticed", async || error_of(&store).is_some()).await;
    assert!(error_of(&store).unwrap().contains("revision 2 cannot be loaded"));
    assert_eq!(store.status().unwrap().revision().number(), 1);
    assert!(acl.is_allowed("staff", All, "read"));

    let newcomer = database.store().await;
    assert!(matches!(newcomer.follow().await, Err(StoreError::Unloadable { .. })));
    newcomer.rollback(&note(), Revision::new(1)).await.unwrap();
    eventually("it recovered", async || error_of(&store).is_none()).await;
    assert_eq!(store.status().unwrap().revision().number(), 3);
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_replica_that_lacks_a_condition_keeps_its_policy_and_names_the_condition() {
    let database = Database::new().await;
    let older = database.seeded().await;
    let acl = older.follow().await.unwrap();
    let newer = database.store().await.loader(Loader::new().condition("open", |_| true));
    let edit = |acl: &mut acl_core::Acl| acl.allow_if("staff", All, "edit", "open").map(drop);
    newer.update(&note(), edit).await.unwrap();
    eventually("it was noticed", async || error_of(&older).is_some()).await;
    assert!(error_of(&older).unwrap().contains("\"open\""));
    assert!(acl.is_allowed("staff", All, "read") && !acl.is_allowed("staff", All, "edit"));
    assert!(newer.follow().await.unwrap().is_allowed("staff", All, "edit"));
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_replica_never_steps_back() {
    let database = Database::new().await;
    let store = database.seeded().await;
    store.publish(&note(), &allowing("edit"), Some(Revision::new(1))).await.unwrap();
    let acl = store.follow().await.unwrap();
    database.run("DELETE FROM acl_revisions WHERE revision = 2; NOTIFY acl_revisions").await;
    eventually("it was noticed", async || error_of(&store).is_some()).await;
    assert!(error_of(&store).unwrap().contains("gone back to revision 1"));
    assert!(acl.is_allowed("staff", All, "edit") && !acl.is_allowed("staff", All, "read"));
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn the_next_revision_takes_one_round_trip_and_a_later_one_two() {
    let database = Database::new().await;
    let writer = database.seeded().await;
    let (relay, reader) = Relay::before(&database).await;
    let acl = reader.follow().await.unwrap();
    relay.wait_for_listener().await;
    relay.pool.close();
    relay.listener.close();
    for privilege in ["edit", "publish", "archive"] {
        grant(&writer, privilege).await;
        relay.listener.pass_one();
        eventually("it arrived", async || acl.is_allowed("staff", All, privilege)).await;
    }
    grant(&writer, "skipped").await;
    grant(&writer, "delete").await;
    relay.listener.pass_one();
    relay.listener.pass_one();
    eventually("both arrived", async || acl.is_allowed("staff", All, "delete")).await;
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn any_name_is_followed_and_no_other_policy_with_it() {
    let database = Database::new().await;
    let names = ["", "'", "\\", "\\'", "' OR true --", "\\x27", "-a", "é\n\u{1f510}", "$1", "$$"];
    let mut stores = Vec::new();
    for (at, name) in names.into_iter().enumerate() {
        let store = database.open(name).await.unwrap();
        store.publish(&note(), &allowing(&format!("own{at}")), None).await.unwrap();
        stores.push(store);
    }
    for (at, store) in stores.into_iter().enumerate() {
        assert!(
            store.follow().await.unwrap().is_allowed("staff", All, format!("own{at}")),
            "{store:?}"
        );
    }
    let refused = database.open("\0").await.unwrap().follow().await;
    assert!(matches!(refused, Err(StoreError::Database(sqlx::Error::Database(_)))), "{refused:?}");
}
