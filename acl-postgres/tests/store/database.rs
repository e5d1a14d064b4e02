//! A fresh schema on the server that `DATABASE_URL` names.

use std::time::{Duration, Instant};

use acl_core::{Acl, All};
use acl_postgres::{Note, PolicyStore};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{AssertSqlSafe, PgPool};

pub struct Database {
    /// Of the schema, and of the connections as `pg_stat_activity` shows them.
    pub name: String,
    pub pool: PgPool,
}

impl Database {
    pub async fn new() -> Self {
        let url = std::env::var("DATABASE_URL").expect("DATABASE_URL names a throw-away database");
        let name = format!("acl_test_{:016x}", fastrand::u64(..));
        let options: PgConnectOptions = url.parse().unwrap();
        let options = options.application_name(&name).options([("search_path", &name)]);
        let pool = PgPoolOptions::new().max_connections(12).connect_with(options).await.unwrap();
        let database = Self { name, pool };
        database.run(&format!("CREATE SCHEMA {}", database.name)).await;
        database
    }

    pub async fn run(&self, sql: &str) {
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&self.pool).await.unwrap();
    }

    /// A store that shares nothing with others but the pool. It polls too seldom to matter, so what
    /// it learns, it learns by being notified.
    pub async fn store(&self) -> PolicyStore {
        let store = PolicyStore::open(self.pool.clone(), "cms").await.unwrap();
        store.poll_interval(Duration::from_secs(3600))
    }

    /// A store whose revision 1 is [`allowing`] `read`.
    pub async fn seeded(&self) -> PolicyStore {
        let store = self.store().await;
        store.publish(&note(), &allowing("read"), None).await.unwrap();
        store
    }
}

pub fn note() -> Note {
    Note::by("tests")
}

/// A policy in which staff have this one privilege.
pub fn allowing(privilege: &str) -> Acl {
    let mut acl = Acl::new();
    acl.add_role("staff").unwrap().allow("staff", All, privilege).unwrap();
    acl
}

pub async fn eventually(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    let start = Instant::now();
    while !holds().await {
        assert!(start.elapsed() < Duration::from_secs(60), "it never happened that {what}");
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
}
