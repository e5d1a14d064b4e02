//! A [`Filtered`] as a condition, for the libraries that take one as a value.

use acl_core::{Filtered, ObjectType};

use crate::columns::Columns;
use crate::error::SqlError;

/// Makes a condition of a [`Filtered`], with the columns that its type's derive gives.
///
/// On a route with `on_list`, a method that succeeds counts as using the filter. [`Columns`] has the
/// same methods, for a plain filter or for other columns.
pub trait ToCondition: Sealed {
    /// For sea-query's `cond_where`, or SeaORM's `filter`. The statement must be built for the same
    /// database.
    #[cfg(feature = "sea-query")]
    fn condition(&self, dialect: crate::Dialect) -> Result<sea_query::Condition, SqlError>;

    /// For diesel's `filter`, also under diesel-async.
    #[cfg(any(feature = "diesel-postgres", feature = "diesel-sqlite"))]
    fn diesel_condition<DB: crate::DieselBackend>(
        &self,
    ) -> Result<crate::DieselCondition<DB>, SqlError>;

    /// For tokio-postgres. `params` are the query's own, from `$1` on, and the condition's
    /// placeholders come after them.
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
