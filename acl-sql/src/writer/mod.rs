//! From a filter to SQL.
//!
//! A filter has no "not", and its tests are false for missing values, so NULL can stand for false
//! throughout. Only a test's own negation needs care, and it asks first that its columns have values.

mod among;
mod candidates;
mod comparison;
mod list;
mod number;
mod presence;
mod select;
mod tuples;

use acl_core::{Field, Filter, Operand};

use self::tuples::Sense;
use crate::column::Column;
use crate::columns::Columns;
use crate::dialect::Dialect;
use crate::error::SqlError;
use crate::sql::{Bind, Part, Sql};

/// Beyond this many values in a filter, each list is bound as one. SQLite binds at most 32,766,
/// and a list may stand twice.
const INLINE_VALUES: usize = 8_000;
/// SQLite counts a chain's length as its depth, of which it allows 1,000.
const CHAIN: usize = 32;
/// The most joins that are added for the indexes' sake. Each multiplies the plans to choose from.
const JOINS: usize = 2;

/// How a list of values is bound.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Lists {
    Inline,
    Json,
    /// As a PostgreSQL array, which keeps the statement's text the same for every caller.
    #[cfg_attr(not(feature = "postgres"), allow(dead_code))]
    Arrays,
}

struct Writer<'w> {
    columns: &'w Columns,
    dialect: Dialect,
    lists: Lists,
}

impl Columns {
    pub(crate) fn write(
        &self,
        filter: &Filter,
        dialect: Dialect,
        lists: Lists,
    ) -> Result<Sql, SqlError> {
        let filter = self.narrow(filter, dialect)?;
        let lists = if lists == Lists::Inline && values_in(&filter) > INLINE_VALUES {
            Lists::Json
        } else {
            lists
        };
        let writer = Writer { columns: self, dialect, lists };
        let conjuncts = if let Filter::All(members) = &filter {
            members
        } else {
            std::slice::from_ref(&filter)
        };
        let mut conditions = vec![writer.filter(&filter)?];
        conditions.extend(conjuncts.iter().filter_map(|it| writer.candidates(it)).take(JOINS));
        Ok(if conditions.len() == 1 { conditions.remove(0) } else { chain(conditions, " AND ") })
    }

    /// Writes the filter as the text of a condition and the values to bind to it, for any database
    /// driver. PostgreSQL's placeholders are numbered from `$1`.
    pub fn to_sql(
        &self,
        filter: &Filter,
        dialect: Dialect,
    ) -> Result<(String, Vec<Bind>), SqlError> {
        let (mut text, mut binds) = (String::new(), Vec::new());
        for part in self.write(filter, dialect, Lists::Inline)?.0 {
            match part {
                Part::Text(more) => text += &more,
                Part::Bind(value) => {
                    binds.push(value);
                    text += &if dialect == Dialect::Postgres {
                        format!("${}", binds.len())
                    } else {
                        "?".into()
                    };
                }
                Part::Array(_) => return Err(SqlError::unsupported(filter)),
            }
        }
        Ok((text, binds))
    }
}

fn values_in(filter: &Filter) -> usize {
    match filter {
        Filter::All(members) | Filter::Any(members) => members.iter().map(values_in).sum(),
        Filter::Test(_, _, Operand::List(values)) | Filter::Test(Operand::List(values), ..) => {
            values.len()
        }
        _ => 1,
    }
}

fn chain(mut members: Vec<Sql>, joint: &str) -> Sql {
    while members.len() > CHAIN {
        members = members
            .chunks(CHAIN)
            .map(|some| Sql::join(some.to_vec(), joint).parenthesised())
            .collect();
    }
    Sql::join(members, joint).parenthesised()
}

impl Writer<'_> {
    /// Always in parentheses.
    fn filter(&self, filter: &Filter) -> Result<Sql, SqlError> {
        let sql = match filter {
            Filter::All(members) if !members.is_empty() => {
                return Ok(chain(self.members(members, Sense::Outside)?, " AND "));
            }
            Filter::Any(members) if !members.is_empty() => {
                return Ok(chain(self.members(members, Sense::Among)?, " OR "));
            }
            Filter::Everything => Sql::always(),
            Filter::Nothing => Sql::never(),
            Filter::Has(field) => self.has(self.column(field)?),
            Filter::Lacks(field) => self.lacks(self.column(field)?),
            Filter::Test(left, relation, right) => {
                self.test(left, *relation, right)?.ok_or_else(|| SqlError::unsupported(filter))?
            }
            _ => return Err(SqlError::unsupported(filter)),
        };
        Ok(sql.parenthesised())
    }

    fn column(&self, field: &Field) -> Result<&Column, SqlError> {
        self.columns.find(field)?.ok_or_else(|| SqlError::Unmapped { name: field.name().into() })
    }

    fn name(&self, column: &Column) -> Sql {
        self.dialect.source(&column.source)
    }
}
