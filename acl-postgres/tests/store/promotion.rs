use acl_core::All;
use acl_postgres::StoreError;
use sqlx::PgPool;

use crate::cluster::{Cluster, open};
use crate::database::{allowing, error_of, eventually, note};

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL's server programs"]
async fn a_history_that_was_refused_on_a_standby_arrives_once_that_is_promoted() {
    let primary = Cluster::new();
    let url = primary.run("start");
    let store = open(&url).await;
    let first = store.publish(&note(), &allowing("read"), None).await.unwrap();
    let pool = PgPool::connect(&url).await.unwrap();
    let by_a_slow_clock = r#"INSERT INTO acl_revisions
        VALUES ('cms', 2, '{"version": 1}', now() - interval '1 hour', '', '')"#;
    sqlx::raw_sql(by_a_slow_clock).execute(&pool).await.unwrap();
    let standby = primary.standby();
    sqlx::raw_sql("DELETE FROM acl_revisions WHERE revision = 2").execute(&pool).await.unwrap();
    store.publish(&note(), &allowing("revoked"), Some(first)).await.unwrap();
    let acl = store.follow().await.unwrap();

    standby.take_the_place_of(&primary);
    let is_refused =
        async || matches!(store.status().unwrap().last_error(), Some(StoreError::Rewound { .. }));
    eventually("the standby's history was refused", is_refused).await;
    assert!(acl.is_allowed("staff", All, "revoked"));

    standby.run("promote");
    eventually("it arrived", async || !acl.is_allowed("staff", All, "revoked")).await;
    eventually("all was well", async || error_of(&store).is_none()).await;
}
