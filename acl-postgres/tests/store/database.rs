//! A fresh schema on the server that `DATABASE_URL` names.

use std::time::{Duration, Instant};

use acl_core::{Acl, All};
use acl_postgres::{Note, PolicyStore, StoreError};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::{AssertSqlSafe, PgPool};

pub struct Database {
    /// Of the schema, and of the connections as `pg_stat_activity` shows them.
    pub name: String,
    /// Straight to the server, with the schema as its current one.
    pub pool: PgPool,
    /// Through the pooler, which passes no `search_path` on.
    pooled: Option<PgPool>,
}

impl Database {
    pub async fn new() -> Self {
        let url = std::env::var("DATABASE_URL").expect("DATABASE_URL names a throw-away database");
        let name = format!("acl_test_{:016x}", fastrand::u64(..));
        let options: PgConnectOptions = url.parse().unwrap();
        let options = options.application_name(&name).options([("search_path", &name)]);
        let pool = PgPoolOptions::new().max_connections(12).connect_with(options).await.unwrap();
        let pooled = std::env::var("POOLER_URL").ok().map(|url| {
            let options = url.parse::<PgConnectOptions>().unwrap().extra_float_digits(None);
            PgPoolOptions::new()
                .max_connections(12)
                .connect_lazy_with(options.application_name(&name))
        });
        let database = Self { name, pool, pooled };
        database.run(&format!("CREATE SCHEMA {}", database.name)).await;
        database
    }

    pub async fn run(&self, sql: &str) {
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&self.pool).await.unwrap();
    }

    /// The pool that stores use.
    pub fn store_pool(&self) -> &PgPool {
        self.pooled.as_ref().unwrap_or(&self.pool)
    }

    pub fn open(
        &self,
        name: &str,
    ) -> impl Future<Output = Result<PolicyStore, StoreError>> + use<> {
        let (pool, name) = (self.store_pool().clone(), name.to_owned());
        let schema = self.pooled.as_ref().map(|_| self.name.clone());
        async move {
            match schema {
                Some(schema) => PolicyStore::open_in(pool, &schema, &name).await,
                None => PolicyStore::open(pool, &name).await,
            }
        }
    }

    /// Too seldom to matter, so what a store learns, it learns by being notified; but a pooler passes
    /// no notification on.
    pub fn poll_interval(&self) -> Duration {
        Duration::from_millis(if self.pooled.is_some() { 50 } else { 3_600_000 })
    }

    /// A store that shares nothing with others but the pool.
    pub async fn store(&self) -> PolicyStore {
        self.open("cms").await.unwrap().poll_interval(self.poll_interval())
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

pub fn error_of(store: &PolicyStore) -> Option<String> {
    store.status().unwrap().last_error().map(ToString::to_string)
}

/// Waits until the database has answered this many more looks.
pub async fn after_looks(store: &PolicyStore, count: usize) {
    let mut contacts = vec![store.status().unwrap().last_contact()];
    let enough = async || {
        contacts.push(store.status().unwrap().last_contact());
        contacts.dedup();
        contacts.len() > count
    };
    eventually("it kept looking", enough).await;
}
