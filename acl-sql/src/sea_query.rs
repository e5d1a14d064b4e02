//! sea-query, and so SeaORM.

use acl_core::Filter;
use sea_query::{Condition, Expr, Value};

use crate::columns::Columns;
use crate::dialect::Dialect;
use crate::error::SqlError;
use crate::sql::Bind;

/// A truth that no other database can parse. sea-query does not know whose text it is given, and would
/// leave PostgreSQL's `$1` for SQLite to fill with one of the query's own values.
fn true_only_in(dialect: Dialect) -> &'static str {
    match dialect {
        Dialect::Postgres => "1::integer = 1",
        Dialect::Sqlite => "'' GLOB ''",
        Dialect::MySql => "1 <=> 1",
    }
}

impl Columns {
    /// Writes the filter as a condition for sea-query's `cond_where`, or for SeaORM's `filter`.
    /// Build the statement for the same database as `dialect`, because any other database rejects
    /// it.
    /// *Available with the feature `sea-query`.*
    pub fn condition(&self, filter: &Filter, dialect: Dialect) -> Result<Condition, SqlError> {
        let (text, binds) = self.to_sql(filter, dialect)?;
        let text = format!("{} AND ({text})", true_only_in(dialect));
        let values = binds.into_iter().map(|bind| match bind {
            Bind::Int(number) => Value::from(number),
            Bind::Text(text) => Value::from(&*text),
        });
        Ok(Condition::all().add(Expr::cust_with_values(text, values)))
    }
}
