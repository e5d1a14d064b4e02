//! Filters through diesel, diesel-async, tokio-postgres, SeaORM and `sqlx::query!`.

mod database;
mod in_diesel;
mod in_sea_orm;
mod in_tokio_postgres;
mod in_transaction;
#[path = "../../../suite/tests/adapters/log.rs"]
mod log;
mod notes;
mod on_routes;
mod other_derives;
mod two_steps;

// acl-sql's row-by-row tests, which here run on this crate's `database`.
#[path = "../../../acl-sql/tests/rows/awkward.rs"]
mod awkward;
#[path = "../../../acl-sql/tests/rows/awkward_rows.rs"]
mod awkward_rows;
#[path = "../../../acl-sql/tests/rows/conditions.rs"]
mod conditions;
#[path = "../../../acl-sql/tests/rows/list_pairs.rs"]
mod list_pairs;
#[path = "../../../acl-sql/tests/rows/lookups.rs"]
mod lookups;
#[path = "../../../acl-sql/tests/rows/mapping.rs"]
mod mapping;
#[path = "../../../acl-sql/tests/rows/policies.rs"]
mod policies;
#[path = "../../../acl-sql/tests/rows/rows.rs"]
mod rows;
#[path = "../../../acl-sql/tests/rows/seeded.rs"]
mod seeded;
#[path = "../../../acl-sql/tests/rows/servers.rs"]
mod servers;
#[path = "../../../acl-sql/tests/rows/tables.rs"]
mod tables;
#[path = "../../../acl-sql/tests/rows/tenancy.rs"]
mod tenancy;
#[path = "../../../acl-sql/tests/rows/times.rs"]
mod times;

use servers::on_every_database;
