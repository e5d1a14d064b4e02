//! Each kind of disagreement between a column and its field, alone, negated and under OR.

use acl_core::{Acl, Filter, Filtered, Roles};
use acl_sql::{Columns, Dialect, SqlError};
use serde_json::json;

use crate::awkward_rows::{Issue, NAMES, by_hand, declarations, seeded};
use crate::conditions::{Table, callers, ids, policies};
use crate::database::Way;

crate::on_every_database!(
    the_table_of_a_list_does_not_capture_an_outer_column,
    arrays_that_a_collation_takes_for_equal_stay_apart,
    link_keys_that_a_collation_takes_for_equal_stay_apart,
    a_json_null_is_a_missing_list,
    a_null_in_rows_is_not_an_item,
    a_list_whose_parent_is_absent_is_missing,
    a_number_beyond_an_int_passes_no_test,
    a_list_with_a_number_beyond_an_int_passes_no_test,
    a_scope_beyond_an_int_hides_its_row_from_every_caller,
    a_value_that_the_character_set_cannot_hold_equals_nothing,
    a_list_too_long_to_bind_is_compared_byte_for_byte,
    a_label_that_is_no_variant_hides_its_row,
    an_integer_field_that_is_declared_a_string_is_refused
);

async fn compare(
    dialect: Dialect,
    conditions: &[&str],
    callers: &[Roles],
    mappings: [Columns; 2],
    may_hide: fn(&Issue) -> bool,
) {
    let (issues, database) = seeded(dialect).await;
    let mut table = Table { database, dialect, issues, attributes: declarations() };
    table.compare(conditions, callers, &mappings, may_hide).await;
}

async fn agree(dialect: Dialect, conditions: &[&str], callers: &[Roles]) {
    let mappings = [Columns::of::<Issue>(), by_hand(Columns::new())];
    compare(dialect, conditions, callers, mappings, |_| false).await;
}

async fn the_table_of_a_list_does_not_capture_an_outer_column(dialect: Dialect) {
    let conditions = ["resource.org in resource.shared", "resource.big in resource.quotas"];
    agree(dialect, &conditions, &callers(&["bob"])).await;
}

async fn arrays_that_a_collation_takes_for_equal_stay_apart(dialect: Dialect) {
    let conditions = ["caller.id in resource.readers", "resource.org in resource.readers"];
    agree(dialect, &conditions, &callers(&NAMES)).await;
}

async fn link_keys_that_a_collation_takes_for_equal_stay_apart(dialect: Dialect) {
    let conditions = ["caller.id in resource.mates", "resource.org in resource.mates"];
    agree(dialect, &conditions, &callers(&NAMES)).await;
}

async fn a_json_null_is_a_missing_list(dialect: Dialect) {
    let conditions =
        ["caller.id in resource.tags", "resource.org in resource.tags", "has(resource.tags)"];
    agree(dialect, &conditions, &callers(&["alice", "null"])).await;
}

async fn a_null_in_rows_is_not_an_item(dialect: Dialect) {
    let conditions = ["caller.id in resource.watchers", "resource.org in resource.watchers"];
    agree(dialect, &conditions, &callers(&["alice", ""])).await;
}

async fn a_list_whose_parent_is_absent_is_missing(dialect: Dialect) {
    let conditions = [
        "caller.id in resource.members",
        "resource.org in resource.members",
        "has(resource.members)",
    ];
    agree(dialect, &conditions, &callers(&NAMES)).await;
}

async fn a_number_beyond_an_int_passes_no_test(dialect: Dialect) {
    let conditions = [
        "resource.big > 0",
        "resource.big == 7",
        "resource.big in [-1, 9223372036854775807]",
        "resource.id < resource.big",
        "resource.id != resource.big",
        "has(resource.big)",
        "owner",
    ];
    agree(dialect, &conditions, &callers(&["7", "18446744073709551615"])).await;
}

async fn a_list_with_a_number_beyond_an_int_passes_no_test(dialect: Dialect) {
    let conditions = [
        "7 in resource.quotas",
        "9223372036854775807 in resource.sizes",
        "resource.big in resource.sizes",
        "has(resource.quotas)",
        "has(resource.sizes)",
    ];
    agree(dialect, &conditions, &callers(&["7"])).await;
}

async fn a_scope_beyond_an_int_hides_its_row_from_every_caller(dialect: Dialect) {
    let (issues, mut database) = seeded(dialect).await;
    for (scope, many, kind) in
        [("big", false, "int"), ("quotas", true, "int list"), ("sizes", true, "int list")]
    {
        let reader = || Roles::new(["reader"]);
        let callers = [
            reader(),
            reader().with_roles_in(scope, "7", ["banned"]),
            Roles::default().with_roles_in(scope, "7", ["reader"]),
        ];
        for attributes in [json!({}), json!({ scope: kind })] {
            let policy = json!({
                "version": 1,
                "roles": { "reader": {}, "banned": {} },
                "resources": { "issues": {} },
                "attributes": { "resource": attributes },
                "allow": [{ "roles": "reader", "resources": "*", "privileges": "*" }],
                "forbid": [{ "roles": "banned", "resources": "*", "privileges": "*" }],
            });
            let mut acl: Acl = serde_json::from_value(policy).unwrap();
            if many { acl.declare_scope_many(scope) } else { acl.declare_scope(scope) }.unwrap();
            for caller in &callers {
                let allowed = ids(&issues, |issue| acl.is_allowed(caller, issue, "read"));
                assert!(!allowed.is_empty() && allowed.len() < issues.len());
                let filtered = Filtered::<Issue>::new(acl.clone(), caller.clone(), "read").unwrap();
                assert_eq!(ids(&issues, |issue| filtered.matches(issue)), allowed, "{filtered}");
                let filter = filtered.apply(|it| Ok::<_, ()>(it.clone())).unwrap();
                for way in Way::all(dialect) {
                    let found = database.select(&filter, &Columns::of::<Issue>(), way).await;
                    assert_eq!(found.unwrap(), allowed, "{way:?}: {filter}");
                }
            }
        }
    }
}

async fn a_value_that_the_character_set_cannot_hold_equals_nothing(dialect: Dialect) {
    let conditions = [
        "resource.group == caller.id",
        "resource.group in [caller.id, 'bob']",
        "resource.group in [caller.id, 'bob', 'é']",
        "resource.group.contains(caller.id)",
        "caller.id in resource.shared",
    ];
    agree(dialect, &conditions, &callers(&["🙂", "ж", "é", "É"])).await;
}

async fn a_list_too_long_to_bind_is_compared_byte_for_byte(dialect: Dialect) {
    let few = ["alice".into(), "é".into(), "🙂".into(), format!("bob{}", " ".repeat(600))];
    let names = Vec::from_iter((0..8_001).map(|n| format!("name-{n}")).chain(few));
    let conditions = ["resource.org in caller.names", "resource.group in caller.names"];
    agree(dialect, &conditions, &[Roles::default().with_attribute("names", names)]).await;
}

async fn a_label_that_is_no_variant_hides_its_row(dialect: Dialect) {
    let conditions = [
        "resource.status == 'draft'",
        "resource.status in ['draft', caller.id]",
        "resource.status.contains('i')",
        "'drafted'.startsWith(resource.status)",
        "resource.status in resource.history",
        "'draft' in resource.history",
        "has(resource.status)",
    ];
    let mappings = [Columns::of::<Issue>(), by_hand(Columns::of::<Issue>())];
    let callers = callers(&["in_review", "PUBLISHED"]);
    compare(dialect, &conditions, &callers, mappings, |issue| issue.misspelt).await;
}

async fn an_integer_field_that_is_declared_a_string_is_refused(dialect: Dialect) {
    let (issues, _) = seeded(dialect).await;
    let attributes = json!({ "flag": "bool", "id": "string", "quotas": "string list" });
    let caller = Roles::default().with_user(7);
    for condition in ["resource.id == caller.id", "caller.id in resource.quotas"] {
        let acl = &policies(condition, &attributes)[0];
        assert!(ids(&issues, |issue| acl.is_allowed(&caller, issue, "read")).is_empty());
        let filter: Filter = acl.filter(&caller, "issues", "read").unwrap();
        for columns in [Columns::of::<Issue>(), by_hand(Columns::of::<Issue>())] {
            let error = columns.to_sql(&filter, dialect).unwrap_err();
            assert!(matches!(error, SqlError::FieldMismatch { .. }), "{error}");
            assert!(error.to_string().contains(", and its field is int"), "{error}");
        }
    }
}
