#![doc = include_str!("../README.md")]

mod column;
mod columns;
mod derived;
mod dialect;
#[cfg(any(feature = "diesel-postgres", feature = "diesel-sqlite"))]
mod diesel;
mod error;
mod link;
mod narrow;
#[cfg(any(feature = "postgres", feature = "sqlite", feature = "mysql"))]
mod query_builder;
#[cfg(feature = "sea-query")]
mod sea_query;
mod sql;
#[cfg(any(
    feature = "sea-query",
    feature = "diesel-postgres",
    feature = "diesel-sqlite",
    feature = "tokio-postgres"
))]
mod to_condition;
#[cfg(feature = "tokio-postgres")]
mod tokio_postgres;
mod values;
mod writer;

pub use column::{Column, Expression, Identifier};
pub use columns::Columns;
pub use dialect::Dialect;
#[cfg(any(feature = "diesel-postgres", feature = "diesel-sqlite"))]
pub use diesel::{DieselBackend, DieselCondition};
pub use error::SqlError;
#[cfg(any(feature = "postgres", feature = "sqlite", feature = "mysql"))]
pub use query_builder::PushFilter;
pub use sql::Bind;
#[cfg(any(
    feature = "sea-query",
    feature = "diesel-postgres",
    feature = "diesel-sqlite",
    feature = "tokio-postgres"
))]
pub use to_condition::ToCondition;
#[cfg(feature = "tokio-postgres")]
pub use tokio_postgres::PostgresCondition;
