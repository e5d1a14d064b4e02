//! Writers and followers on servers of their own, while everything goes wrong in a seeded order.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use acl_core::{Acl, SharedAcl};
use acl_postgres::{PolicyStore, Revision, StoreError};
use tokio::task::JoinSet;
use tokio::time::sleep;

use crate::cluster::{Cluster, open};
use crate::database::{after_looks, error_of, eventually, note};

/// A standby streams, falls behind, takes the primary's address, serves reads and is promoted.
async fn fail_over(primary: Cluster, pause: Duration) -> Cluster {
    let standby = primary.standby();
    standby.run("start");
    sleep(pause).await;
    standby.run("stop");
    sleep(pause).await;
    standby.take_the_place_of(&primary);
    sleep(pause * 2).await;
    standby.run("promote");
    standby
}

/// Each write adds a role of its own. It gives those that were acknowledged.
async fn write(
    store: PolicyStore,
    writer: usize,
    stop: Arc<AtomicBool>,
) -> Vec<(Revision, String)> {
    let mut acknowledged = Vec::new();
    for edit in (0..).take_while(|_| !stop.load(Ordering::Relaxed)) {
        let role = format!("{writer}-{edit}");
        if let Ok(revision) = store.update(&note(), |acl| acl.add_role(&role).map(drop)).await {
            acknowledged.push((revision, role));
        }
        sleep(Duration::from_millis(30)).await;
    }
    acknowledged
}

/// Fails if the replica returns to a revision that it has left.
async fn watch(store: PolicyStore, stop: Arc<AtomicBool>) {
    let mut held: Vec<Revision> = Vec::new();
    while !stop.load(Ordering::Relaxed) {
        let now = store.status().unwrap().revision();
        if !held.last().is_some_and(|last| last.names(now)) {
            assert!(!held.iter().any(|old| old.names(now)), "it stepped back to {now:?}: {held:?}");
            held.push(now);
        }
        sleep(Duration::from_millis(2)).await;
    }
}

fn roles(acl: &Acl) -> Vec<String> {
    acl.roles().map(ToString::to_string).collect()
}

#[derive(Clone, Copy)]
enum Fault {
    KillConnections,
    Restart,
    Restore,
    FailOver,
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL's server programs"]
async fn after_the_faults_every_replica_is_current_and_no_kept_write_is_lost() {
    let mut rng = fastrand::Rng::with_seed(14);
    let mut cluster = Cluster::new();
    let url = cluster.run("start");
    let judge = open(&url).await;
    judge.publish(&note(), &Acl::new(), None).await.unwrap();

    let (stop, mut writers, mut watchers) = (Arc::default(), JoinSet::new(), JoinSet::new());
    let mut replicas: Vec<(PolicyStore, SharedAcl)> = Vec::new();
    for number in 0..5 {
        let store = open(&url).await;
        replicas.push((store.clone(), store.follow().await.unwrap()));
        watchers.spawn(watch(store.clone(), Arc::clone(&stop)));
        if number < 3 {
            writers.spawn(write(store, number, Arc::clone(&stop)));
        }
    }

    let mut faults =
        [Fault::KillConnections, Fault::Restart, Fault::Restore, Fault::FailOver].repeat(2);
    rng.shuffle(&mut faults);
    for fault in faults {
        let pause = Duration::from_millis(rng.u64(100..400));
        match fault {
            Fault::KillConnections => {
                let kill = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity
                    WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()";
                let pool = sqlx::PgPool::connect(&url).await.unwrap();
                sqlx::raw_sql(kill).execute(&pool).await.unwrap();
            }
            Fault::Restart => _ = [cluster.run("crash"), cluster.run("start")],
            Fault::Restore => {
                cluster.run("dump");
                sleep(pause).await;
                cluster.run("restore");
            }
            Fault::FailOver => cluster = fail_over(cluster, pause).await,
        }
        // A replica keeps what a restore lost until something is written, so the writers go on.
        let before = replicas[4].0.status().unwrap().revision();
        let moved = async || !before.names(replicas[4].0.status().unwrap().revision());
        eventually("a write arrived after the fault", moved).await;
        sleep(pause).await;
    }
    stop.store(true, Ordering::Relaxed);
    let acknowledged = writers.join_all().await.concat();
    watchers.join_all().await;

    let (latest, policy) = judge.latest().await.unwrap();
    for (store, acl) in &replicas {
        let current =
            async || latest.names(store.status().unwrap().revision()) && error_of(store).is_none();
        eventually("the replica was current", current).await;
        assert_eq!(roles(&acl.snapshot()), roles(&policy));
    }
    let (kept_roles, mut kept, mut lost) = (roles(&policy), 0, 0);
    for (revision, role) in acknowledged {
        match judge.load(revision).await {
            Ok(_) if kept_roles.contains(&role) => kept += 1,
            Ok(_) => panic!("{revision:?} was kept, and its role {role} is lost"),
            Err(StoreError::NoRevision { .. }) => lost += 1,
            Err(error) => panic!("{error}"),
        }
    }
    assert!(kept > 0 && lost > 0, "the faults must bite: {kept} kept and {lost} lost");
    assert_eq!(kept_roles.len() as i64, latest.number() - 1, "each revision builds on the last");
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs PostgreSQL's server programs"]
async fn a_polling_replica_reports_a_stopped_database_before_its_pool_gives_up() {
    let primary = Cluster::new();
    open(&primary.run("start")).await.publish(&note(), &Acl::new(), None).await.unwrap();
    // A standby refuses LISTEN.
    let standby = primary.standby();
    let pool = sqlx::postgres::PgPoolOptions::new().acquire_timeout(Duration::from_secs(3_600));
    let store = PolicyStore::open(pool.connect_lazy(&standby.run("start")).unwrap(), "cms").await;
    let store = store.unwrap().poll_interval(Duration::from_millis(500));
    let _acl = store.follow().await.unwrap();
    after_looks(&store, 1).await;
    standby.run("stop");
    let is_overdue = async || error_of(&store).is_some_and(|it| it.contains("within 250ms"));
    eventually("it was noticed", is_overdue).await;
    standby.run("start");
    eventually("it recovered", async || error_of(&store).is_none()).await;
}
