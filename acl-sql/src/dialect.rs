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
            Source::InTable(table, name) => format!("{}.{}", self.table(table), self.quoted(name)),
        })
    }

    /// A bare name may be a keyword, as `user` is. PostgreSQL would read it in lower case.
    fn table(self, written: &str) -> String {
        match self {
            _ if !written.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') => written.into(),
            Self::Postgres => self.quoted(&written.to_ascii_lowercase()),
            _ => self.quoted(written),
        }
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

    /// MariaDB's `IS NULL` also passes a zero date in a `NOT NULL` column.
    pub(crate) fn is_null(self, column: &Sql, kind: Scalar) -> Sql {
        let may_be_zero = self == Self::MySql && kind == Scalar::Timestamp;
        Sql::fill(if may_be_zero { "{a} <=> NULL" } else { "{a} IS NULL" }, &[column])
    }

    /// The type of a JSON value, in lower case.
    pub(crate) fn json_type(self, json: &Sql) -> Sql {
        self.pick(["jsonb_typeof({a})", "json_type({a})", "LOWER(JSON_TYPE({a}))"], &[json])
    }

    /// A text that is compared byte for byte.
    pub(crate) fn bytes(self, text: &Sql) -> Sql {
        let forms = [
            "CAST({a} AS text) COLLATE \"C\"",
            "CAST({a} AS TEXT) COLLATE BINARY",
            "CAST(CONVERT({a} USING utf8mb4) AS BINARY)",
        ];
        self.pick(forms, &[text])
    }

    /// The same for a column, as the application sees it in a string.
    pub(crate) fn stored_text(self, column: &Sql, kind: Scalar) -> Sql {
        // Drivers return a `char(n)` with the padding that the cast takes off, and that `concat` keeps.
        let padded = "CAST({a} AS text) || substr(concat({a}), length(CAST({a} AS text)) + 1)";
        self.bytes(&match kind {
            Scalar::Uuid => self.uuid_text(column),
            Scalar::Text => self.pick([padded, "{a}", "{a}"], &[column]),
            // Never NULL where the column is not, as the subqueries over a list require.
            Scalar::Integer => self.pick(
                [
                    "COALESCE(CAST({b} AS text), CAST({a} AS text))",
                    "COALESCE({b}, {a})",
                    "COALESCE({b}, CONCAT({a} + 0))",
                ],
                &[column, &self.whole_number(column)],
            ),
            _ => self.pick(["{a}", "{a}", "{a} + 0"], &[column]),
        })
    }

    /// A number in a form whose text is an integer's, where the column's own may be `1.00`, `001`,
    /// `1e+06` or `-0`. It is NULL for one that has no such form.
    pub(crate) fn whole_number(self, column: &Sql) -> Sql {
        let forms = [
            // As a float, the largest `bigint` is 2^63, which the cast refuses. The first bound only
            // spares an integer column the conversion to `numeric`. NaN is above both.
            "CASE WHEN {a} = trunc({a}) AND {a} >= -9223372036854775808 \
             AND ({a} < 9223372036854775807 OR {a} < 9223372036854775808) THEN CAST({a} AS bigint) END",
            "CASE WHEN typeof({a}) <> 'real' THEN {a} WHEN {a} = CAST({a} AS INTEGER) THEN CAST({a} AS INTEGER) END",
            // A cast to DECIMAL would round a float to 17 digits.
            "CASE WHEN {a} >= -9223372036854775808 AND {a} < 9223372036854775808 \
             AND {a} = CAST({a} AS SIGNED) THEN CONCAT(CAST({a} AS SIGNED)) END",
        ];
        self.pick(forms, &[column])
    }

    /// A UUID column in lower case with hyphens.
    pub(crate) fn uuid_text(self, column: &Sql) -> Sql {
        let forms = [
            "{a}",
            "lower(substr(hex({a}), 1, 8) || '-' || substr(hex({a}), 9, 4) || '-' || substr(hex({a}), 13, 4) \
             || '-' || substr(hex({a}), 17, 4) || '-' || substr(hex({a}), 21))",
            "LOWER(INSERT(INSERT(INSERT(INSERT(HEX({a}), 9, 0, '-'), 14, 0, '-'), 19, 0, '-'), 24, 0, '-'))",
        ];
        self.pick(forms, &[column])
    }

    /// A UUID column holds a UUID as sqlx stores one, and not its text, say.
    pub(crate) fn is_uuid(self, column: &Sql) -> Sql {
        let sqlite = "typeof({a}) = 'blob' AND length({a}) = 16";
        self.pick(["{a} IS NOT NULL", sqlite, "LENGTH(HEX({a})) = 32"], &[column])
    }

    /// These [`bytes`](Self::bytes) are a UUID in lower case with hyphens.
    pub(crate) fn is_uuid_text(self, text: &Sql) -> Sql {
        let groups = [8, 4, 4, 4, 12].map(|digits| "[0-9a-f]".repeat(digits));
        let pattern = Sql::text(format!("'{}'", groups.join("-")));
        let mysql = "LENGTH({a}) = 36 AND {a} REGEXP CAST({b} AS BINARY)";
        self.pick(["{a} SIMILAR TO {b}", "{a} GLOB {b}", mysql], &[text, &pattern])
    }

    /// Two texts with `/:` between them.
    pub(crate) fn joined(self, left: &Sql, right: &Sql) -> Sql {
        let standard = "({a} || '/:' || {b})";
        self.pick([standard, standard, "CONCAT({a}, '/:', {b})"], &[left, right])
    }

    /// The aggregate that makes a JSON array of an item. MariaDB cuts a long one to within a
    /// character of its limit, and closes it again. Such a list becomes a text that is no JSON.
    pub(crate) fn json_array(self, item: &Sql) -> Sql {
        let mysql = "CASE WHEN COUNT(*) = 0 THEN '[]' WHEN JSON_LENGTH({b}) = COUNT(*) \
            AND LENGTH({b}) + 4 NOT BETWEEN @@group_concat_max_len AND @@group_concat_max_len + 8 THEN {b} \
            ELSE 'the list is longer than group_concat_max_len' END";
        let all = Sql::fill("JSON_ARRAYAGG({a})", &[item]);
        self.pick(["json_agg({a})", "json_group_array({a})", mysql], &[item, &all])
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
            THEN unixepoch(upper(substr({a}, 1, {c})) || {d}) * 1000000 \
            + CAST(substr(substr({a}, 21, max(length({a}) - 20 - length({b}), 0)) || '000000', 1, 6) AS INTEGER) END";
        let clock_end = Sql::fill("iif(substr({a}, 17, 1) = ':', 19, 16)", &[column]);
        let zone = Sql::fill("ltrim(substr({a}, {b} + 1), '.0123456789')", &[column, &clock_end]);
        // Drivers also read `+0500` and `+05`, which SQLite does not.
        let with_colon = "CASE WHEN {a} GLOB '*:*[+-][0-9][0-9][0-9][0-9]' \
            THEN substr({b}, -2, -99) || ':' || substr({a}, -2) \
            WHEN {a} GLOB '*:*[+-][0-9][0-9]' THEN {b} || ':00' ELSE {b} END";
        let offset = Sql::fill(with_colon, &[column, &zone]);
        let mysql = "TIMESTAMPDIFF(MICROSECOND, '1970-01-01 00:00:00', {a})";
        self.pick([postgres, sqlite, mysql], &[column, &zone, &clock_end, &offset])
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
