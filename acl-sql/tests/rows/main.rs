//! Holds filters to checks, row by row, on real databases.

mod awkward;
mod awkward_rows;
mod database;
mod json_numbers;
mod list_pairs;
mod mapping;
mod policies;
mod rows;
mod tenancy;
mod times;

use std::collections::BTreeSet;

use acl_core::{Acl, All, Context, Filter, Roles};
use acl_sql::Dialect;
use fastrand::Rng;

use database::{Database, Way};
use rows::Row;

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

on_every_database!(
    a_row_passes_exactly_when_its_check_allows,
    more_values_than_a_statement_can_bind_and_more_rules_than_it_can_chain,
    an_update_and_a_delete_touch_only_the_rows_that_are_allowed
);

fn allowed(rows: &[Row], acl: &Acl, caller: &Roles, context: &Context) -> BTreeSet<i64> {
    rows.iter()
        .filter(|row| acl.is_allowed_with(caller, row, "read", context))
        .map(|row| row.id)
        .collect()
}

async fn a_row_passes_exactly_when_its_check_allows(dialect: Dialect) {
    let (mut partial, mut decided) = (0, 0);
    for owners in mapping::OWNERS {
        let rows = rows::random(&mut Rng::with_seed(1), owners);
        let mut database = Database::holding(dialect, &rows).await;
        for seed in 0..300 {
            let rng = &mut Rng::with_seed(seed + 1000 * owners as u64);
            let (policy, caller, context) =
                (policies::policy(rng), policies::caller(rng), policies::context(rng));
            let acl: Acl = serde_json::from_value(policy.clone()).unwrap();
            let filter = acl.filter_with(&caller, "issues", "read", &context).unwrap();
            let expected = allowed(&rows, &acl, &caller, &context);
            let story = format!("seed {seed}, {owners:?}\n{filter}\n{policy}\n{caller:?}");
            assert_eq!(
                BTreeSet::from_iter(
                    rows.iter().filter(|row| filter.matches(row)).map(|row| row.id)
                ),
                expected,
                "{story}"
            );
            for way in [Way::Sqlx, Way::SeaQuery] {
                let columns = match rng.u8(..3) {
                    0 => mapping::derived(owners),
                    choice => mapping::columns(owners, choice == 1),
                };
                let found = database.select(&filter, &columns, way).await;
                assert_eq!(
                    found.unwrap_or_else(|error| panic!("{error}\n{story}")),
                    expected,
                    "{way:?}, {story}"
                );
            }
            partial += usize::from(!expected.is_empty() && expected.len() < rows.len());
            decided += usize::from(matches!(filter, Filter::Everything | Filter::Nothing));
        }
    }
    assert!(partial > 300 && decided > 50, "{partial} partial, {decided} decided");
}

async fn more_values_than_a_statement_can_bind_and_more_rules_than_it_can_chain(dialect: Dialect) {
    let rows = rows::random(&mut Rng::with_seed(2), mapping::Owners::Text);
    let (mut database, columns) =
        (Database::holding(dialect, &rows).await, mapping::columns(mapping::Owners::Text, false));
    let base: Acl = serde_json::from_value(policies::declarations()).unwrap();
    let texts = || {
        (0..70_000).map(|n| format!("org-{n}")).chain(["a", "o'x", "é", "a\"\\"].map(String::from))
    };
    let mut caller = Roles::default().with_attribute("ns", Vec::from_iter(1..70_000));
    caller = texts().fold(caller, |caller, org| caller.with_roles_in("org", org, ["r0"]));
    caller = caller.with_attribute("ss", Vec::from_iter(texts().chain([rows::UUIDS[0].into()])));

    let mut policies = [base.clone(), base.clone(), base.clone(), base];
    policies[0].allow("r0", All, All).unwrap();
    policies[1]
        .add_expression("c", "!(resource.s in caller.ss) && resource.n in caller.ns")
        .unwrap();
    policies[2].add_expression("c", "resource.u in caller.ss").unwrap();
    for number in 0..1500 {
        let name = format!("c{number}");
        policies[3].add_expression(&name, &format!("resource.n == {}", number + 1)).unwrap();
        policies[3].allow(All, All, All).unwrap().forbid_if(All, All, All, name).unwrap();
    }
    for acl in &mut policies[1..3] {
        acl.allow_if(All, All, All, "c").unwrap();
    }
    for acl in policies {
        let (filter, expected) = (
            acl.filter(&caller, "issues", "read").unwrap(),
            allowed(&rows, &acl, &caller, &Context::new()),
        );
        assert!(!expected.is_empty() && expected.len() < rows.len());
        for way in [Way::Sqlx, Way::SeaQuery] {
            assert_eq!(database.select(&filter, &columns, way).await.unwrap(), expected, "{way:?}");
        }
    }
}

async fn an_update_and_a_delete_touch_only_the_rows_that_are_allowed(dialect: Dialect) {
    let rows = rows::random(&mut Rng::with_seed(3), mapping::Owners::Text);
    let (mut database, columns) =
        (Database::holding(dialect, &rows).await, mapping::columns(mapping::Owners::Text, false));
    let mut acl: Acl = serde_json::from_value(policies::declarations()).unwrap();
    acl.add_expression("c", "resource.b || caller.id in resource.members")
        .unwrap()
        .allow_if(All, All, All, "c")
        .unwrap();
    let caller = Roles::default().with_user("a");
    let (filter, expected) = (
        acl.filter(&caller, "issues", "read").unwrap(),
        allowed(&rows, &acl, &caller, &Context::new()),
    );

    // Without its parentheses, the filter's OR would escape the AND before it.
    let even = expected.iter().filter(|id| *id % 2 == 0).count();
    assert_eq!(
        database.change("UPDATE issues SET m = 99 WHERE id % 2 = 0 AND ", &filter, &columns).await,
        even
    );
    assert_eq!(
        database.change("DELETE FROM issues WHERE ", &filter, &columns).await,
        expected.len()
    );
    let left = database.select(&Filter::Everything, &columns, Way::Sqlx).await.unwrap();
    assert!(even > 0 && left.is_disjoint(&expected) && left.len() + expected.len() == rows.len());
}
