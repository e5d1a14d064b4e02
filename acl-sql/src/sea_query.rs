//! sea-query, and so SeaORM.

use acl_core::Filter;
use sea_query::{Condition, Expr, Value};

use crate::columns::Columns;
use crate::dialect::Dialect;
use crate::error::SqlError;
use crate::sql::Bind;

impl Columns {
    /// The filter as a condition for `cond_where`, or for SeaORM's `filter`. The statement must be
    /// built for the same database.
    pub fn condition(&self, filter: &Filter, dialect: Dialect) -> Result<Condition, SqlError> {
        let (text, binds) = self.to_sql(filter, dialect)?;
        let values = binds.into_iter().map(|bind| match bind {
            Bind::Int(number) => Value::from(number),
            Bind::Text(text) => Value::from(&*text),
        });
        Ok(Condition::all().add(Expr::cust_with_values(text, values)))
    }
}
