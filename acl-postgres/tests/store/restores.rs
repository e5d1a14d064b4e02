//! Numbers that a restore gives out again.

use acl_core::All;
use acl_postgres::{PolicyStore, Revision, StoreError};

use crate::database::{Database, allowing, error_of, eventually, note};

async fn push(store: &PolicyStore, privilege: &str) -> Revision {
    let latest = store.latest().await.unwrap().0;
    store.publish(&note(), &allowing(privilege), Some(latest)).await.unwrap()
}

const RESTORE: &str = "DELETE FROM acl_revisions WHERE revision > 1";

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_write_after_a_restore_arrives_whatever_its_number() {
    for lost in 1..4 {
        let database = Database::new().await;
        let (writer, reader) = (database.seeded().await, database.store().await);
        for _ in 0..lost {
            push(&writer, "revoked").await;
        }
        let (near, far) = (writer.follow().await.unwrap(), reader.follow().await.unwrap());
        database.run(RESTORE).await;
        assert_eq!(push(&writer, "new").await.number(), 2);
        assert!(!near.is_allowed("staff", All, "revoked"));
        eventually("it arrived", async || far.is_allowed("staff", All, "new")).await;
        eventually("all was well", async || error_of(&reader).is_none()).await;
    }
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_slow_clock_hides_no_write_and_an_abandoned_history_does_not_return() {
    let database = Database::new().await;
    let store = database.seeded().await;
    push(&store, "revoked").await;
    push(&store, "revoked").await;
    let acl = store.follow().await.unwrap();
    let write = r#"INSERT INTO acl_revisions
        VALUES ('cms', 2, '{"version": 1}', now() - interval '1 hour', '', ''); NOTIFY acl_revisions"#;
    database.run(&format!("CREATE TABLE old AS TABLE acl_revisions; {RESTORE}; {write}")).await;
    eventually("it arrived", async || !acl.is_allowed("staff", All, "revoked")).await;

    let back =
        "DELETE FROM acl_revisions; INSERT INTO acl_revisions TABLE old; NOTIFY acl_revisions";
    database.run(back).await;
    eventually("it was noticed", async || error_of(&store).is_some()).await;
    assert!(!acl.is_allowed("staff", All, "revoked"));
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_reused_number_is_not_the_revision_that_a_writer_saw() {
    let database = Database::new().await;
    let store = database.seeded().await;
    let seen = push(&store, "edit").await;
    database.run(RESTORE).await;
    let other = push(&store, "other").await;
    assert_eq!((seen, seen.names(other)), (Revision::new(2), false));
    for based_on in [seen, seen.id().parse().unwrap()] {
        let error = store.publish(&note(), &allowing("lost"), Some(based_on)).await.unwrap_err();
        assert!(
            matches!(error, StoreError::Conflict { .. }) && error.to_string().contains("reused")
        );
        assert!(matches!(store.load(based_on).await, Err(StoreError::NoRevision { .. })));
    }
    store.publish(&note(), &allowing("kept"), Some(other.id().parse().unwrap())).await.unwrap();
}
