use std::time::{Duration, UNIX_EPOCH};

use acl_postgres::{PolicyStore, Revision, StoreError};
use tokio::task::JoinSet;

use crate::database::{Database, allowing, eventually, note};

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs DATABASE_URL"]
async fn replicas_that_start_at_once_make_two_tables_and_no_migrations_table() {
    for _ in 0..5 {
        let database = Database::new().await;
        let opening = (0..12).map(|_| database.open("cms"));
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

    let other = database.open("shop").await.unwrap();
    assert_eq!(other.latest().await.unwrap().0.number(), 1);
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn tables_of_a_later_release_are_refused_by_name() {
    let database = Database::new().await;
    database.store().await;
    database.run("INSERT INTO acl_schema_version VALUES (99)").await;
    let error = database.open("cms").await.unwrap_err();
    assert!(matches!(error, StoreError::NewerSchema { found: 99, .. }), "{error}");
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn tables_further_along_the_search_path_are_found_unless_a_schema_is_named() {
    let (public, staging) = (Database::new().await, Database::new().await);
    public.seeded().await;
    let path = format!("{},{}", staging.name, public.name);
    let options = (*public.pool.connect_options()).clone().options([("search_path", path)]);
    let pool = sqlx::PgPool::connect_with(options).await.unwrap();

    let found = PolicyStore::open(pool.clone(), "cms").await.unwrap();
    assert_eq!(found.schema(), public.name);
    let named = PolicyStore::open_in(pool.clone(), &staging.name, "cms").await.unwrap();
    assert_eq!(named.publish(&note(), &allowing("edit"), None).await.unwrap().number(), 1);
    // The tables that are now first on the path do not draw an open store to them.
    assert!(found.latest().await.unwrap().1.is_allowed("staff", acl_core::All, "read"));

    let odd = format!("{}\"; --", staging.name);
    let missing = PolicyStore::open_in(pool.clone(), &odd, "cms").await.unwrap_err();
    assert!(matches!(missing, StoreError::NoSchema { .. }), "{missing}");
    staging.run(&format!("CREATE SCHEMA \"{}\"\"; --\"", staging.name)).await;
    let store = PolicyStore::open_in(pool, &odd, "cms").await.unwrap();
    assert_eq!(store.publish(&note(), &allowing("edit"), None).await.unwrap().number(), 1);
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn the_first_release_can_share_the_tables() {
    let database = Database::new().await;
    let store = database.seeded().await;
    let acl = store.follow().await.unwrap();
    let version = sqlx::query_scalar("SELECT max(version) FROM acl_schema_version");
    assert_eq!(version.fetch_one(&database.pool).await.ok(), Some(1), "it refuses any other");
    database
        .run(
            r#"INSERT INTO acl_revisions (policy, revision, document, author, comment)
            VALUES ('cms', 2, '{"version": 1}', '', ''); NOTIFY acl_revisions"#,
        )
        .await;
    eventually("its write arrived", async || !acl.is_allowed("staff", acl_core::All, "read")).await;
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn forbids_expressions_and_scopes_are_carried() {
    let text = r#"{"version": 1, "scopes": ["org"], "roles": {"staff": {}},
        "attributes": {"caller": {"level": "int"}}, "conditions": {"low": "caller.level < 3"},
        "allow": [{"roles": "staff", "resources": "*", "privileges": "*"}],
        "forbid": [{"roles": "*", "resources": "*", "privileges": "delete", "when": "low"}]}"#;
    let store = Database::new().await.store().await;
    let written = acl_core::Acl::load_str(text, acl_core::Format::Json).unwrap();
    store.publish(&note(), &written, None).await.unwrap();
    let (_, acl) = store.latest().await.unwrap();
    let may = |level: i32| {
        let caller = acl_core::Roles::new(["staff"]).with_attribute("level", level);
        acl.is_allowed(caller, acl_core::All, "delete")
    };
    assert_eq!((may(2), may(3), acl.scopes().collect()), (false, true, vec!["org"]));
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_pool_with_the_defaults_works_or_is_told_which_setting_a_pooler_needs() {
    let (database, pooler) = (Database::new().await, std::env::var("POOLER_URL"));
    let url = pooler.clone().or(std::env::var("DATABASE_URL")).unwrap();
    let pool = sqlx::PgPool::connect_lazy(&url).unwrap();
    let error = PolicyStore::open_in(pool, &database.name, "cms").await.err();
    let advised = error.map(|error| error.to_string().contains("extra_float_digits(None)"));
    assert_eq!(advised, pooler.ok().map(|_| true));
}
