//! Holds one condition's lists to its checks: alone, negated, under OR and in a forbid.

use std::collections::BTreeSet;

use acl_core::{Acl, Resource, Roles};
use acl_sql::{Columns, Dialect};
use serde_json::{Value, json};

use crate::database::{Database, Way};

/// Policies that use one condition in each way. It is an expression, or `owner`.
pub fn policies(condition: &str, attributes: &Value) -> Vec<Acl> {
    let (name, expression) =
        if condition == "owner" { ("owner", "true") } else { ("c", condition) };
    let rule = |when| json!([{ "roles": "*", "resources": "*", "privileges": "*", "when": when }]);
    let ways = [json!(name), json!({ "not": name })].into_iter().flat_map(|when| {
        [
            (rule(when.clone()), json!([])),
            (rule(json!({ "any": ["flag", when] })), json!([])),
            (rule(json!("always")), rule(json!({ "all": ["flag", when] }))),
        ]
    });
    let policy = |(allow, forbid)| {
        json!({
            "version": 1,
            "resources": { "issues": {} },
            "attributes": { "resource": attributes, "caller": { "names": "string list" } },
            "conditions": { "c": expression, "flag": "resource.flag", "always": "true" },
            "allow": allow,
            "forbid": forbid,
        })
    };
    ways.map(|way| serde_json::from_value(policy(way)).unwrap()).collect()
}

pub fn ids<T: Resource>(issues: &[T], keep: impl Fn(&T) -> bool) -> BTreeSet<i64> {
    let id = |issue: &T| issue.attribute("id").into_text().unwrap().parse().unwrap();
    issues.iter().filter(|issue| keep(issue)).map(id).collect()
}

pub fn callers(users: &[&str]) -> Vec<Roles> {
    users.iter().map(|user| Roles::default().with_user(user)).collect()
}

/// The table `issues`, and its rows as objects, which have the attributes `id` and `flag`.
pub struct Table<T> {
    pub database: Database,
    pub dialect: Dialect,
    pub issues: Vec<T>,
    pub attributes: Value,
}

impl<T: Resource> Table<T> {
    /// No list has a row that its check denies, and each has every allowed row that it may not hide.
    pub async fn compare(
        &mut self,
        conditions: &[&str],
        callers: &[Roles],
        mappings: &[Columns],
        may_hide: fn(&T) -> bool,
    ) {
        let Self { database, dialect, issues, attributes } = self;
        for condition in conditions {
            let mut partial = 0;
            for acl in policies(condition, attributes) {
                for caller in callers {
                    let filter = acl.filter(caller, "issues", "read").unwrap();
                    let allowed = ids(issues, |issue| acl.is_allowed(caller, issue, "read"));
                    let due = &allowed - &ids(issues, may_hide);
                    partial += usize::from(!due.is_empty() && allowed.len() < issues.len());
                    for (number, columns) in mappings.iter().enumerate() {
                        for way in Way::all(*dialect) {
                            let story =
                                format!("mapping {number}, {way:?}: {:.200}", filter.to_string());
                            let found = database.select(&filter, columns, way).await;
                            let found = found.unwrap_or_else(|error| panic!("{story}: {error}"));
                            let (leaked, hidden) = (&found - &allowed, &due - &found);
                            assert!(
                                leaked.is_empty() && hidden.is_empty(),
                                "{story} leaks {leaked:?} and hides {hidden:?}"
                            );
                        }
                    }
                }
            }
            assert!(partial >= 3, "{condition} tells too few rows apart");
        }
    }
}
