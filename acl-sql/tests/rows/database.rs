//! A real database, asked through sqlx and sea-query.

use std::collections::BTreeSet;

use acl_core::Filter;
use acl_sql::{Columns, Dialect, PushFilter};
use sea_query::{MysqlQueryBuilder, PostgresQueryBuilder, Query, SqliteQueryBuilder, Value};
use sqlx::{
    AssertSqlSafe, Connection, MySqlConnection, PgConnection, QueryBuilder, Row, SqliteConnection,
};

use crate::servers::{preparation, url};

#[derive(Debug, Clone, Copy)]
pub enum Way {
    Sqlx,
    SeaQuery,
}

impl Way {
    pub fn all(_: Dialect) -> [Self; 2] {
        [Self::Sqlx, Self::SeaQuery]
    }
}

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

impl Database {
    pub async fn empty(dialect: Dialect) -> Self {
        let url = &url(dialect);
        let mut database = match dialect {
            Dialect::Postgres => Self::Postgres(PgConnection::connect(url).await.unwrap()),
            Dialect::Sqlite => Self::Sqlite(SqliteConnection::connect(url).await.unwrap()),
            _ => Self::MySql(MySqlConnection::connect(url).await.unwrap()),
        };
        if let Some(statements) = preparation(dialect) {
            database.run(&statements).await;
        }
        database
    }

    pub async fn run(&mut self, statements: &str) {
        with!(self, |it| drop(sqlx::raw_sql(AssertSqlSafe(statements)).execute(it).await.unwrap()));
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

    /// One column of a query that has the filter between these two texts.
    pub async fn texts(
        &mut self,
        [start, end]: [&str; 2],
        filter: &Filter,
        columns: &Columns,
        column: usize,
    ) -> Vec<Option<String>> {
        with!(self, |connection| {
            let mut query = QueryBuilder::new(start);
            query.push_filter(filter, columns).unwrap().push(end);
            let rows = query.build().fetch_all(connection).await.unwrap();
            rows.iter().map(|row| row.get_unchecked(column)).collect()
        })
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
