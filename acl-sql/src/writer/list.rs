//! Subqueries over the items of an object's list.
//!
//! No other attribute's column is ever written inside one, where the list's table could capture its
//! name. A NULL is not an item, so a subquery never makes its test NULL.

use super::Writer;
use super::comparison::Side;
use crate::column::{Column, Layout, Scalar, Source};
use crate::dialect::{Dialect, ITEM};
use crate::sql::Sql;

/// A list as the rows of a table.
pub(super) struct Items {
    /// The item in one of those rows.
    pub(super) item: Column,
    from: Sql,
    link: Option<Sql>,
    dialect: Dialect,
}

impl Items {
    fn select(&self, what: &Sql, condition: Option<Sql>) -> Sql {
        let is_item = Sql::fill("{a} IS NOT NULL", &[&self.dialect.source(&self.item.source)]);
        let conditions = self.link.clone().into_iter().chain([is_item]).chain(condition);
        self.dialect.subquery(what, &self.from, &Sql::all(conditions))
    }

    /// Some item meets a condition on [`item`](Self::item).
    pub(super) fn any(&self, condition: Sql) -> Sql {
        Sql::fill("EXISTS {a}", &[&self.select(&Sql::text("1"), Some(condition))])
    }
}

impl Writer<'_> {
    /// `None` if the column is not a list.
    pub(super) fn items(&self, list: &Column) -> Option<Items> {
        let mut item = Column { layout: Layout::Single, present: None, ..list.clone() };
        let (from, link) = match list.layout {
            Layout::Single => return None,
            Layout::Rows { from, link } => (Sql::text(from), Some(Sql::text(link).parenthesised())),
            Layout::Array => {
                // JSON holds a UUID as text.
                if list.kind == Scalar::Uuid && list.is_json(self.dialect) {
                    item.kind = Scalar::Text;
                }
                (item.source, item.exact) = (Source::Written(ITEM), false);
                (self.dialect.array_rows(&self.name(list), item.kind), None)
            }
        };
        Some(Items { item, from, link, dialect: self.dialect })
    }

    pub(super) fn member(&self, wanted: Side<'_>, list: &Column) -> Option<Sql> {
        let items = self.items(list)?;
        Some(match wanted {
            Side::Value(value) => items.any(self.among(&items.item, std::slice::from_ref(value))),
            Side::Column(column) => {
                let [outer, item] = self.comparable([column, &items.item]);
                Sql::fill("{a} IN {b}", &[&outer, &items.select(&item, None)])
            }
        })
    }
}
