//! The random rows in tables, whose collations ignore case, accents or final spaces.

use acl_sql::Dialect;
use serde_json::{Value, json};

use crate::database::Database;
use crate::rows::Row;

const POSTGRES: &str = "
    CREATE COLLATION pg_temp.loose (provider = icu, locale = 'und-u-ks-level1-ka-shifted', deterministic = false);
    CREATE TEMPORARY TABLE issues (id bigint, org text COLLATE pg_temp.loose, s varchar(20) COLLATE pg_temp.loose, t text,
        u uuid, team integer, n bigint, m smallint, b boolean, c boolean, path text[] COLLATE pg_temp.loose, marks bigint[]);
    CREATE TEMPORARY TABLE members (issue bigint, login text COLLATE pg_temp.loose)";
const SQLITE: &str = "
    CREATE TABLE issues (id INTEGER, org TEXT COLLATE RTRIM, s TEXT COLLATE NOCASE, t TEXT, u BLOB, team INTEGER,
        n INTEGER, m INTEGER, b BOOLEAN, c BOOLEAN, path TEXT, marks TEXT);
    CREATE TABLE members (issue INTEGER, login TEXT COLLATE NOCASE)";
const MYSQL: &str = "
    CREATE TABLE issues (id BIGINT, org VARCHAR(20) COLLATE utf8mb4_bin, s TEXT COLLATE utf8mb4_unicode_ci, t VARCHAR(20),
        u BINARY(16), team INT, n BIGINT, m SMALLINT, b BOOLEAN, c BOOLEAN, path JSON, marks JSON);
    CREATE TABLE members (issue BIGINT, login VARCHAR(20))";

impl Database {
    pub async fn holding(dialect: Dialect, rows: &[Row]) -> Self {
        let mut statements = vec![String::from(match dialect {
            Dialect::Postgres => POSTGRES,
            Dialect::Sqlite => SQLITE,
            _ => MYSQL,
        })];
        for Row { id, texts: [org, s, t, u], numbers, flags, members, tags, marks, .. } in rows {
            let ([team, n, m], [b, c]) = (numbers, flags);
            let mut own =
                literals(json!([id, org, s, t, u, team, n, m, b, c, tags, marks]), dialect);
            if dialect != Dialect::Postgres {
                own[4] = format!("unhex(replace({}, '-', ''))", own[4]);
            }
            statements.push(format!("INSERT INTO issues VALUES ({})", own.join(", ")));
            statements.extend(members.iter().map(|it| insert("members", json!([id, it]), dialect)));
        }
        let mut database = Self::empty(dialect).await;
        database.run(&statements.join(";\n")).await;
        database
    }
}

pub fn insert(table: &str, values: Value, dialect: Dialect) -> String {
    format!("INSERT INTO {table} VALUES ({})", literals(values, dialect).join(", "))
}

/// Each of a JSON array's values in SQL. No text in a list has a bracket.
fn literals(values: Value, dialect: Dialect) -> Vec<String> {
    let backslash = if dialect == Dialect::MySql { r"\\" } else { r"\" };
    let quoted = |text: &str| format!("'{}'", text.replace('\'', "''").replace('\\', backslash));
    let literal = |value: &Value| match value {
        Value::String(text) => quoted(text),
        Value::Array(_) if dialect == Dialect::Postgres => {
            quoted(&value.to_string().replace('[', "{").replace(']', "}"))
        }
        Value::Array(_) => quoted(&value.to_string()),
        _ => value.to_string(),
    };
    values.as_array().unwrap().iter().map(literal).collect()
}
