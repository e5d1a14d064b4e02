//! A column against one or more bound values.

use acl_core::Operand;

use super::{Lists, Writer};
use crate::column::{Column, Scalar, Source};
use crate::dialect::{Dialect, ITEM};
use crate::sql::{Bind, Part, Sql};
use crate::values::{fit, json_array};

impl Writer<'_> {
    pub(super) fn among(&self, column: &Column, values: &[Operand]) -> Sql {
        let values: Vec<_> =
            values.iter().filter_map(|value| fit(value, column.kind, self.dialect)).collect();
        let (name, dialect) = (self.name(column), self.dialect);
        match column.kind {
            _ if values.is_empty() => Sql::never(),
            Scalar::Uuid => self.one_of(&name, &values, Scalar::Uuid, &|it| dialect.uuid(it)),
            Scalar::Text if dialect == Dialect::MySql => self.among_mysql_texts(&name, &values),
            // No index serves an array's item, and SQLite would not take its 2 for the text `2`.
            Scalar::Text
                if dialect == Dialect::Sqlite && matches!(column.source, Source::Written(ITEM)) =>
            {
                self.one_of(&dialect.bytes(&name, Scalar::Text), &values, Scalar::Text, &Sql::clone)
            }
            Scalar::Text if !column.exact => self.among_texts(&name, &values),
            kind => self.one_of(&name, &values, kind, &Sql::clone),
        }
    }

    /// A text is compared as the database would, which an index can serve, and then byte for byte.
    fn among_texts(&self, name: &Sql, values: &[Bind]) -> Sql {
        let [indexed, exact] =
            [self.dialect.indexed_text(name), self.dialect.bytes(name, Scalar::Text)]
                .map(|left| self.one_of(&left, values, Scalar::Text, &Sql::clone));
        Sql::all([indexed, self.dialect.recheck(&exact)])
    }

    /// The same, where values have character sets and collations of their own.
    fn among_mysql_texts(&self, name: &Sql, values: &[Bind]) -> Sql {
        let bytes = |text: &Sql| self.dialect.bytes(text, Scalar::Text);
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
