//! `sqlx::query!` on a page of the ids that a filter allows.
//!
//! The macros read `stacks/.sqlx`. To write it again, give a database the table of `notes.sql` and
//! `issues (id bigint)`, and build this test with its `DATABASE_URL`, `SQLX_OFFLINE=false` and that
//! folder's full path as `SQLX_OFFLINE_DIR`.

use acl_core::Filter;
use acl_sql::{Columns, Dialect, PushFilter};
use axum::BoxError;
use sqlx::{AssertSqlSafe, Connection, PgConnection, QueryBuilder};

use crate::notes::{TABLE, readable_by};
use crate::servers::url;

const SNAPSHOT: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";

/// The ids of the allowed issues, as the static query returns them.
pub async fn every_page(
    connection: &mut PgConnection,
    filter: &Filter,
    columns: &Columns,
) -> Result<Vec<i64>, BoxError> {
    const PAGE: usize = 100;
    let mut found = Vec::new();
    loop {
        let mut snapshot = connection.begin_with(SNAPSHOT).await?;
        let mut query = QueryBuilder::new("SELECT id FROM issues WHERE id > ");
        query.push_bind(found.last().copied().unwrap_or(-1)).push(" AND ");
        query.push_filter(filter, columns)?.push(" ORDER BY id LIMIT ").push(PAGE);
        let ids: Vec<i64> = query.build_query_scalar().fetch_all(&mut *snapshot).await?;
        let page =
            sqlx::query!(r#"SELECT id AS "id!" FROM issues WHERE id = ANY($1) ORDER BY id"#, &ids);
        found.extend(page.fetch_all(&mut *snapshot).await?.iter().map(|row| row.id));
        snapshot.commit().await?;
        if ids.len() < PAGE {
            return Ok(found);
        }
    }
}

/// User 7's first two notes. Between the steps, another session makes one of them a secret.
async fn titles_despite_a_write(begin: &'static str) -> Result<Vec<String>, BoxError> {
    let url = url(Dialect::Postgres);
    let (mut reader, mut writer) =
        (PgConnection::connect(&url).await?, PgConnection::connect(&url).await?);
    let run = |statements: String| sqlx::raw_sql(AssertSqlSafe(statements));
    let schema = format!("acl_notes_{}", fastrand::u64(..));
    let enter = format!("SET search_path = {schema}");
    run(format!("CREATE SCHEMA {schema}; {enter}; {TABLE}")).execute(&mut writer).await?;
    run(enter).execute(&mut reader).await?;

    let mut transaction = reader.begin_with(begin).await?;
    let mut query = QueryBuilder::new("SELECT id FROM notes WHERE ");
    query.push_filtered(&readable_by(7))?.push(" ORDER BY id LIMIT 2");
    let ids: Vec<i64> = query.build_query_scalar().fetch_all(&mut *transaction).await?;

    let hide = "UPDATE notes SET shared = false, title = 'secret' WHERE id = 3";
    assert_eq!(run(hide.into()).execute(&mut writer).await?.rows_affected(), 1);

    let page = sqlx::query!("SELECT title FROM notes WHERE id = ANY($1) ORDER BY id", &ids);
    let rows = page.fetch_all(&mut *transaction).await?;
    transaction.commit().await?;
    run(format!("DROP SCHEMA {schema} CASCADE")).execute(&mut writer).await?;
    Ok(rows.into_iter().map(|row| row.title).collect())
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
async fn in_one_snapshot_the_second_step_reads_the_rows_as_they_were_allowed() {
    assert_eq!(titles_despite_a_write(SNAPSHOT).await.unwrap(), ["plan", "plan"]);
}

/// The manual warns of this.
#[tokio::test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
async fn in_a_plain_transaction_the_second_step_reads_a_row_that_is_now_denied() {
    assert_eq!(titles_despite_a_write("BEGIN").await.unwrap(), ["plan", "secret"]);
}
