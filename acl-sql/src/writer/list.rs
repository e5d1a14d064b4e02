//! Subqueries over the items of an object's list.
//!
//! Inside one over `rows`, that table could capture the name of another column of the object's. So of
//! two lists an array is the outer one, and a text that is searched for items must name its own table.
//! A NULL is not an item, so a subquery never makes its test NULL.

use std::collections::HashSet;

use acl_core::Operand;

use super::Writer;
use super::comparison::Side;
use crate::column::{Column, Layout, Scalar, Source};
use crate::dialect::{Dialect, ITEM, Search};
use crate::error::SqlError;
use crate::link::is_of_another_table;
use crate::sql::{Bind, Sql};

/// Beyond this many values, SQLite does better to read an object's rows than to look up each value.
const FEW_LOOKUPS: usize = 4;

/// A list as the rows of a table.
pub(super) struct Items {
    /// The item in one of those rows.
    pub(super) item: Column,
    pub(super) from: Sql,
    link: Option<Sql>,
    dialect: Dialect,
}

impl Items {
    pub(super) fn select(&self, what: &Sql, condition: Option<Sql>) -> Sql {
        let is_item = Sql::fill("{a} IS NOT NULL", &[&self.dialect.source(&self.item.source)]);
        let conditions = self.link.clone().into_iter().chain([is_item]).chain(condition);
        self.dialect.subquery(what, &self.from, &Sql::all(conditions))
    }

    /// Some item meets a condition on [`item`](Self::item).
    pub(super) fn any(&self, condition: Sql) -> Sql {
        Sql::fill("EXISTS {a}", &[&self.select(&Sql::text("1"), Some(condition))])
    }

    /// Every item meets a condition, which is never NULL.
    pub(super) fn all(&self, condition: &Sql) -> Sql {
        Sql::fill("NOT {a}", &[&self.any(Sql::fill("NOT ({a})", &[condition]))])
    }

    pub(super) fn count(&self) -> Sql {
        self.select(&Sql::text("COUNT(*)"), None)
    }

    fn count_distinct(&self, item: &Sql, condition: Option<Sql>) -> Sql {
        self.select(&Sql::fill("COUNT(DISTINCT {a})", &[item]), condition)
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
        match wanted {
            Side::Value(value) => self.has_any(list, std::slice::from_ref(value)),
            Side::Column(column) => {
                let items = self.items(list)?;
                let [outer, item] = self.comparable([column, &items.item]);
                Some(Sql::fill("{a} IN {b}", &[&outer, &items.select(&item, None)]))
            }
        }
    }

    /// The list has one of these values.
    fn has_any(&self, list: &Column, values: &[Operand]) -> Option<Sql> {
        let items = self.items(list)?;
        let mut is_wanted = self.among(&items.item, values);
        if self.dialect == Dialect::Sqlite && values.len() > FEW_LOOKUPS {
            // The plus keeps the test away from the indexes.
            is_wanted = Sql::fill("+({a})", &[&is_wanted]);
        }
        Some(match self.array_overlap(list, values) {
            Some(overlap) if list.kind != Scalar::Text => overlap,
            Some(overlap) => Sql::all([overlap, self.dialect.recheck(&items.any(is_wanted))]),
            None => items.any(is_wanted),
        })
    }

    /// Some item of the list is at this place in the text.
    pub(super) fn search_items(
        &self,
        place: Search,
        operand: &Operand,
        [text, list]: [Side<'_>; 2],
    ) -> Result<Option<Sql>, SqlError> {
        let Side::Column(list) = list else { return Ok(None) };
        if let (Side::Column(text), Layout::Rows { from, .. }, Some(field)) =
            (text, list.layout, operand.field())
            && !is_of_another_table(&text.source, from)
        {
            return Err(SqlError::Unqualified { name: field.name().into() });
        }
        let found =
            |items: Items| Some(items.any(self.search(place, [text, Side::Column(&items.item)])?));
        Ok(self.items(list).and_then(found))
    }

    pub(super) fn overlap(&self, sides: [Side<'_>; 2]) -> Option<Sql> {
        match sides {
            [Side::Column(list), Side::Value(Operand::List(values))] => self.has_any(list, values),
            [Side::Column(a), Side::Column(b)] => self.overlap_of_columns(a, b),
            _ => None,
        }
    }

    pub(super) fn subset(&self, sides: [Side<'_>; 2]) -> Option<Sql> {
        match sides {
            [Side::Column(list), Side::Value(Operand::List(values))] => {
                let items = self.items(list)?;
                Some(items.all(&self.among(&items.item, values)))
            }
            // The list has as many of the values as there are.
            [Side::Value(Operand::List(values)), Side::Column(list)] => {
                let items = self.items(list)?;
                let wanted = HashSet::<&Operand>::from_iter(values.iter()).len().try_into().ok()?;
                let [item, _] = self.comparable([&items.item; 2]);
                let found = items.count_distinct(&item, Some(self.among(&items.item, values)));
                Some(Sql::fill("{a} = {b}", &[&found, &Sql::bind(Bind::Int(wanted))]))
            }
            [Side::Column(a), Side::Column(b)] => self.subset_of_columns(a, b),
            _ => None,
        }
    }

    /// The item of `outer`, and the condition that it is in `inner`. INTERSECT and EXCEPT would need
    /// no nesting, but MariaDB fails when it runs them again for the next row.
    fn shared(&self, outer: &Items, inner: &Items) -> [Sql; 2] {
        let [own, other] = self.comparable([&outer.item, &inner.item]);
        let is_shared = Sql::fill("{a} IN {b}", &[&own, &inner.select(&other, None)]);
        [own, is_shared]
    }

    fn overlap_of_columns(&self, a: &Column, b: &Column) -> Option<Sql> {
        let (outer, inner) = if b.layout == Layout::Array { (b, a) } else { (a, b) };
        let (outer, inner) = (self.items(outer)?, self.items(inner)?);
        let [_, is_shared] = self.shared(&outer, &inner);
        Some(outer.any(is_shared))
    }

    fn subset_of_columns(&self, part: &Column, whole: &Column) -> Option<Sql> {
        let part_is_outer = part.layout == Layout::Array || whole.layout != Layout::Array;
        let (part, whole) = (self.items(part)?, self.items(whole)?);
        if part_is_outer {
            let [_, is_shared] = self.shared(&part, &whole);
            return Some(part.all(&is_shared));
        }
        let ([of_part, _], [of_whole, is_shared]) =
            (self.shared(&part, &whole), self.shared(&whole, &part));
        let counts =
            [part.count_distinct(&of_part, None), whole.count_distinct(&of_whole, Some(is_shared))];
        Some(Sql::fill("{a} = {b}", &counts.each_ref()))
    }
}
