#![doc = include_str!("../README.md")]

mod column;
mod columns;
mod derived;
mod dialect;
mod error;
mod narrow;
#[cfg(any(feature = "postgres", feature = "sqlite", feature = "mysql"))]
mod query_builder;
#[cfg(feature = "sea-query")]
mod sea_query;
mod sql;
mod values;
mod writer;

pub use column::{Column, Expression, Identifier};
pub use columns::Columns;
pub use dialect::Dialect;
pub use error::SqlError;
#[cfg(any(feature = "postgres", feature = "sqlite", feature = "mysql"))]
pub use query_builder::PushFilter;
pub use sql::Bind;
