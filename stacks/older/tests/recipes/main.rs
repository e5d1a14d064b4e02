//! The manual's recipes for sqlx 0.8 and SeaORM 1, on a route with `on_list` and on each database.

#[path = "../../../../acl-sql/tests/rows/servers.rs"]
#[allow(unused, reason = "each database has a module here, for its types")]
mod servers;

use acl_axum::{Acl, AclLayer, Filtered, Format, ObjectType, Resource, Roles, Routes, on_list};
use acl_sql::{Bind, Columns, Dialect};
use axum::body::to_bytes;
use axum::handler::Handler;
use axum::{BoxError, http::Request};
use sea_orm::sea_query::{Alias, Expr, Order, Query, SimpleExpr};
use sea_orm::{ConnectOptions, ConnectionTrait, DatabaseConnection, Value};
use tower::ServiceExt;

const POLICY: &str = r#"
version = 1
scopes = ["org"]
roles = { member = { held_in = "org" } }
resources = { notes = {} }
attributes = { resource = { title = "string", readers = "string list" } }
conditions = { open = "resource.title.startsWith('$1 ?')", shared = "caller.id in resource.readers" }
allow = [{ roles = "member", resources = "notes", privileges = "read", when = { any = ["owner", "open", "shared"] } }]
"#;

const TABLES: &str = "
CREATE TABLE notes (id bigint PRIMARY KEY, org bigint NOT NULL, author text NOT NULL, title text NOT NULL);
CREATE TABLE readers (note bigint NOT NULL, name text NOT NULL);
INSERT INTO notes VALUES (1, 1, 'ann', ''), (2, 1, 'ann', ''), (3, 1, 'Ann', ''), (4, 2, 'bob', '$1 ?!'),
    (5, 2, 'bob', ''), (6, 2, 'bob', ''), (7, -1, 'ann', ''), (9, 1, 'ann', '');
INSERT INTO readers VALUES (5, 'ann'), (6, 'bob'), (7, 'ann');
";

#[derive(Resource)]
#[acl(resource = "notes", table = "notes")]
struct Note {
    org: i64,
    #[acl(owner)]
    author: String,
    title: String,
    #[acl(column = "r.name", rows = "readers r", link = "r.note = notes.id")]
    readers: Vec<String>,
}

/// One connection, since the tables belong to its session.
async fn connect(dialect: Dialect) -> DatabaseConnection {
    let mut options = ConnectOptions::new(servers::url(dialect));
    options.max_connections(1).test_before_acquire(false).sqlx_logging(false);
    let database = sea_orm::Database::connect(options).await.unwrap();
    let temporary = (dialect == Dialect::Postgres).then(|| "SET search_path = pg_temp".into());
    for statements in servers::preparation(dialect).or(temporary).into_iter().chain([TABLES.into()])
    {
        database.execute_unprepared(&statements).await.unwrap();
    }
    database
}

/// The handler lists the notes whose ids lie between 1 and 9, which are values of its own.
async fn check<T: 'static>(list: impl Handler<T, ()>) {
    let layer = AclLayer::new(Acl::load_str(POLICY, Format::Toml).unwrap());
    let app = Routes::new().get("/", list, on_list::<Note>()).guard(layer);
    // A long list of values is bound in another way than a short one.
    for orgs in [2, 5_000] {
        let ann =
            (1..=orgs).fold(Roles::default(), |it, org| it.with_roles_in("org", org, ["member"]));
        let request =
            Request::get("/").extension(ann.with_user("ann")).body(String::new()).unwrap();
        let response = app.clone().oneshot(request).await.unwrap();
        assert_eq!(to_bytes(response.into_body(), 999).await.unwrap(), "[2, 4, 5]");
    }
}

macro_rules! on {
    ($name:ident, $dialect:ident, $values:ty, $pool:ident $(, $ignore:meta)?) => {
        mod $name {
            use super::*;

            const DIALECT: Dialect = Dialect::$dialect;
            type Values = $values;

            include!("for_sqlx.rs");
            include!("for_sea_orm.rs");

            #[tokio::test]
            $(#[$ignore])?
            async fn sqlx_lists_the_allowed_rows() {
                let pool = connect(DIALECT).await.$pool().clone();
                check(async move |filtered: Filtered<Note>| {
                    let (allowed, values) = to_sqlx(&filtered).unwrap();
                    let start = format!("SELECT id FROM notes WHERE {allowed}");
                    let mut query = sqlx::QueryBuilder::with_arguments(start, values);
                    query.push(" AND id > ").push_bind(1_i64).push(" AND id < 9 ORDER BY id");
                    format!("{:?}", query.build_query_scalar::<i64>().fetch_all(&pool).await.unwrap())
                })
                .await;
            }

            #[tokio::test]
            $(#[$ignore])?
            async fn sea_orm_lists_the_allowed_rows() {
                let database = connect(DIALECT).await;
                check(async move |filtered: Filtered<Note>| {
                    let (id, mut query) = (|| Alias::new("id"), Query::select());
                    query.column(id()).from(Alias::new("notes")).and_where(Expr::col(id()).gt(1));
                    query.and_where(to_sea_orm(&filtered).unwrap()).and_where(Expr::col(id()).lt(9));
                    let statement = database.get_database_backend().build(query.order_by(id(), Order::Asc));
                    drop(query);
                    let rows = database.query_all(statement).await.unwrap();
                    format!("{:?}", Vec::from_iter(rows.iter().map(|row| row.try_get::<i64>("", "id").unwrap())))
                })
                .await;
            }
        }
    };
}

on!(sqlite, Sqlite, sqlx::sqlite::SqliteArguments<'static>, get_sqlite_connection_pool);
on!(
    postgres,
    Postgres,
    sqlx::postgres::PgArguments,
    get_postgres_connection_pool,
    ignore = "needs a PostgreSQL server at DATABASE_URL"
);
on!(
    mariadb,
    MySql,
    sqlx::mysql::MySqlArguments,
    get_mysql_connection_pool,
    ignore = "needs a MariaDB server at MARIADB_URL"
);

#[test]
fn the_manual_has_these_very_recipes() {
    let page = include_str!("../../../../docs/databases.md");
    assert!(page.contains(include_str!("for_sqlx.rs")));
    assert!(page.contains(include_str!("for_sea_orm.rs")));
}
