//! What `Columns::select` loads is what the object has.

use acl_core::{Filter, Resource};
use acl_sql::{Column, Columns, Dialect, SqlError};
use serde_json::{Value, json};

use crate::awkward_rows::{Issue, seeded};
use crate::database::Database;
use crate::rows::UUIDS;

crate::on_every_database!(
    a_selected_attribute_has_the_value_that_a_list_filters_by,
    a_list_of_uuids_is_selected_as_their_texts
);

/// Each row's value for an attribute, as JSON.
async fn selected(database: &mut Database, columns: &Columns, name: &str) -> Vec<Option<String>> {
    let sql = match database {
        Database::Postgres(_) => {
            format!("CAST(to_json({}) AS text)", columns.select(name, Dialect::Postgres).unwrap())
        }
        Database::Sqlite(_) => columns.select(name, Dialect::Sqlite).unwrap(),
        Database::MySql(_) => columns.select(name, Dialect::MySql).unwrap(),
    };
    let query = [&format!("SELECT {sql} FROM issues WHERE "), " ORDER BY id"];
    database.texts(query, &Filter::Everything, columns, 0).await
}

/// The items without the nulls, or `None` for a missing list.
fn sorted(list: &Value) -> Option<Vec<&str>> {
    let mut items = Vec::from_iter(list.as_array()?.iter().filter_map(Value::as_str));
    items.sort();
    Some(items)
}

async fn a_selected_attribute_has_the_value_that_a_list_filters_by(dialect: Dialect) {
    let (issues, mut database) = seeded(dialect).await;
    let lists =
        |it: &Issue| json!([it.shared, it.mates, it.watchers, it.members, it.readers, it.tags]);
    let names = ["shared", "mates", "watchers", "members", "readers", "tags"];
    for (at, name) in names.into_iter().enumerate() {
        let found = selected(&mut database, &Columns::of::<Issue>(), name).await;
        assert_eq!(found.len(), issues.len());
        for (json, issue) in found.iter().zip(&issues) {
            let list: Value = serde_json::from_str(json.as_deref().unwrap_or("null")).unwrap();
            assert_eq!(sorted(&list), sorted(&lists(issue)[at]), "{name} of {issue:?}");
        }
    }
}

async fn a_list_of_uuids_is_selected_as_their_texts(dialect: Dialect) {
    let (table, kind, value) = match dialect {
        Dialect::Postgres => ("TEMPORARY TABLE", "uuid", format!("'{}'", UUIDS[0])),
        _ => ("TABLE", "BINARY(16)", format!("x'{}'", UUIDS[0].replace('-', ""))),
    };
    let mut database = Database::empty(dialect).await;
    let tables = format!(
        "CREATE {table} issues (id INTEGER); CREATE {table} shares (issue INTEGER, team {kind});
        INSERT INTO issues VALUES (1), (2); INSERT INTO shares VALUES (1, {value}), (2, NULL)"
    );
    database.run(&tables).await;
    let teams = Column::uuid("s.team").in_rows("shares s", "s.issue = issues.id");
    let found = selected(&mut database, &Columns::new().attribute("teams", teams), "teams").await;
    assert_eq!(found, [json!([UUIDS[0]]), json!([])].map(|it| Some(it.to_string())));
}

#[tokio::test]
#[ignore = "needs a MariaDB server at MARIADB_URL"]
async fn a_list_that_mariadb_cuts_short_is_no_json() {
    let mut database = Database::empty(Dialect::MySql).await;
    let tables = "CREATE TABLE issues (id INT); CREATE TABLE bans (issue INT, number BIGINT, name TEXT);
        INSERT INTO issues VALUES (1); INSERT INTO bans VALUES (1, 1234567, 'é🙂'), (1, 1234567, '🙂é🙂')";
    database.run(tables).await;
    for (item, whole) in [
        (Column::integer("b.number"), json!([1234567, 1234567])),
        (Column::text("b.name"), json!(["é🙂", "🙂é🙂"])),
    ] {
        let columns =
            Columns::new().attribute("bans", item.in_rows("bans b", "b.issue = issues.id"));
        let mut outcomes = Vec::new();
        for limit in 4..40 {
            database.run(&format!("SET group_concat_max_len = {limit}")).await;
            let text = selected(&mut database, &columns, "bans").await.remove(0).unwrap();
            outcomes.push(serde_json::from_str::<Value>(&text).ok());
        }
        outcomes.dedup();
        assert_eq!(outcomes, [None, Some(whole)]);
    }
}

#[test]
fn an_attribute_with_no_column_cannot_be_selected_and_an_absent_one_is_null() {
    #[derive(Resource)]
    #[acl(resource = "issues", table = "i", absent = "team")]
    struct Issue {
        org: i64,
        tags: Vec<String>,
    }
    let select = |name| Columns::of::<Issue>().select(name, Dialect::Postgres);
    assert_eq!(select("org").unwrap(), r#""i"."org""#);
    assert_eq!(select("team").unwrap(), "NULL");
    assert!(matches!(select("tags"), Err(SqlError::FieldWithoutColumn { .. })));
    assert!(matches!(select("org; --"), Err(SqlError::Unmapped { .. })));
}
