//! The condition among the other parts of a diesel query.

use acl_sql::{Columns, Dialect, ToCondition};
use diesel::connection::{InstrumentationEvent, SimpleConnection};
use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Bool, Nullable, Text};
use diesel::sqlite::Sqlite;

use crate::notes::{TABLE, readable_by, temporary_table};
use crate::servers::url;

diesel::table! {
    notes (id) {
        id -> BigInt,
        title -> Text,
    }
}

fn connect() -> SqliteConnection {
    let mut connection = SqliteConnection::establish(":memory:").unwrap();
    connection.batch_execute(TABLE).unwrap();
    connection
}

#[test]
fn it_stays_whole_beside_other_conditions() {
    let (connection, allowed) = (&mut connect(), readable_by(7).diesel_condition().unwrap());
    let (ids, plan) = (notes::table.select(notes::id).order(notes::id), notes::title.eq("plan"));
    let found = [
        ids.filter(plan).filter(allowed.clone()).load::<i64>(connection),
        ids.filter(allowed.clone()).filter(plan).load(connection),
        ids.filter(allowed.clone().and(plan)).load(connection),
        ids.into_boxed().filter(allowed.clone()).filter(plan).load(connection),
        ids.filter(notes::id.lt(3)).or_filter(notes::id.eq(3)).filter(allowed).load(connection),
    ];
    assert_eq!(found.map(Result::unwrap), [[1, 3]; 5]);
}

/// The manual warns of this.
#[test]
fn an_or_filter_after_it_adds_rows_that_are_denied() {
    let allowed = readable_by(7).diesel_condition().unwrap();
    let query = notes::table.select(notes::id).filter(allowed).or_filter(notes::id.eq(2));
    assert_eq!(query.order(notes::id).load::<i64>(&mut connect()).unwrap(), [1, 2, 3, 4, 6]);
}

/// The manual warns of this too.
#[test]
fn an_or_in_raw_sql_adds_rows_that_are_denied_unless_it_is_bracketed() {
    let found = |text| {
        let query = notes::table.filter(sql::<Bool>(text)).select(notes::id);
        let query = query.filter(readable_by(7).diesel_condition().unwrap());
        query.load::<i64>(&mut connect()).unwrap()
    };
    assert!(found("title = 'menu' OR title = 'plan'").contains(&5));
    assert!(!found("(title = 'menu' OR title = 'plan')").contains(&5));
}

#[test]
fn it_can_be_boxed_counted_and_used_in_an_update_and_a_delete() {
    type Boxed = Box<dyn BoxableExpression<notes::table, Sqlite, SqlType = Nullable<Bool>>>;
    let allowed = || -> Boxed { Box::new(readable_by(7).diesel_condition::<Sqlite>().unwrap()) };
    let connection = &mut connect();
    assert_eq!(notes::table.filter(allowed()).count().get_result(connection), Ok(4_i64));
    let menus = notes::table.filter(notes::title.eq("menu")).filter(allowed());
    assert_eq!(diesel::update(menus).set(notes::title.eq("lunch")).execute(connection), Ok(2));
    assert_eq!(diesel::delete(notes::table.filter(allowed())).execute(connection), Ok(4));
    let left = notes::table.order(notes::id).load(connection);
    assert_eq!(left, Ok(vec![(2_i64, String::from("plan")), (5, "menu".into())]));
}

#[derive(acl_core::Resource)]
#[acl(resource = "notes", table = "notes")]
struct Shared {
    #[acl(column = "s.person", rows = "shares s", link = "s.note = notes.id")]
    readers: Vec<i64>,
}

const SHARES: &str = "CREATE TEMPORARY TABLE shares (note BIGINT, person BIGINT);
    INSERT INTO shares VALUES (1, 7), (1, NULL), (3, 8)";

#[test]
fn a_list_is_selected_as_json_on_sqlite() {
    let connection = &mut connect();
    connection.batch_execute(SHARES).unwrap();
    let readers = Columns::of::<Shared>().select("readers", Dialect::Sqlite).unwrap();
    let query = notes::table.select(sql::<Text>(&readers)).order(notes::id).limit(3);
    assert_eq!(query.load::<String>(connection).unwrap(), ["[7]", "[]", "[8]"]);
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
async fn a_list_is_selected_as_an_array_on_postgres() {
    use diesel_async::{AsyncConnection, AsyncPgConnection, SimpleAsyncConnection};
    let mut connection = AsyncPgConnection::establish(&url(Dialect::Postgres)).await.unwrap();
    connection.batch_execute(&format!("{}; {SHARES}", temporary_table())).await.unwrap();
    let readers = Columns::of::<Shared>().select("readers", Dialect::Postgres).unwrap();
    let query = notes::table.select(sql::<Array<BigInt>>(&readers)).order(notes::id).limit(3);
    let found = diesel_async::RunQueryDsl::load::<Vec<i64>>(query, &mut connection).await;
    assert_eq!(found.unwrap(), [vec![7], vec![], vec![8]]);
}

#[test]
fn its_statement_is_not_cached() {
    let (mut connection, (cached, events)) = (connect(), std::sync::mpsc::channel());
    connection.set_instrumentation(move |event: InstrumentationEvent<'_>| {
        if let InstrumentationEvent::CacheQuery { sql, .. } = event {
            cached.send(sql.to_owned()).unwrap();
        }
    });
    let ids = notes::table.select(notes::id).order(notes::id);
    for (user, expected) in [("nobody", &[3, 6][..]), ("7", &[1, 3, 4, 6]), ("8", &[2, 3, 5, 6])] {
        let allowed = readable_by(user).diesel_condition().unwrap();
        assert_eq!(ids.filter(allowed).load::<i64>(&mut connection).unwrap(), expected);
    }
    assert_eq!(events.try_iter().count(), 0);
    ids.load::<i64>(&mut connection).unwrap();
    assert_eq!(events.try_iter().count(), 1);
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
async fn it_is_numbered_among_the_values_of_a_boxed_query_in_a_spawned_task() {
    use diesel_async::{AsyncConnection, AsyncPgConnection, SimpleAsyncConnection};
    let task = tokio::spawn(async {
        let mut connection = AsyncPgConnection::establish(&url(Dialect::Postgres)).await.unwrap();
        connection.batch_execute(&temporary_table()).await.unwrap();
        let query = notes::table
            .select(notes::id)
            .into_boxed()
            .filter(notes::title.eq("menu"))
            .filter(readable_by(7).diesel_condition().unwrap())
            .order(notes::id)
            .limit(5);
        diesel_async::RunQueryDsl::load::<i64>(query, &mut connection).await.unwrap()
    });
    assert_eq!(task.await.unwrap(), [4, 6]);
}
