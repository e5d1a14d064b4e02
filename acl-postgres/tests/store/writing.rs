use acl_core::All;
use acl_postgres::{Note, Revision, StoreError};
use tokio::task::JoinSet;

use crate::database::{Database, allowing, note};

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs DATABASE_URL"]
async fn eight_writers_of_fifty_updates_each_lose_none() {
    let database = Database::new().await;
    let mut writers = JoinSet::new();
    for writer in 0..8 {
        let store = database.store().await;
        writers.spawn(async move {
            for edit in 0..50 {
                let role = format!("{writer}-{edit}");
                store.update(&note(), |acl| acl.add_role(&role).map(drop)).await.unwrap();
            }
        });
    }
    writers.join_all().await;
    let (revision, acl) = database.store().await.latest().await.unwrap();
    assert_eq!((revision.number(), acl.roles().count()), (400, 400));
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs DATABASE_URL"]
async fn the_updates_of_one_store_take_turns_so_each_edit_runs_once() {
    let (store, mut writers) = (Database::new().await.seeded().await, JoinSet::new());
    for writer in 0..40 {
        let (store, mut runs) = (store.clone(), 0);
        writers.spawn(async move {
            let edit = |acl: &mut acl_core::Acl| {
                runs += 1;
                acl.add_role(writer.to_string()).map(drop)
            };
            store.update(&note(), edit).await.unwrap();
            runs
        });
    }
    assert_eq!(writers.join_all().await.iter().sum::<usize>(), 40);
    assert_eq!(store.latest().await.unwrap().1.roles().count(), 41);
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn publishing_on_any_revision_but_the_latest_is_a_conflict() {
    let store = Database::new().await.seeded().await;
    let second = store.publish(&note(), &allowing("edit"), Some(Revision::new(1))).await.unwrap();
    for stale in [None, Some(Revision::new(1)), Some(Revision::new(3))] {
        let error = store.publish(&note(), &allowing("lost"), stale).await.unwrap_err();
        let StoreError::Conflict { based_on, latest, .. } = error else { panic!("{error}") };
        assert_eq!((based_on, latest), (stale, Some(second)));
    }
    assert_eq!(store.history(10).await.unwrap().len(), 2);
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn a_failed_edit_or_a_policy_that_would_not_load_writes_nothing() {
    let store = Database::new().await.seeded().await;
    let edit = |acl: &mut acl_core::Acl| acl.add_role("new")?.add_role("staff").map(drop);
    assert!(matches!(store.update(&note(), edit).await, Err(StoreError::Edit(_))));

    let mut acl = allowing("read");
    acl.add_condition("local", |_| true).unwrap().allow_if(All, All, All, "local").unwrap();
    let error = store.publish(&note(), &acl, Some(Revision::new(1))).await.unwrap_err();
    assert!(matches!(error, StoreError::Invalid(_)) && error.to_string().contains("local"));
    assert_eq!(store.history(10).await.unwrap().len(), 1);
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn rolling_back_makes_a_new_revision() {
    let store = Database::new().await.seeded().await;
    store.publish(&note(), &allowing("edit"), Some(Revision::new(1))).await.unwrap();
    assert_eq!(store.rollback(&note(), Revision::new(1)).await.unwrap().number(), 3);
    let (_, acl) = store.latest().await.unwrap();
    assert!(acl.is_allowed("staff", All, "read") && !acl.is_allowed("staff", All, "edit"));
    assert!(store.load(Revision::new(2)).await.unwrap().is_allowed("staff", All, "edit"));
    let missing = store.rollback(&note(), Revision::new(9)).await;
    assert!(matches!(missing, Err(StoreError::NoRevision { .. })));
}

#[tokio::test]
#[ignore = "needs DATABASE_URL"]
async fn quotes_and_sql_stay_text() {
    const TEXT: &str = r#"x'); DROP TABLE acl_revisions; --"\ $1 %s"#;
    let database = Database::new().await;
    let store = database.open(TEXT).await.unwrap();
    let id = format!("{TEXT}\0");
    let note = Note::by(TEXT).comment(TEXT);
    let edit = store.update(&note, |acl| acl.add_role(&id)?.allow(&id, All, TEXT).map(drop));
    edit.await.unwrap();
    assert!(store.follow().await.unwrap().is_allowed(&id, All, TEXT));
    let history = store.history(10).await.unwrap();
    assert_eq!((history[0].author(), history[0].comment()), (TEXT, TEXT));
}
