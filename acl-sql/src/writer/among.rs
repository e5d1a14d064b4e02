//! A column against one or more bound values.

use acl_core::Operand;

use super::{Lists, Writer};
use crate::column::{Column, Layout, Scalar, Source};
use crate::dialect::{Dialect, ITEM};
use crate::sql::{Bind, Part, Sql};
use crate::values::{fit, json_array};

/// PostgreSQL compares each item of an array with each of these, where no index does it.
const OVERLAP_VALUES: usize = 128;

impl Writer<'_> {
    pub(super) fn among(&self, column: &Column, values: &[Operand]) -> Sql {
        let values = self.stored(column, values);
        let (name, dialect) = (self.name(column), self.dialect);
        let exactly = || {
            let text = dialect.stored_text(&name, Scalar::Text);
            self.one_of(&text, &values, Scalar::Text, &Sql::clone)
        };
        match column.kind {
            _ if values.is_empty() => Sql::never(),
            Scalar::Uuid => self.one_of(&name, &values, Scalar::Uuid, &|it| dialect.uuid(it)),
            Scalar::Text if dialect == Dialect::MySql => self.among_mysql_texts(&name, &values),
            // No index serves an array's item, and SQLite would not take its 2 for the text `2`.
            Scalar::Text
                if dialect == Dialect::Sqlite && matches!(column.source, Source::Written(ITEM)) =>
            {
                exactly()
            }
            Scalar::Text if !column.exact => {
                Sql::all([self.among_indexed_texts(&name, &values), dialect.recheck(&exactly())])
            }
            kind => self.one_of(&name, &values, kind, &Sql::clone),
        }
    }

    /// Passes all that [`among`](Self::among) does, with no test that an index leaves open.
    pub(super) fn roughly_among(&self, column: &Column, values: &[Operand]) -> Sql {
        let stored = self.stored(column, values);
        let is_compared_twice = column.kind == Scalar::Text && !column.exact && !stored.is_empty();
        if is_compared_twice && self.dialect == Dialect::Postgres {
            self.among_indexed_texts(&self.name(column), &stored)
        } else {
            self.among(column, values)
        }
    }

    /// A PostgreSQL array has one of these values, as a GIN index can tell. Texts are compared under
    /// the column's collation. `None` for any other list, and for too many values.
    pub(super) fn array_overlap(&self, list: &Column, values: &[Operand]) -> Option<Sql> {
        let is_array = list.layout == Layout::Array && self.dialect == Dialect::Postgres;
        let values =
            (is_array && values.len() <= OVERLAP_VALUES).then(|| self.stored(list, values));
        let values = self.with_unpadded(&values.filter(|it| !it.is_empty())?);
        let bound_as = Sql::text(if list.kind == Scalar::Integer { "bigint" } else { "text" });
        // sea-query would leave the placeholders in `ARRAY[..]` unfilled.
        let array = if self.lists == Lists::Arrays {
            Sql(vec![Part::Array(values[..].into())])
        } else {
            let cast =
                |it: &Bind| Sql::fill("CAST({a} AS {b})", &[&Sql::bind(it.clone()), &bound_as]);
            let empty = Sql::fill("CAST(NULL AS {a}[])", &[&bound_as]);
            Sql::join([empty].into_iter().chain(values.iter().map(cast)), " || ")
        };
        let all_fit = |bits: u32| {
            values.iter().all(|it| matches!(it, Bind::Int(n) if matches!(n >> (bits - 1), 0 | -1)))
        };
        // The operator wants one type on both sides, and the column's is not known. A CASE gives both
        // the wider one, and is gone before an index is chosen. The sum is not of the column's domain,
        // which might refuse a value. `intarray` has a `&&` of its own.
        let widened = "CASE WHEN TRUE THEN {a} ELSE ARRAY[({a})[1] + CAST(0 AS {c})] END \
            OPERATOR(pg_catalog.&&) \
            CASE WHEN FALSE THEN ARRAY[({a})[1] + CAST(0 AS {c})] ELSE CAST({b} AS {c}[]) END";
        let cast = "CAST({a} AS {c}[]) && CAST({b} AS {c}[])";
        let (template, item_type) = match list.kind {
            Scalar::Integer if all_fit(16) => (widened, "smallint"),
            Scalar::Integer if all_fit(32) => (widened, "integer"),
            Scalar::Integer => (widened, "bigint"),
            Scalar::Uuid => (cast, "uuid"),
            _ => (cast, "text"),
        };
        let name = self.name(list);
        // Always true, and gone once its value is known. A plan that is kept for any values would
        // expect a match in every hundredth row, and so read the whole table for a page.
        let rare =
            Sql::fill("COALESCE({a}, cardinality({b})) = 1", &[&Sql::bind(Bind::Int(1)), &name]);
        Some(Sql::all([Sql::fill(template, &[&name, &array, &Sql::text(item_type)]), rare]))
    }

    /// Those of the values that the column can hold, as it holds them.
    fn stored(&self, column: &Column, values: &[Operand]) -> Vec<Bind> {
        let fitting = |value: &Operand| fit(value, column.kind, self.dialect);
        if column.field.spellings.is_empty() {
            return values.iter().filter_map(fitting).collect();
        }
        let texts = values.iter().flat_map(|value| match value {
            Operand::String(label) => column.field.spellings_of(label),
            _ => Vec::new(),
        });
        texts.filter_map(|text| fitting(&Operand::String(text.into()))).collect()
    }

    /// A text as the database would compare it, which an index can serve.
    fn among_indexed_texts(&self, name: &Sql, values: &[Bind]) -> Sql {
        let (text, values) = (self.dialect.indexed_text(name), self.with_unpadded(values));
        self.one_of(&text, &values, Scalar::Text, &Sql::clone)
    }

    /// PostgreSQL's `char(n)` loses its padding when it is cast to text.
    fn with_unpadded(&self, values: &[Bind]) -> Vec<Bind> {
        let unpadded = values.iter().filter_map(|value| match value {
            Bind::Text(text) if self.dialect == Dialect::Postgres && text.ends_with(' ') => {
                Some(Bind::Text(text.trim_end_matches(' ').into()))
            }
            _ => None,
        });
        values.iter().cloned().chain(unpadded).collect()
    }

    /// The same, where values have character sets and collations of their own.
    fn among_mysql_texts(&self, name: &Sql, values: &[Bind]) -> Sql {
        let bytes = |text: &Sql| self.dialect.bytes(text);
        // A JSON table's text has another collation than the column, so no index can serve. MariaDB
        // would also read all of it again for each row, unless its values have a short fixed length.
        if self.lists == Lists::Json && values.len() > 1 {
            let digest = |text: &Sql| Sql::fill("UNHEX(SHA2({a}, 256))", &[&bytes(text)]);
            return self.one_of(&digest(name), values, Scalar::Text, &digest);
        }
        // ASCII is left plain, so that an index on a column of another character set serves it.
        let is_ascii = values.iter().all(|it| matches!(it, Bind::Text(text) if text.is_ascii()));
        let text = |it: &Sql| if is_ascii { it.clone() } else { self.dialect.beyond_ascii(it) };
        Sql::all([
            self.one_of(name, values, Scalar::Text, &text),
            self.one_of(&bytes(name), values, Scalar::Text, &bytes),
        ])
    }

    fn one_of(
        &self,
        left: &Sql,
        values: &[Bind],
        kind: Scalar,
        convert: &dyn Fn(&Sql) -> Sql,
    ) -> Sql {
        let bound = |value: &Bind| convert(&Sql::bind(value.clone()));
        match (values, self.lists) {
            ([one], _) => Sql::fill("{a} = {b}", &[left, &bound(one)]),
            (_, Lists::Inline) => {
                Sql::fill("{a} IN ({b})", &[left, &Sql::join(values.iter().map(bound), ", ")])
            }
            (_, Lists::Json) => {
                let rows = self.dialect.value_rows(&Sql::bind(json_array(values)), kind);
                Sql::fill(
                    "{a} IN (SELECT {b} FROM {c})",
                    &[left, &convert(&Sql::text(ITEM)), &rows],
                )
            }
            (_, Lists::Arrays) => {
                let template = if kind == Scalar::Uuid {
                    "{a} = ANY(CAST((SELECT CAST({b} AS uuid[])) AS uuid[]))"
                } else {
                    "{a} = ANY({b})"
                };
                Sql::fill(template, &[left, &Sql(vec![Part::Array(values.into())])])
            }
        }
    }
}
