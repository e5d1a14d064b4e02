//! What the databases spell differently.

use crate::column::{Scalar, Source};
use crate::sql::Sql;

/// The database for which SQL is written.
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
            Source::Computed(sql) => return sql.clone(),
            Source::Written(sql) if is_name(sql) => (*sql).to_owned(),
            Source::Written(sql) => format!("({sql})"),
            Source::Named(name) => self.quoted(name),
            Source::InTable(table, name) => format!("{table}.{}", self.quoted(name)),
        })
    }

    /// SQLite takes a name in double quotes for a string if there is no such column.
    fn quoted(self, name: &str) -> String {
        match self {
            Self::Postgres => format!("\"{}\"", name.replace('"', "\"\"")),
            _ => format!("`{}`", name.replace('`', "``")),
        }
    }

    /// A text column as an index on it knows it.
    pub(crate) fn indexed_text(self, column: &Sql) -> Sql {
        self.pick(["CAST({a} AS text)", "{a}", "{a}"], &[column])
    }

    /// A condition that nearly always holds where it is asked. PostgreSQL would multiply in its odds,
    /// expect almost no rows and pick another plan; it takes `<>` on what it cannot see into as nearly
    /// always true.
    pub(crate) fn recheck(self, condition: &Sql) -> Sql {
        self.pick(["CAST({a} AS integer) <> 0", "{a}", "{a}"], &[condition])
    }

    /// A text to compare with a column of any character set. MySQL converts a plain value to the
    /// column's set, and fails if that cannot hold it. With a collation named it converts the column
    /// instead, and an index on one in `utf8mb4` still serves.
    pub(crate) fn beyond_ascii(self, text: &Sql) -> Sql {
        self.pick(["{a}", "{a}", "CONVERT({a} USING utf8mb4) COLLATE utf8mb4_bin"], &[text])
    }

    /// A subquery that reads the outer row. MariaDB reuses its answer for rows that are equal under
    /// their collations, as `alice` and `ALICE` are, unless it has a random part.
    pub(crate) fn subquery(self, select: &Sql, from: &Sql, condition: &Sql) -> Sql {
        let plain = "(SELECT {a} FROM {b} WHERE {c})";
        let uncached = "(SELECT {a} FROM {b} WHERE {c} AND RAND() < 2)";
        self.pick([plain, plain, uncached], &[select, from, condition])
    }

    /// The type of a JSON value, in lower case.
    pub(crate) fn json_type(self, json: &Sql) -> Sql {
        self.pick(["jsonb_typeof({a})", "json_type({a})", "LOWER(JSON_TYPE({a}))"], &[json])
    }

    /// The value as the application sees it in a string, compared byte for byte.
    pub(crate) fn bytes(self, value: &Sql, kind: Scalar) -> Sql {
        let text = match kind {
            Scalar::Uuid => self.pick(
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

    /// A timestamp column as microseconds since 1970, whatever the session's zone. It is NULL where
    /// the column holds no instant.
    pub(crate) fn micros(self, column: &Sql) -> Sql {
        let postgres = "CASE WHEN abs(EXTRACT(EPOCH FROM {a})) < 1e12 THEN CAST(EXTRACT(EPOCH FROM {a}) * 1000000 AS bigint) END";
        // SQLite's own functions round to the millisecond, so the fraction is read apart. They also
        // take `now`, a number, 30 February and the hour 24, which the test of the text keeps out.
        let sqlite = "CASE WHEN typeof({a}) = 'integer' THEN {a} * 1000000 \
            WHEN typeof({a}) = 'text' AND date(substr({a}, 1, 10), '+0 days') = substr({a}, 1, 10) AND substr({a}, 12, 2) < '24' \
            THEN unixepoch(upper(substr({a}, 1, 19)) || {b}) * 1000000 \
            + CAST(substr(substr({a}, 21, max(length({a}) - 20 - length({b}), 0)) || '000000', 1, 6) AS INTEGER) END";
        let zone = Sql::fill("ltrim(substr({a}, 20), '.0123456789')", &[column]);
        let mysql = "TIMESTAMPDIFF(MICROSECOND, '1970-01-01 00:00:00', {a})";
        self.pick([postgres, sqlite, mysql], &[column, &zone])
    }

    /// Seconds since 1970 as a value to compare with a timestamp column itself. That is off by the
    /// session's zone for some types of column. SQLite's forms have no common order.
    pub(crate) fn rough_instant(self, seconds: &Sql) -> Option<Sql> {
        let template = match self {
            Self::Postgres => "to_timestamp(CAST({a} AS bigint))",
            Self::Sqlite => return None,
            Self::MySql => "TIMESTAMPADD(SECOND, {a}, TIMESTAMP '1970-01-01 00:00:00')",
        };
        Some(Sql::fill(template, &[seconds]))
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

    /// A JSON array of bound values, as a table whose column is [`ITEM`]. UUIDs are their digits.
    pub(crate) fn value_rows(self, json: &Sql, kind: Scalar) -> Sql {
        match (self, kind) {
            (Self::Postgres, Scalar::Integer) => Sql::fill(
                "(SELECT CAST(jsonb_array_elements_text(CAST({a} AS jsonb)) AS bigint) AS acl_item) AS acl_items",
                &[json],
            ),
            (Self::Postgres, _) => Sql::fill(
                "jsonb_array_elements_text(CAST({a} AS jsonb)) AS acl_items (acl_item)",
                &[json],
            ),
            (Self::Sqlite, _) => json_each(json),
            (Self::MySql, Scalar::Integer) => json_table(json, "BIGINT"),
            // MariaDB indexes a subquery's result only if it is short.
            (Self::MySql, Scalar::Uuid) => json_table(json, "CHAR(32) CHARACTER SET ascii"),
            (Self::MySql, _) => json_table(json, ANY_TEXT),
        }
    }

    /// The same for a column that holds a list.
    pub(crate) fn array_rows(self, column: &Sql, kind: Scalar) -> Sql {
        match (self, kind) {
            (Self::Postgres, _) => Sql::fill("unnest({a}) AS acl_items (acl_item)", &[column]),
            (Self::Sqlite, _) => json_each(column),
            // BIGINT would turn every larger number into its own largest.
            (Self::MySql, Scalar::Integer) => json_table(column, "DECIMAL(65)"),
            (Self::MySql, _) => json_table(column, ANY_TEXT),
        }
    }
}

pub(crate) const ITEM: &str = "acl_item";
const ANY_TEXT: &str = "LONGTEXT CHARACTER SET utf8mb4";

/// The inner SELECT keeps json_each's own columns from hiding the application's.
fn json_each(json: &Sql) -> Sql {
    Sql::fill(
        "(SELECT value AS acl_item FROM (SELECT {a} AS acl_json), json_each(acl_json)) AS acl_items",
        &[json],
    )
}

fn json_table(json: &Sql, item_type: &'static str) -> Sql {
    Sql::fill(
        "JSON_TABLE({a}, '$[*]' COLUMNS (acl_item {b} PATH '$')) AS acl_items",
        &[json, &Sql::text(item_type)],
    )
}
