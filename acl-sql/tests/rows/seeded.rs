//! Random policies, and very large ones, on random rows.

use std::collections::BTreeSet;

use acl_core::{Acl, All, Context, Filter, Roles};
use acl_sql::Dialect;
use fastrand::Rng;

use crate::database::{Database, Way};
use crate::rows::{self, Row};
use crate::{mapping, policies};

crate::on_every_database!(
    a_row_passes_exactly_when_its_check_allows,
    more_values_than_a_statement_can_bind_and_more_rules_than_it_can_chain
);

pub fn allowed(rows: &[Row], acl: &Acl, caller: &Roles, context: &Context) -> BTreeSet<i64> {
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
            for way in Way::all(dialect) {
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
        for way in Way::all(dialect) {
            assert_eq!(database.select(&filter, &columns, way).await.unwrap(), expected, "{way:?}");
        }
    }
}
