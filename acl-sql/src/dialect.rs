//! What the databases spell differently.

use crate::column::{Kind, Source};
use crate::sql::Sql;

/// A database's SQL.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// PostgreSQL, with placeholders such as `$1`.
    Postgres,
    /// SQLite 3.41 or later, with `?`.
    Sqlite,
    /// MariaDB 10.6 or later, and MySQL, with `?`.
    MySql,
}

#[derive(Clone, Copy)]
pub(crate) enum Search {
    Start,
    End,
    Anywhere,
}

impl Dialect {
    fn pick(self, [postgres, sqlite, mysql]: [&'static str; 3], arguments: &[&Sql]) -> Sql {
        Sql::fill([postgres, sqlite, mysql][self as usize], arguments)
    }

    pub(crate) fn source(self, source: &Source) -> Sql {
        let is_name = |sql: &str| sql.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
        Sql::text(match source {
            Source::Written(sql) if is_name(sql) => (*sql).to_owned(),
            Source::Written(sql) => format!("({sql})"),
            // SQLite takes a name in double quotes for a string if there is no such column.
            Source::Named(name) if self == Self::Postgres => {
                format!("\"{}\"", name.replace('"', "\"\""))
            }
            Source::Named(name) => format!("`{}`", name.replace('`', "``")),
        })
    }

    /// A text column as an index on it knows it.
    pub(crate) fn indexed_text(self, column: &Sql) -> Sql {
        self.pick(["CAST({a} AS text)", "{a}", "{a}"], &[column])
    }

    /// Two comparisons that nearly always agree. PostgreSQL would multiply their odds, expect almost no
    /// rows and pick another plan; it takes `<>` on what it cannot see into as nearly always true.
    pub(crate) fn and_recheck(self) -> &'static str {
        match self {
            Self::Postgres => "{a} AND CAST({b} AS integer) <> 0",
            _ => "{a} AND {b}",
        }
    }

    /// The value as the application sees it in a string, compared byte for byte.
    pub(crate) fn bytes(self, value: &Sql, kind: Kind) -> Sql {
        let text = match kind {
            Kind::Uuid => self.pick(
                [
                    "{a}",
                    "lower(substr(hex({a}), 1, 8) || '-' || substr(hex({a}), 9, 4) || '-' || substr(hex({a}), 13, 4) \
                     || '-' || substr(hex({a}), 17, 4) || '-' || substr(hex({a}), 21))",
                    "LOWER(INSERT(INSERT(INSERT(INSERT(HEX({a}), 9, 0, '-'), 14, 0, '-'), 19, 0, '-'), 24, 0, '-'))",
                ],
                &[value],
            ),
            _ => value.clone(),
        };
        let forms = [
            "CAST({a} AS text) COLLATE \"C\"",
            "CAST({a} AS TEXT) COLLATE BINARY",
            "CAST(CONVERT({a} USING utf8mb4) AS BINARY)",
        ];
        self.pick(forms, &[&text])
    }

    /// A UUID's hexadecimal digits as a UUID column holds them.
    pub(crate) fn uuid(self, digits: &Sql) -> Sql {
        self.pick(["CAST({a} AS uuid)", "unhex({a})", "UNHEX({a})"], &[digits])
    }

    /// With no `LIKE`, no character of the needle is special. SQLite's `length` stops at a NUL.
    pub(crate) fn search(self, place: Search, text: &Sql, needle: &Sql) -> Sql {
        let forms = match place {
            Search::Start => {
                ["starts_with({a}, {b})", "instr({a}, {b}) = 1", "LOCATE({b}, {a}) = 1"]
            }
            Search::Anywhere => {
                ["strpos({a}, {b}) > 0", "instr({a}, {b}) > 0", "LOCATE({b}, {a}) > 0"]
            }
            Search::End => [
                "right({a}, length({b})) = {b}",
                "substr(hex({a}), length(hex({a})) - length(hex({b})) + 1) = hex({b})",
                "RIGHT({a}, LENGTH({b})) = {b}",
            ],
        };
        self.pick(forms, &[text, needle])
    }

    /// The rows of a JSON array, as a table whose column is [`ITEM`].
    pub(crate) fn json_rows(self, json: &Sql, kind: Kind) -> Sql {
        // The inner SELECT keeps json_each's own columns from hiding the application's.
        let sqlite = "(SELECT value AS acl_item FROM (SELECT {a} AS acl_json), json_each(acl_json)) AS acl_items";
        let forms = match kind {
            Kind::Integer => [
                "(SELECT CAST(jsonb_array_elements_text(CAST({a} AS jsonb)) AS bigint) AS acl_item) AS acl_items",
                sqlite,
                "JSON_TABLE({a}, '$[*]' COLUMNS (acl_item BIGINT PATH '$')) AS acl_items",
            ],
            _ => [
                "jsonb_array_elements_text(CAST({a} AS jsonb)) AS acl_items (acl_item)",
                sqlite,
                "JSON_TABLE({a}, '$[*]' COLUMNS (acl_item LONGTEXT CHARACTER SET utf8mb4 PATH '$')) AS acl_items",
            ],
        };
        self.pick(forms, &[json])
    }

    /// The same for a column that holds a list.
    pub(crate) fn array_rows(self, column: &Sql, kind: Kind) -> Sql {
        match self {
            Self::Postgres => Sql::fill("unnest({a}) AS acl_items (acl_item)", &[column]),
            _ => self.json_rows(column, kind),
        }
    }
}

pub(crate) const ITEM: &str = "acl_item";
