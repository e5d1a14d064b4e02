//! A [`Filtered`] as a condition, for the libraries that take one as a value.

use acl_core::{Filtered, ObjectType};

use crate::columns::Columns;
use crate::error::SqlError;

/// Adds methods to [`Filtered`] that write it as a condition for sea-query, diesel or
/// tokio-postgres. They use the columns from the type's `#[derive(Resource)]`.
///
/// On a route with `on_list`, a method that succeeds counts as using the filter. For a plain
/// `Filter`, or for other columns, use the methods of the same names on [`Columns`]. This trait
/// cannot be implemented outside this crate.
pub trait ToCondition: Sealed {
    /// Writes the condition for sea-query's `cond_where`, or for SeaORM's `filter`. Build the
    /// statement for the same database as `dialect`.
    /// *Available with the feature `sea-query`.*
    #[cfg(feature = "sea-query")]
    fn condition(&self, dialect: crate::Dialect) -> Result<sea_query::Condition, SqlError>;

    /// Writes the condition for the `filter` of diesel or diesel-async.
    /// *Available with the feature `diesel-postgres` or `diesel-sqlite`.*
    #[cfg(any(feature = "diesel-postgres", feature = "diesel-sqlite"))]
    fn diesel_condition<DB: crate::DieselBackend>(
        &self,
    ) -> Result<crate::DieselCondition<DB>, SqlError>;

    /// Writes the condition for tokio-postgres. `params` are the query's own parameters, from `$1`
    /// on. The condition's placeholders are numbered after them.
    /// *Available with the feature `tokio-postgres`.*
    #[cfg(feature = "tokio-postgres")]
    fn postgres_condition<'a>(
        &self,
        params: &[&'a (dyn postgres_types::ToSql + Sync)],
    ) -> Result<crate::PostgresCondition<'a>, SqlError>;
}

pub trait Sealed {}

impl<T> Sealed for Filtered<T> {}

impl<T: ObjectType> ToCondition for Filtered<T> {
    #[cfg(feature = "sea-query")]
    fn condition(&self, dialect: crate::Dialect) -> Result<sea_query::Condition, SqlError> {
        self.apply(|filter| Columns::of::<T>().condition(filter, dialect))
    }

    #[cfg(any(feature = "diesel-postgres", feature = "diesel-sqlite"))]
    fn diesel_condition<DB: crate::DieselBackend>(
        &self,
    ) -> Result<crate::DieselCondition<DB>, SqlError> {
        self.apply(|filter| Columns::of::<T>().diesel_condition(filter))
    }

    #[cfg(feature = "tokio-postgres")]
    fn postgres_condition<'a>(
        &self,
        params: &[&'a (dyn postgres_types::ToSql + Sync)],
    ) -> Result<crate::PostgresCondition<'a>, SqlError> {
        self.apply(|filter| Columns::of::<T>().postgres_condition(filter, params))
    }
}
