//! The databases that the tests run on.

use acl_sql::Dialect;

/// Each test on SQLite, and on the servers where `.ci/run` has started them.
macro_rules! on_every_database {
    ($($test:ident),*) => {$(
        mod $test {
            #[tokio::test]
            async fn sqlite() {
                super::$test(acl_sql::Dialect::Sqlite).await;
            }

            #[tokio::test]
            #[ignore = "needs a PostgreSQL server at DATABASE_URL"]
            async fn postgres() {
                super::$test(acl_sql::Dialect::Postgres).await;
            }

            #[tokio::test]
            #[ignore = "needs a MariaDB server at MARIADB_URL"]
            async fn mariadb() {
                super::$test(acl_sql::Dialect::MySql).await;
            }
        }
    )*};
}
pub(crate) use on_every_database;

pub fn url(dialect: Dialect) -> String {
    let named = |name| std::env::var(name).unwrap_or_else(|_| panic!("{name} names the server"));
    match dialect {
        Dialect::Postgres => named("DATABASE_URL"),
        Dialect::Sqlite => "sqlite::memory:".into(),
        _ => named("MARIADB_URL"),
    }
}

/// What a new connection runs first. MariaDB's temporary tables cannot stand twice in a query, so
/// there each has a database of its own.
pub fn preparation(dialect: Dialect) -> Option<String> {
    let own = format!("acl_rows_{}", fastrand::u64(..));
    (dialect == Dialect::MySql)
        .then(|| format!("CREATE DATABASE {own} CHARACTER SET utf8mb4; USE {own}"))
}
