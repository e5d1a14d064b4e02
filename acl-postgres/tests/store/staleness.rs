use std::time::Duration;

use acl_core::{All, Error, RefusalKind, Request, Roles, SharedAcl};
use acl_postgres::{PolicyStore, Revision};

use crate::database::{Database, allowing, error_of, eventually, note};

async fn following(database: &Database) -> (PolicyStore, SharedAcl) {
    let store = database.store().await.max_staleness(Duration::from_millis(600));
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
