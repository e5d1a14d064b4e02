//! What acl-sql's tests ask of a database, answered through each library.

use std::collections::BTreeSet;

use acl_core::Filter;
use acl_sql::{Columns, Dialect};
use axum::BoxError;
use diesel::connection::SimpleConnection;
use diesel::{Connection as _, QueryDsl, SqliteConnection};
use diesel_async::sync_connection_wrapper::SyncConnectionWrapper;
use diesel_async::{AsyncConnection, AsyncPgConnection, SimpleAsyncConnection};
use sea_orm::{ConnectionTrait, EntityTrait, QueryFilter};

use crate::servers::{preparation, url};
use crate::{in_sea_orm, in_tokio_postgres, two_steps};

diesel::table! {
    issues (id) {
        id -> BigInt,
    }
}

mod issue {
    use sea_orm::entity::prelude::*;

    #[derive(Debug, Clone, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "issues")]
    pub struct Model {
        #[sea_orm(primary_key)]
        pub id: i64,
    }

    #[derive(Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Way {
    Diesel,
    DieselAsync,
    SeaOrm,
    TokioPostgres,
    TwoSteps,
}

impl Way {
    pub fn all(dialect: Dialect) -> Vec<Self> {
        use Way::*;
        match dialect {
            Dialect::Postgres => {
                let with_libpq = cfg!(feature = "libpq").then_some(Diesel);
                with_libpq
                    .into_iter()
                    .chain([DieselAsync, SeaOrm, TokioPostgres, TwoSteps])
                    .collect()
            }
            Dialect::Sqlite => vec![Diesel, DieselAsync, SeaOrm],
            _ => vec![SeaOrm],
        }
    }
}

#[allow(clippy::large_enum_variant, reason = "a test has five at most")]
enum Connection {
    #[cfg(feature = "libpq")]
    DieselPostgres(diesel::PgConnection),
    DieselSqlite(SqliteConnection),
    DieselAsyncPostgres(AsyncPgConnection),
    DieselAsyncSqlite(SyncConnectionWrapper<SqliteConnection>),
    SeaOrm(sea_orm::DatabaseConnection, Dialect),
    TokioPostgres(tokio_postgres::Client),
    TwoSteps(sqlx::PgConnection),
}

impl Connection {
    async fn open(way: Way, dialect: Dialect) -> Result<Self, BoxError> {
        let url = &url(dialect);
        Ok(match (way, dialect) {
            #[cfg(feature = "libpq")]
            (Way::Diesel, Dialect::Postgres) => {
                Self::DieselPostgres(diesel::PgConnection::establish(url)?)
            }
            (Way::Diesel, _) => Self::DieselSqlite(SqliteConnection::establish(":memory:")?),
            (Way::DieselAsync, Dialect::Postgres) => {
                Self::DieselAsyncPostgres(AsyncPgConnection::establish(url).await?)
            }
            (Way::DieselAsync, _) => Self::DieselAsyncSqlite(
                SyncConnectionWrapper::<SqliteConnection>::establish(":memory:").await?,
            ),
            (Way::SeaOrm, _) => Self::SeaOrm(in_sea_orm::connect(dialect).await, dialect),
            (Way::TokioPostgres, _) => Self::TokioPostgres(in_tokio_postgres::connect().await),
            (Way::TwoSteps, _) => {
                Self::TwoSteps(<sqlx::PgConnection as sqlx::Connection>::connect(url).await?)
            }
        })
    }

    async fn run(&mut self, statements: &str) -> Result<(), BoxError> {
        match self {
            #[cfg(feature = "libpq")]
            Self::DieselPostgres(it) => it.batch_execute(statements)?,
            Self::DieselSqlite(it) => it.batch_execute(statements)?,
            Self::DieselAsyncPostgres(it) => it.batch_execute(statements).await?,
            Self::DieselAsyncSqlite(it) => it.batch_execute(statements).await?,
            Self::SeaOrm(it, _) => _ = it.execute_unprepared(statements).await?,
            Self::TokioPostgres(it) => it.batch_execute(statements).await?,
            Self::TwoSteps(it) => {
                sqlx::raw_sql(sqlx::AssertSqlSafe(statements)).execute(it).await?;
            }
        }
        Ok(())
    }

    async fn select(&mut self, filter: &Filter, columns: &Columns) -> Result<Vec<i64>, BoxError> {
        use diesel::{pg::Pg, sqlite::Sqlite};
        // Not boxed, so that every filter's query has one Rust type, by which diesel might cache it.
        let ids = issues::table.select(issues::id);
        let on_postgres = || columns.diesel_condition::<Pg>(filter).map(|it| ids.filter(it));
        let on_sqlite = || columns.diesel_condition::<Sqlite>(filter).map(|it| ids.filter(it));
        Ok(match self {
            #[cfg(feature = "libpq")]
            Self::DieselPostgres(it) => diesel::RunQueryDsl::load(on_postgres()?, it)?,
            Self::DieselSqlite(it) => diesel::RunQueryDsl::load(on_sqlite()?, it)?,
            Self::DieselAsyncPostgres(it) => {
                diesel_async::RunQueryDsl::load(on_postgres()?, it).await?
            }
            Self::DieselAsyncSqlite(it) => {
                diesel_async::RunQueryDsl::load(on_sqlite()?, it).await?
            }
            Self::SeaOrm(it, dialect) => {
                let query = issue::Entity::find().filter(columns.condition(filter, *dialect)?);
                query.all(it).await?.into_iter().map(|issue| issue.id).collect()
            }
            Self::TokioPostgres(it) => {
                let condition = columns.postgres_condition(filter, &[&0_i64, &1_000_i64])?;
                let sql = format!("SELECT id FROM issues WHERE id >= $1 AND {condition} LIMIT $2");
                it.query(&sql, &condition.params()).await?.iter().map(|row| row.get(0)).collect()
            }
            Self::TwoSteps(it) => two_steps::every_page(it, filter, columns).await?,
        })
    }
}

/// Each library has its own connection, with its own copy of the tables.
pub struct Database(Vec<(Way, Connection)>);

impl Database {
    pub async fn empty(dialect: Dialect) -> Self {
        let mut connections = Vec::new();
        for way in Way::all(dialect) {
            let mut connection = Connection::open(way, dialect).await.unwrap();
            if let Some(statements) = preparation(dialect) {
                connection.run(&statements).await.unwrap();
            }
            connections.push((way, connection));
        }
        Self(connections)
    }

    pub async fn run(&mut self, statements: &str) {
        for (_, connection) in &mut self.0 {
            connection.run(statements).await.unwrap();
        }
    }

    pub async fn select(
        &mut self,
        filter: &Filter,
        columns: &Columns,
        way: Way,
    ) -> Result<BTreeSet<i64>, BoxError> {
        let (_, connection) = self.0.iter_mut().find(|(known, _)| *known == way).unwrap();
        Ok(connection.select(filter, columns).await?.into_iter().collect())
    }
}
