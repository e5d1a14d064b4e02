//! A scope compares as text, whatever a JSON array holds.

use acl_core::{Acl, All, Roles};
use acl_sql::{Column, Columns, PushFilter};
use sqlx::{Connection, QueryBuilder, SqliteConnection};

#[tokio::test]
async fn a_ban_holds_on_a_number_in_a_json_array_on_sqlite() {
    let mut acl = Acl::new();
    acl.declare_scope_many("folder").unwrap().add_resource("files").unwrap();
    acl.add_role("admin").unwrap().add_role("banned").unwrap();
    acl.allow("admin", All, All).unwrap().forbid("banned", All, All).unwrap();
    let caller = Roles::new(["admin"]).with_roles_in("folder", 2, ["banned"]);
    let filter = acl.filter(&caller, "files", "read").unwrap();
    let columns = Columns::new().attribute("folder", Column::text("f.column1").array());

    let mut query = QueryBuilder::new(
        r#"SELECT f.column1 FROM (VALUES ('[1,2]'), ('["1","2"]'), ('[1,3]')) f WHERE "#,
    );
    query.push_filter(&filter, &columns).unwrap();
    let mut database = SqliteConnection::connect("sqlite::memory:").await.unwrap();
    let rows: Vec<String> = query.build_query_scalar().fetch_all(&mut database).await.unwrap();
    assert_eq!(rows, ["[1,3]"]);
}
