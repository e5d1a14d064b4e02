//! tokio-postgres.

use std::fmt;

use acl_core::Filter;
use postgres_types::ToSql;

use crate::columns::Columns;
use crate::dialect::Dialect;
use crate::error::SqlError;
use crate::sql::{Array, Bind, Part};
use crate::writer::Lists;

/// A filter written for a tokio-postgres query. Format it into the query's text, and run the query
/// with [`params`](Self::params).
///
/// It prints as one condition in parentheses, with a placeholder for every value.
#[derive(Debug)]
#[must_use = "a filter hides nothing until it is applied"]
pub struct PostgresCondition<'a> {
    text: String,
    query_params: Vec<&'a (dyn ToSql + Sync)>,
    filter_params: Vec<Box<dyn ToSql + Send + Sync>>,
}

impl Columns {
    /// Writes the filter as a condition for tokio-postgres. `params` are the query's own
    /// parameters, from `$1` on. The condition's placeholders are numbered after them.
    /// *Available with the feature `tokio-postgres`.*
    pub fn postgres_condition<'a>(
        &self,
        filter: &Filter,
        params: &[&'a (dyn ToSql + Sync)],
    ) -> Result<PostgresCondition<'a>, SqlError> {
        let mut condition = PostgresCondition {
            text: String::new(),
            query_params: params.to_vec(),
            filter_params: Vec::new(),
        };
        for part in self.write(filter, Dialect::Postgres, Lists::Arrays)?.0 {
            match part {
                Part::Text(text) => condition.text += &text,
                Part::Bind(Bind::Int(number)) => condition.bind(number, "bigint"),
                Part::Bind(Bind::Text(text)) => condition.bind(text.to_string(), "text"),
                Part::Array(Array::Ints(numbers)) => condition.bind(numbers, "bigint[]"),
                Part::Array(Array::Texts(texts)) => {
                    condition.bind(Vec::from_iter(texts.iter().map(|it| it.to_string())), "text[]")
                }
            }
        }
        Ok(condition)
    }
}

impl PostgresCondition<'_> {
    /// All the parameters of the query: its own, and then the condition's.
    pub fn params(&self) -> Vec<&(dyn ToSql + Sync)> {
        let of_filter = self.filter_params.iter().map(|value| &**value as &(dyn ToSql + Sync));
        self.query_params.iter().copied().chain(of_filter).collect()
    }

    /// Without the cast the server gives a placeholder its column's type, and tokio-postgres refuses
    /// to send an `i64` as an `integer`, or a text as a `uuid`.
    fn bind(&mut self, value: impl ToSql + Send + Sync + 'static, sql_type: &str) {
        self.filter_params.push(Box::new(value));
        let number = self.query_params.len() + self.filter_params.len();
        self.text += &format!("CAST(${number} AS {sql_type})");
    }
}

impl fmt::Display for PostgresCondition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
