//! The condition among the other parameters of a tokio-postgres query.

use acl_sql::{Dialect, ToCondition};
use tokio_postgres::{Client, NoTls};

use crate::notes::{readable_by, temporary_table};
use crate::servers::url;

pub async fn connect() -> Client {
    let (client, connection) =
        tokio_postgres::connect(&url(Dialect::Postgres), NoTls).await.unwrap();
    tokio::spawn(connection);
    client
}

#[test]
fn its_placeholders_and_values_follow_those_of_the_query() {
    let filtered = readable_by(7);
    let alone = filtered.postgres_condition(&[]).unwrap();
    assert_eq!(
        alone.to_string(),
        r#"(("notes"."shared") OR ("notes"."author" = CAST($1 AS bigint)))"#
    );
    let third = filtered.postgres_condition(&[&"menu", &true]).unwrap();
    assert_eq!(third.to_string(), alone.to_string().replace("$1", "$3"));
    assert_eq!(format!("{:?}", third.params()), r#"["menu", true, 7]"#);
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
async fn it_compares_a_narrower_column_in_a_spawned_task() {
    let task = tokio::spawn(async {
        let (client, title) = (connect().await, String::from("menu"));
        client.batch_execute(&temporary_table()).await.unwrap();
        let allowed = readable_by(7).postgres_condition(&[&title]).unwrap();
        let sql = format!("SELECT id FROM notes WHERE {allowed} AND title = $1 ORDER BY id");
        client.query(&sql, &allowed.params()).await.unwrap()
    });
    assert_eq!(Vec::from_iter(task.await.unwrap().iter().map(|row| row.get::<_, i64>(0))), [4, 6]);
}
