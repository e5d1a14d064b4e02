//! The rows in a real database, in columns whose collations ignore case, accents or final spaces.

use std::collections::BTreeSet;

use acl_core::Filter;
use acl_sql::{Columns, Dialect, PushFilter};
use sea_query::{MysqlQueryBuilder, PostgresQueryBuilder, Query, SqliteQueryBuilder, Value};
use serde_json::json;
use sqlx::{
    AssertSqlSafe, Connection, MySqlConnection, PgConnection, QueryBuilder, SqliteConnection,
};

use crate::rows::Row;

#[derive(Debug, Clone, Copy)]
pub enum Way {
    Sqlx,
    SeaQuery,
}

/// The tables are temporary, or in a database of their own where those cannot stand twice in a query.
pub enum Database {
    Postgres(PgConnection),
    Sqlite(SqliteConnection),
    MySql(MySqlConnection),
}

macro_rules! with {
    ($database:expr, |$connection:ident| $body:expr) => {
        match $database {
            Database::Postgres($connection) => $body,
            Database::Sqlite($connection) => $body,
            Database::MySql($connection) => $body,
        }
    };
}

const POSTGRES: &str = "
    CREATE COLLATION pg_temp.loose (provider = icu, locale = 'und-u-ks-level1-ka-shifted', deterministic = false);
    CREATE TEMPORARY TABLE issues (id bigint, org text COLLATE pg_temp.loose, s varchar(20) COLLATE pg_temp.loose, t text,
        u uuid, team integer, n bigint, m smallint, b boolean, c boolean, path text[] COLLATE pg_temp.loose, marks bigint[]);
    CREATE TEMPORARY TABLE members (issue bigint, login text COLLATE pg_temp.loose)";
const SQLITE: &str = "
    CREATE TABLE issues (id INTEGER, org TEXT COLLATE RTRIM, s TEXT COLLATE NOCASE, t TEXT, u BLOB, team INTEGER,
        n INTEGER, m INTEGER, b BOOLEAN, c BOOLEAN, path TEXT, marks TEXT);
    CREATE TABLE members (issue INTEGER, login TEXT COLLATE NOCASE)";
const MYSQL: &str = "
    CREATE TABLE issues (id BIGINT, org VARCHAR(20) COLLATE utf8mb4_bin, s TEXT COLLATE utf8mb4_unicode_ci, t VARCHAR(20),
        u BINARY(16), team INT, n BIGINT, m SMALLINT, b BOOLEAN, c BOOLEAN, path JSON, marks JSON);
    CREATE TABLE members (issue BIGINT, login VARCHAR(20))";

impl Database {
    pub async fn empty(dialect: Dialect) -> Self {
        let url = |name| std::env::var(name).unwrap_or_else(|_| panic!("{name} names the server"));
        match dialect {
            Dialect::Postgres => {
                Self::Postgres(PgConnection::connect(&url("DATABASE_URL")).await.unwrap())
            }
            Dialect::Sqlite => Self::Sqlite(SqliteConnection::connect(":memory:").await.unwrap()),
            _ => {
                let mut database =
                    Self::MySql(MySqlConnection::connect(&url("MARIADB_URL")).await.unwrap());
                let own = format!("acl_rows_{}", fastrand::u64(..));
                database
                    .run(&format!("CREATE DATABASE {own} CHARACTER SET utf8mb4; USE {own}"))
                    .await;
                database
            }
        }
    }

    pub async fn run(&mut self, statements: &str) {
        with!(self, |it| drop(sqlx::raw_sql(AssertSqlSafe(statements)).execute(it).await.unwrap()));
    }

    pub async fn holding(dialect: Dialect, rows: &[Row]) -> Self {
        let mut database = Self::empty(dialect).await;
        let tables = match dialect {
            Dialect::Postgres => POSTGRES,
            Dialect::Sqlite => SQLITE,
            _ => MYSQL,
        };
        database.run(tables).await;
        for row in rows {
            database.insert(row, dialect).await;
        }
        database
    }

    async fn insert(&mut self, row: &Row, dialect: Dialect) {
        let lists = [
            row.tags.as_ref().map(|it| json!(it).to_string()),
            row.marks.as_ref().map(|it| json!(it).to_string()),
        ];
        let (uuid, list) = match dialect {
            Dialect::Postgres => (("CAST(", " AS uuid)"), ("CAST(translate(", ", '[]', '{}') AS ")),
            _ => (("unhex(replace(", ", '-', ''))"), ("", "")),
        };
        with!(self, |connection| {
            let mut query = QueryBuilder::new("INSERT INTO issues VALUES (");
            query.push_bind(row.id);
            row.texts[..3].iter().for_each(|text| _ = query.push(", ").push_bind(*text));
            query.push(", ").push(uuid.0).push_bind(row.texts[3]).push(uuid.1);
            row.numbers.iter().for_each(|number| _ = query.push(", ").push_bind(*number));
            row.flags.iter().for_each(|flag| _ = query.push(", ").push_bind(*flag));
            for (json, kind) in lists.iter().zip(["text[])", "bigint[])"]) {
                query
                    .push(", ")
                    .push(list.0)
                    .push_bind(json.clone())
                    .push(list.1)
                    .push(if list.1.is_empty() { "" } else { kind });
            }
            query.push(")").build().execute(&mut *connection).await.unwrap();
            for login in &row.members {
                let mut query = QueryBuilder::new("INSERT INTO members VALUES (");
                query
                    .push_bind(row.id)
                    .push(", ")
                    .push_bind(*login)
                    .push(")")
                    .build()
                    .execute(&mut *connection)
                    .await
                    .unwrap();
            }
        });
    }

    pub async fn select(
        &mut self,
        filter: &Filter,
        columns: &Columns,
        way: Way,
    ) -> sqlx::Result<BTreeSet<i64>> {
        let condition = |dialect| {
            Query::select()
                .column("id")
                .from("issues")
                .cond_where(columns.condition(filter, dialect).unwrap())
                .to_owned()
        };
        let ids: Vec<i64> = match way {
            Way::Sqlx => with!(self, |connection| {
                let mut query = QueryBuilder::new("SELECT id FROM issues WHERE ");
                query
                    .push_filter(filter, columns)
                    .unwrap()
                    .build_query_scalar()
                    .fetch_all(connection)
                    .await?
            }),
            Way::SeaQuery => {
                let (sql, values) = match self {
                    Self::Postgres(_) => condition(Dialect::Postgres).build(PostgresQueryBuilder),
                    Self::Sqlite(_) => condition(Dialect::Sqlite).build(SqliteQueryBuilder),
                    Self::MySql(_) => condition(Dialect::MySql).build(MysqlQueryBuilder),
                };
                with!(self, |connection| {
                    let query = values.0.into_iter().fold(
                        sqlx::query_scalar(AssertSqlSafe(sql)),
                        |query, value| match value {
                            Value::BigInt(number) => query.bind(number),
                            other => query.bind(other.unwrap::<String>()),
                        },
                    );
                    query.fetch_all(connection).await?
                })
            }
        };
        Ok(ids.into_iter().collect())
    }

    /// How many rows the statement changes.
    pub async fn change(
        &mut self,
        start: &'static str,
        filter: &Filter,
        columns: &Columns,
    ) -> usize {
        with!(self, |connection| {
            let mut query = QueryBuilder::new(start);
            query
                .push_filter(filter, columns)
                .unwrap()
                .build()
                .execute(connection)
                .await
                .unwrap()
                .rows_affected() as usize
        })
    }
}
