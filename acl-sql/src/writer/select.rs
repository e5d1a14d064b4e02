//! An attribute as a value to select, so that an object is loaded from where its list looks.

use super::{Lists, Writer};
use crate::column::{Column, Layout, Scalar};
use crate::columns::Columns;
use crate::dialect::Dialect;
use crate::error::SqlError;
use crate::sql::{Part, Sql};

impl Columns {
    /// Writes the SQL that selects an attribute, for the query that loads an object. A check then
    /// sees the same shares as a list, because their `link` is written only once.
    ///
    /// A list in `rows` is an array in PostgreSQL, and a JSON array in the other databases. Its
    /// items are in no set order, and it is NULL where it is not [`present`](Column::present). The
    /// text has no placeholders, so it suits sqlx's `push`, diesel's `sql` and any other library.
    ///
    /// ```
    /// use acl_sql::{Column, Columns, Dialect};
    ///
    /// let teams = Column::integer("s.team").in_rows("shares s", "s.doc = d.id");
    /// assert_eq!(
    ///     Columns::new().attribute("teams", teams).select("teams", Dialect::Postgres)?,
    ///     "ARRAY(SELECT s.team FROM shares s WHERE (s.doc = d.id) AND s.team IS NOT NULL)",
    /// );
    /// # Ok::<(), acl_sql::SqlError>(())
    /// ```
    pub fn select(&self, attribute: &str, dialect: Dialect) -> Result<String, SqlError> {
        let Some(column) = self.named(attribute)? else { return Ok("NULL".into()) };
        let sql = Writer { columns: self, dialect, lists: Lists::Inline }.value(column);
        let text = |part| match part {
            Part::Text(text) => Ok(text),
            Part::Bind(_) | Part::Array(_) => Err(SqlError::unsupported(attribute)),
        };
        sql.0.into_iter().map(text).collect()
    }
}

impl Writer<'_> {
    fn value(&self, column: &Column) -> Sql {
        let value = match self.items(column) {
            Some(items) if column.layout != Layout::Array => {
                let item = self.name(&items.item);
                match (self.dialect, column.kind) {
                    (Dialect::Postgres, _) => Sql::fill("ARRAY{a}", &[&items.select(&item, None)]),
                    // JSON has no bytes.
                    (dialect, Scalar::Uuid) => {
                        items.select(&dialect.json_array(&dialect.uuid_text(&item)), None)
                    }
                    (dialect, _) => items.select(&dialect.json_array(&item), None),
                }
            }
            _ => self.name(column),
        };
        match self.stated_presence(column) {
            Some(present) => Sql::fill("CASE WHEN {a} THEN {b} END", &[&present, &value]),
            None => value,
        }
    }
}
