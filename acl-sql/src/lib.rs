#![doc = include_str!("../README.md")]
//!
//! # Items by task
//!
//! | To | Use |
//! |---|---|
//! | Filter a query with sqlx | [`PushFilter`] |
//! | Filter a query with sea-query or SeaORM | [`ToCondition`], [`Dialect`] |
//! | Filter a query with diesel | [`ToCondition`], [`DieselCondition`], [`DieselBackend`] |
//! | Filter a query with tokio-postgres | [`ToCondition`], [`PostgresCondition`] |
//! | Get the SQL and its values for another library | [`Columns::to_sql`], [`Dialect`], [`Bind`] |
//! | Say where attributes are stored, without the derive | [`Columns`], which has a [`Column`] for each. A column's SQL is an [`Expression`] or an [`Identifier`] |
//! | Handle a filter that cannot be written | [`SqlError`] |
//!
// A link to an item whose feature is off leads to the list of features.
#![cfg_attr(
    not(any(feature = "postgres", feature = "sqlite", feature = "mysql")),
    doc = "[`PushFilter`]: #features"
)]
#![cfg_attr(
    not(any(feature = "diesel-postgres", feature = "diesel-sqlite")),
    doc = "[`DieselCondition`]: #features\n[`DieselBackend`]: #features"
)]
#![cfg_attr(not(feature = "tokio-postgres"), doc = "[`PostgresCondition`]: #features")]
#![cfg_attr(
    not(any(
        feature = "sea-query",
        feature = "diesel-postgres",
        feature = "diesel-sqlite",
        feature = "tokio-postgres"
    )),
    doc = "[`ToCondition`]: #features"
)]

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
/// *Available with the feature `diesel-postgres` or `diesel-sqlite`.*
#[cfg(any(feature = "diesel-postgres", feature = "diesel-sqlite"))]
pub use diesel::{DieselBackend, DieselCondition};
pub use error::SqlError;
/// *Available with the feature `postgres`, `sqlite` or `mysql`.*
#[cfg(any(feature = "postgres", feature = "sqlite", feature = "mysql"))]
pub use query_builder::PushFilter;
pub use sql::Bind;
/// *Available with the feature `sea-query`, `diesel-postgres`, `diesel-sqlite` or
/// `tokio-postgres`.*
#[cfg(any(
    feature = "sea-query",
    feature = "diesel-postgres",
    feature = "diesel-sqlite",
    feature = "tokio-postgres"
))]
pub use to_condition::ToCondition;
/// *Available with the feature `tokio-postgres`.*
#[cfg(feature = "tokio-postgres")]
pub use tokio_postgres::PostgresCondition;
