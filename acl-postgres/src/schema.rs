//! Creates and upgrades the tables. Their version is in a table of their own, apart from the
//! application's migrations.

use sqlx::{PgConnection, PgPool};

use crate::error::StoreError;

/// Step `n` makes version `n + 1`. A released step is never edited.
const STEPS: [&str; 1] = ["
    CREATE TABLE acl_schema_version (version integer PRIMARY KEY);
    CREATE TABLE acl_revisions (
        policy     text        NOT NULL,
        revision   bigint      NOT NULL CHECK (revision > 0),
        document   text        NOT NULL,
        created_at timestamptz NOT NULL DEFAULT now(),
        author     text        NOT NULL,
        comment    text        NOT NULL,
        PRIMARY KEY (policy, revision)
    );
"];

/// The advisory lock under which replicas take turns.
const LOCK: i64 = i64::from_be_bytes(*b"acl-pgsq");

pub(crate) async fn migrate(pool: &PgPool) -> Result<(), StoreError> {
    // Whatever the pool's default, each statement must see what the lock's last holder committed.
    let mut transaction = pool.begin_with("BEGIN ISOLATION LEVEL READ COMMITTED").await?;
    // Current tables need no lock and no DDL, so a role that can only read can open them.
    if version(&mut transaction).await? < STEPS.len() {
        sqlx::query("SELECT pg_advisory_xact_lock($1)")
            .bind(LOCK)
            .execute(&mut *transaction)
            .await?;
        let done = version(&mut transaction).await?;
        for (version, step) in (1..).zip(STEPS).skip(done) {
            sqlx::raw_sql(step).execute(&mut *transaction).await?;
            let record = sqlx::query("INSERT INTO acl_schema_version VALUES ($1)");
            record.bind::<i32>(version).execute(&mut *transaction).await?;
        }
    }
    Ok(transaction.commit().await?)
}

pub(crate) async fn version(connection: &mut PgConnection) -> Result<usize, StoreError> {
    // `to_regclass` would answer from a cache that waiting for an advisory lock does not refresh.
    let exists = "SELECT EXISTS (
        SELECT FROM pg_catalog.pg_tables
        WHERE tablename = 'acl_schema_version' AND schemaname = ANY (current_schemas(false)))";
    if !sqlx::query_scalar(exists).fetch_one(&mut *connection).await? {
        return Ok(0);
    }
    let latest = "SELECT coalesce(max(version), 0) FROM acl_schema_version";
    let found: i32 = sqlx::query_scalar(latest).fetch_one(connection).await?;
    let known = usize::try_from(found).ok().filter(|&version| version <= STEPS.len());
    known.ok_or(StoreError::NewerSchema { found })
}
