//! Creates and upgrades the tables. Their version is in a table of their own, apart from the
//! application's migrations.

use sqlx::{AssertSqlSafe, PgConnection, PgPool};

use crate::connection::{BEGIN, statement};
use crate::error::StoreError;

/// Step `n` makes version `n + 1`. A released step is never edited. A release refuses a version that it
/// does not know, so a new step ends rolling upgrades from earlier ones.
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

/// Where the tables are, or would be made.
#[derive(Debug)]
pub struct Location {
    /// The database's name.
    pub database: String,
    /// The schema's name.
    pub schema: String,
    /// The connection's current schema, if no schema was named and the tables are in another.
    pub bypassed: Option<String>,
    /// 0 if there are no tables.
    pub version: usize,
}

impl Location {
    /// What to tell someone who may expect the tables in the current schema.
    pub fn warning(&self) -> Option<String> {
        let (current, schema) = (self.bypassed.as_ref()?, &self.schema);
        Some(format!(
            "the current schema is {current:?}, but the tables in use are those in {schema:?}, \
             further along the search_path: name the schema that you mean, with \
             `PolicyStore::open_in` or `--schema`"
        ))
    }

    pub(crate) fn quoted(&self) -> String {
        format!("\"{}\"", self.schema.replace('"', "\"\""))
    }
}

/// Finds the tables, and creates nothing.
pub async fn locate(pool: &PgPool, schema: Option<&str>) -> Result<Location, StoreError> {
    let mut transaction = pool.begin_with(BEGIN).await?;
    let location = find(&mut transaction, schema).await?;
    transaction.commit().await?;
    Ok(location)
}

pub(crate) async fn migrate(pool: &PgPool, schema: Option<&str>) -> Result<Location, StoreError> {
    let mut transaction = pool.begin_with(BEGIN).await?;
    let mut location = find(&mut transaction, schema).await?;
    // Current tables need no lock and no DDL, so a role that can only read can open them.
    if location.version < STEPS.len() {
        let lock = statement::<()>("SELECT pg_advisory_xact_lock($1)");
        lock.bind(LOCK).fetch_all(&mut *transaction).await?;
        location = find(&mut transaction, schema).await?;
        let enter = statement::<()>("SELECT set_config('search_path', $1, true)");
        enter.bind(location.quoted()).fetch_all(&mut *transaction).await?;
        for (version, step) in (1..).zip(STEPS).skip(location.version) {
            sqlx::raw_sql(step).execute(&mut *transaction).await?;
            let record = statement::<()>("INSERT INTO acl_schema_version VALUES ($1)");
            record.bind::<i32>(version).fetch_all(&mut *transaction).await?;
        }
    }
    transaction.commit().await?;
    Ok(location)
}

/// The named schema; else the first on the search path that has the tables; else the current one.
async fn find(connection: &mut PgConnection, named: Option<&str>) -> Result<Location, StoreError> {
    // `to_regclass` would answer from a cache that waiting for an advisory lock does not refresh.
    let sql = "SELECT current_database()::text, nspname::text, current_schema()::text, EXISTS (
            SELECT FROM pg_catalog.pg_tables
            WHERE tablename = 'acl_schema_version' AND schemaname = nspname) AS found
        FROM pg_catalog.pg_namespace
        WHERE coalesce(nspname::text = $1, nspname = ANY (current_schemas(false)))
        ORDER BY found DESC, array_position(current_schemas(false), nspname) LIMIT 1";
    let row = statement(sql).bind(named).fetch_all(&mut *connection).await?.pop();
    let (database, schema, current, found): (String, String, Option<String>, bool) =
        row.ok_or_else(|| StoreError::NoSchema { name: named.map(String::from) })?;
    let bypassed = current.filter(|current| named.is_none() && *current != schema);
    let location = Location { database, schema, bypassed, version: 0 };
    if !found {
        return Ok(location);
    }
    let sql =
        format!("SELECT coalesce(max(version), 0) FROM {}.acl_schema_version", location.quoted());
    let (found,): (i32,) = statement(AssertSqlSafe(sql)).fetch_one(connection).await?;
    let known = usize::try_from(found).ok().filter(|&version| version <= STEPS.len());
    Ok(Location { version: known.ok_or(StoreError::NewerSchema { found })?, ..location })
}
