use std::time::{Duration, UNIX_EPOCH};

use acl_postgres::{PolicyStore, Revision, StoreError};
use tokio::task::JoinSet;

use crate::database::{Database, allowing, note};

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs DATABASE_URL"]
async fn replicas_that_start_at_once_make_two_tables_and_no_migrations_table() {
    for _ in 0..5 {
        let database = Database::new().await;
        let opening = (0..12).map(|_| PolicyStore::open(database.pool.clone(), "cms"));
        for opened in opening.collect::<JoinSet<_>>().join_all().await {
            opened.unwrap();
        }
        let sql = "SELECT tablename::text FROM pg_tables WHERE schemaname = $1 ORDER BY 1";
        let tables: Vec<String> =
            sqlx::query_scalar(sql).bind(&database.name).fetch_all(&database.pool).await.unwrap();
        assert_eq!(tables, ["acl_revisions", "acl_schema_version"]);
    }
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_version_1_database_opens_whole_and_takes_writes() {
    let database = Database::new().await;
    database.run(include_str!("../fixtures/v1.sql")).await;
    let store = database.store().await;

    let (latest, acl) = store.latest().await.unwrap();
    assert!(acl.is_allowed("rédacteur", "news", "update"));
    assert!(!acl.is_allowed("rédacteur", "news", "delete"));
    assert_eq!(acl.anonymous().unwrap(), "staff");
    assert!(store.load(Revision::new(1)).await.unwrap().is_allowed("staff", "news", "delete"));

    let history = store.history(10).await.unwrap();
    let notes: Vec<_> = history.iter().map(|record| (record.author(), record.comment())).collect();
    assert_eq!(notes, [("admin-screen", ""), ("deploy", "Open the news")]);
    assert_eq!(history[1].time(), UNIX_EPOCH + Duration::from_secs(1_767_225_600));
    assert_eq!(store.publish(&note(), &allowing("read"), Some(latest)).await.unwrap().number(), 3);

    let other = PolicyStore::open(database.pool.clone(), "shop").await.unwrap();
    assert_eq!(other.latest().await.unwrap().0.number(), 1);
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn tables_of_a_later_release_are_refused_by_name() {
    let database = Database::new().await;
    database.store().await;
    database.run("INSERT INTO acl_schema_version VALUES (99)").await;
    let error = PolicyStore::open(database.pool.clone(), "cms").await.unwrap_err();
    assert!(matches!(error, StoreError::NewerSchema { found: 99, .. }), "{error}");
}
