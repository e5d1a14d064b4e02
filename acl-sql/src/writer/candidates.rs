//! A second condition beside an OR that has a list in `rows`, by which PostgreSQL finds its rows in
//! the indexes. For `author = $1 OR EXISTS (..)` alone, it reads the whole table.
//!
//! The condition follows from the OR and is joined to it by AND, so it decides nothing. It has the keys
//! of the list's rows in an array, which PostgreSQL searches item by item wherever no index does. So it
//! is a join to one row: if the table is scanned after all, only rows that have passed the OR meet it.

use std::slice::from_ref;

use acl_core::{Filter, Operand, Relation};

use super::{CHAIN, Writer};
use crate::column::{Column, Layout};
use crate::dialect::Dialect;
use crate::link::KeyedLink;
use crate::sql::{Bind, Sql};

/// A test that an index can serve, and that few rows are likely to pass. A flag, a NULL or an enum may
/// pass most of the table, for which the scan that PostgreSQL would choose alone is the quicker.
enum Lookup<'f> {
    Values(&'f Column, &'f [Operand]),
    Keys(KeyedLink, &'f Column, &'f [Operand]),
}

impl Lookup<'_> {
    fn is_by_keys(&self) -> bool {
        matches!(self, Self::Keys(..))
    }
}

impl Writer<'_> {
    /// `None` where the filter needs no such condition, or has none.
    pub(super) fn candidates(&self, filter: &Filter) -> Option<Sql> {
        if self.dialect != Dialect::Postgres || !matches!(filter, Filter::Any(_)) {
            return None;
        }
        let (mut arrays, mut ways) = (Vec::new(), Vec::new());
        let mut lookups = self.lookups(filter)?;
        // In a scan, a row that passes by a column is then never looked for among the keys.
        lookups.sort_by_key(Lookup::is_by_keys);
        for lookup in lookups {
            ways.push(match lookup {
                Lookup::Values(list, values) if list.layout == Layout::Array => {
                    self.array_overlap(list, values)?
                }
                Lookup::Values(column, values) => self.roughly_among(column, values),
                Lookup::Keys(link, list, values) => {
                    let name = Sql::text(format!("acl_keys_{}", arrays.len()));
                    let keys = self.keys(&link, list, values)?;
                    arrays.push(Sql::fill("ARRAY({a}) AS {b}", &[&keys, &name]));
                    Sql::fill("{a} = ANY({b})", &[&Sql::text(link.outer), &name])
                }
            });
        }
        // Never true, and gone once its value is known. It makes a plan for any caller look too slow
        // to keep, as one that suits most would fetch every row of whoever sees half of the table.
        ways.push(Sql::fill("{a} = 0", &[&Sql::bind(Bind::Int(1))]));
        // `GROUP BY ()` proves that there is one row, so that the join may start from it.
        let template = "EXISTS (SELECT 1 FROM (SELECT {a} GROUP BY ()) AS acl_keys WHERE {b})";
        (!arrays.is_empty())
            .then(|| Sql::fill(template, &[&Sql::join(arrays, ", "), &Sql::any(ways)]))
    }

    /// Each row that passes the filter is found by one of these.
    fn lookups<'f>(&'f self, filter: &'f Filter) -> Option<Vec<Lookup<'f>>> {
        use {Operand::*, Relation::*};
        let (field, values) = match filter {
            Filter::Any(members) if members.len() <= CHAIN => {
                let each = members.iter().map(|it| self.lookups(it)).collect::<Option<Vec<_>>>()?;
                return Some(each.into_iter().flatten().collect());
            }
            // With a test beyond what the indexes answer, each row would be looked for in the array.
            Filter::All(members) => {
                let each = members.iter().rev().filter_map(|it| self.lookups(it));
                return each.max_by_key(|lookups| lookups.iter().any(Lookup::is_by_keys));
            }
            Filter::Test(Field(field), In | Overlaps, List(values)) => (field, &**values),
            Filter::Test(Field(field), Equal, value @ (Int(_) | String(_)))
            | Filter::Test(value @ (Int(_) | String(_)), In, Field(field)) => {
                (field, from_ref(value))
            }
            _ => return None,
        };
        let column = self.column(field).ok()?;
        Some(vec![match column.layout {
            Layout::Rows { from, link } => {
                Lookup::Keys(KeyedLink::read(from, link)?, column, values)
            }
            _ if column.field.variants.is_some() => return None,
            _ => Lookup::Values(column, values),
        }])
    }

    /// Selects the keys of the list's rows that have one of these values.
    fn keys(&self, link: &KeyedLink, list: &Column, values: &[Operand]) -> Option<Sql> {
        let items = self.items(list)?;
        let tests = link.tests.iter().map(|test| Sql::text(*test).parenthesised());
        let condition = Sql::all(tests.chain([self.roughly_among(&items.item, values)]));
        let inner = Sql::text(link.inner);
        Some(Sql::fill("SELECT {a} FROM {b} WHERE {c}", &[&inner, &items.from, &condition]))
    }
}
