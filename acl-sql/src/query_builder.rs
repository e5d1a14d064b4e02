//! sqlx.

use acl_core::{Filter, Filtered, ObjectType};
use sqlx::QueryBuilder;

use crate::columns::Columns;
use crate::dialect::Dialect;
use crate::error::SqlError;
use crate::sql::{Bind, Part};
use crate::writer::Lists;

/// Adds `push_filter` and `push_filtered` to sqlx's `QueryBuilder`.
pub trait PushFilter: Sealed {
    /// Appends the filter as one parenthesised condition, for the `WHERE` of a SELECT, an UPDATE or
    /// a DELETE. If it fails, it appends nothing.
    fn push_filter(&mut self, filter: &Filter, columns: &Columns) -> Result<&mut Self, SqlError>;

    /// Appends the filter as [`push_filter`](Self::push_filter) does, with the columns from `T`'s
    /// `#[derive(Resource)]`. On a route with `on_list`, this counts as using the filter.
    fn push_filtered<T: ObjectType>(
        &mut self,
        filtered: &Filtered<T>,
    ) -> Result<&mut Self, SqlError>
    where
        Self: Sized,
    {
        filtered.apply(|filter| self.push_filter(filter, &Columns::of::<T>()))
    }
}

pub trait Sealed {}

macro_rules! push_filter {
    ($feature:literal, $database:ident, $lists:ident $(, |$query:ident, $items:ident| $array:expr)?) => {
        #[cfg(feature = $feature)]
        impl Sealed for QueryBuilder<sqlx::$database> {}

        #[cfg(feature = $feature)]
        impl PushFilter for QueryBuilder<sqlx::$database> {
            fn push_filter(&mut self, filter: &Filter, columns: &Columns) -> Result<&mut Self, SqlError> {
                for part in columns.write(filter, Dialect::$database, Lists::$lists)?.0 {
                    match part {
                        Part::Text(text) => self.push(text),
                        Part::Bind(Bind::Int(number)) => self.push_bind(number),
                        Part::Bind(Bind::Text(text)) => self.push_bind(&*text),
                        $(Part::Array($items) => {
                            let $query = &mut *self;
                            $array
                        })?
                        #[allow(unreachable_patterns, reason = "only PostgreSQL is given arrays")]
                        Part::Array(_) => return Err(SqlError::unsupported(filter)),
                    };
                }
                Ok(self)
            }
        }
    };
}

push_filter!("postgres", Postgres, Arrays, |query, array| match array {
    crate::sql::Array::Ints(numbers) => query.push_bind(numbers),
    crate::sql::Array::Texts(texts) =>
        query.push_bind(Vec::from_iter(texts.iter().map(|it| &**it))),
});
push_filter!("sqlite", Sqlite, Inline);
push_filter!("mysql", MySql, Inline);
