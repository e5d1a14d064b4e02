//! diesel, and so diesel-async.

use std::marker::PhantomData;

use acl_core::Filter;
use diesel::backend::Backend;
use diesel::expression::{ValidGrouping, is_aggregate};
use diesel::query_builder::{AstPass, QueryFragment, QueryId};
use diesel::sql_types::{BigInt, Bool, Nullable, Text};
use diesel::{AppearsOnTable, Expression, QueryResult, SelectableExpression};

use crate::columns::Columns;
use crate::dialect::Dialect;
use crate::error::SqlError;
use crate::sql::{Bind, Part, Sql};
use crate::writer::Lists;

/// A filter as an argument of diesel's `filter`, on the backend `DB`. It suits any query, boxed or
/// not, and can itself be boxed as a `BoxableExpression`.
///
/// Its SQL type is `Nullable<Bool>`: on a row that does not pass, it is false or NULL.
///
/// Add it after any `or_filter`. `.filter(condition).or_filter(other)` also returns the denied rows
/// that pass `other`.
#[derive(Debug, Clone)]
#[must_use = "a filter hides nothing until it is applied"]
pub struct DieselCondition<DB> {
    sql: Sql,
    backend: PhantomData<fn() -> DB>,
}

/// A diesel backend for which a filter can be written: `Pg` with the feature `diesel-postgres`, and
/// `Sqlite` with `diesel-sqlite`.
///
/// Name it as a bound in code that is generic over the backend. It cannot be implemented outside
/// this crate.
pub trait DieselBackend: Backend + Sealed {}

pub trait Sealed {
    const DIALECT: Dialect;
}

impl Columns {
    /// Writes the filter as a condition for diesel or diesel-async.
    /// *Available with the feature `diesel-postgres` or `diesel-sqlite`.*
    pub fn diesel_condition<DB: DieselBackend>(
        &self,
        filter: &Filter,
    ) -> Result<DieselCondition<DB>, SqlError> {
        let lists = if DB::DIALECT == Dialect::Postgres { Lists::Arrays } else { Lists::Inline };
        Ok(DieselCondition { sql: self.write(filter, DB::DIALECT, lists)?, backend: PhantomData })
    }
}

impl<DB> Expression for DieselCondition<DB> {
    type SqlType = Nullable<Bool>;
}

impl<DB, Source> AppearsOnTable<Source> for DieselCondition<DB> {}

impl<DB, Source> SelectableExpression<Source> for DieselCondition<DB> {}

impl<DB, GroupBy> ValidGrouping<GroupBy> for DieselCondition<DB> {
    type IsAggregate = is_aggregate::Never;
}

/// With a static id, diesel would run the first caller's statement for every later caller.
impl<DB> QueryId for DieselCondition<DB> {
    type QueryId = ();

    const HAS_STATIC_QUERY_ID: bool = false;
}

macro_rules! backend {
    ($feature:literal, $backend:ty, $dialect:ident, |$out:ident, $array:pat_param| $push_array:expr) => {
        #[cfg(feature = $feature)]
        impl DieselBackend for $backend {}

        #[cfg(feature = $feature)]
        impl Sealed for $backend {
            const DIALECT: Dialect = Dialect::$dialect;
        }

        #[cfg(feature = $feature)]
        impl QueryFragment<$backend> for DieselCondition<$backend> {
            fn walk_ast<'b>(&'b self, mut $out: AstPass<'_, 'b, $backend>) -> QueryResult<()> {
                // The text varies with the caller and the policy, and diesel's cache never evicts.
                $out.unsafe_to_cache_prepared();
                for part in &self.sql.0 {
                    match part {
                        Part::Text(text) => $out.push_sql(text),
                        Part::Bind(Bind::Int(it)) => $out.push_bind_param::<BigInt, _>(it)?,
                        Part::Bind(Bind::Text(it)) => $out.push_bind_param::<Text, str>(it)?,
                        Part::Array($array) => $push_array?,
                    }
                }
                Ok(())
            }
        }
    };
}

backend!("diesel-postgres", diesel::pg::Pg, Postgres, |out, array| {
    use crate::sql::Array::{Ints, Texts};
    use diesel::sql_types::Array;
    match array {
        Ints(numbers) => out.push_bind_param::<Array<BigInt>, _>(numbers),
        Texts(texts) => out.push_bind_param::<Array<Text>, _>(texts),
    }
});
backend!("diesel-sqlite", diesel::sqlite::Sqlite, Sqlite, |out, _| {
    Err(diesel::result::Error::QueryBuilderError("SQLite has no arrays".into()))
});
