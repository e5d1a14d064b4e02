//! Holds filters to checks, row by row, on real databases.
//!
//! `stacks` runs these modules too, with its own `database` in place of this one.

mod awkward;
mod awkward_rows;
mod conditions;
mod database;
mod json_numbers;
mod list_pairs;
mod lookups;
mod mapping;
mod nested;
mod plans;
mod policies;
mod rows;
mod seeded;
mod selecting;
mod servers;
mod spellings;
mod tables;
mod tenancy;
mod times;

use acl_core::{Acl, All, Context, Filter, Roles};
use acl_sql::Dialect;
use fastrand::Rng;

use database::{Database, Way};
use seeded::allowed;
use servers::on_every_database;

on_every_database!(an_update_and_a_delete_touch_only_the_rows_that_are_allowed);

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
