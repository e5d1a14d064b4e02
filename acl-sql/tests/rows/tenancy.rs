//! Limits, nested scopes and scopes with many values, row by row.

use std::collections::BTreeSet;

use acl_core::{Acl, All, Context, Roles};
use acl_sql::Dialect;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::database::{Database, Way};
use crate::mapping::{self, Owners};
use crate::rows::{self, Row, number, some, text};
use crate::seeded::allowed;
use crate::{on_every_database, policies};

on_every_database!(
    a_row_passes_exactly_when_the_caller_and_every_limit_allow,
    so_it_does_with_held_in_and_with_roles_that_are_handed_on,
    thousands_of_nested_memberships_make_one_statement
);

const OWN_ROLES: [&str; 7] = ["r0", "r1", "r2", "r3", "r0", "r1", "l0"];
const LIMIT_ROLES: [&str; 7] = ["l0", "l1", "l2", "l0", "l1", "l1", "r0"];

/// Each scope with the number of values that its memberships name.
const DEPTHS: [(&str, usize); 6] =
    [("org", 1), ("team", 2), ("s", 3), ("members", 1), ("tags", 1), ("marks", 1)];

fn policy(rng: &mut Rng) -> Value {
    let mut policy = policies::policy(rng);
    let many = |name| json!({ "name": name, "many": true });
    policy["scopes"] = json!([
        "org",
        { "name": "team", "within": "org" },
        { "name": "s", "within": "team" },
        many("members"),
        many("tags"),
        many("marks"),
    ]);
    // Undeclared, a list of ints compares as text.
    if !policy["conditions"].to_string().contains("marks") && rng.bool() {
        policy["attributes"]["resource"].as_object_mut().unwrap().remove("marks");
    }
    for (role, parents) in [("l0", &[][..]), ("l1", &["l0"]), ("l2", &[])] {
        policy["roles"][role] = json!({ "limit": true, "inherits": parents });
        for resource in ["issues", "*"] {
            let effect = ["allow", "allow", "allow", "allow", "allow", "allow", "deny", "forbid"]
                [rng.usize(..8)];
            let mut rule = json!({ "roles": role, "resources": resource, "privileges": "read" });
            if effect != "allow" || rng.bool() {
                rule["when"] = format!("c{}", rng.u8(..3)).into();
            }
            policy[effect].as_array_mut().unwrap().push(rule);
        }
    }
    policy
}

fn with_memberships(mut holder: Roles, rng: &mut Rng, roles: [&str; 7]) -> Roles {
    for _ in 0..rng.u8(..12) {
        let (scope, depth) = DEPTHS[rng.usize(..DEPTHS.len())];
        let value = match scope {
            "team" | "marks" if rng.u8(..8) > 0 => number(rng).to_string(),
            _ => text(rng).into(),
        };
        let outer = [text(rng).into(), number(rng).to_string()];
        let depth = if rng.u8(..20) == 0 { rng.usize(1..4) } else { depth };
        let held = some(rng, |rng| rng.usize(..7)).into_iter().map(|at| roles[at]);
        holder = holder.with_roles_within(scope, &outer[..depth - 1], value, held);
    }
    holder
}

fn caller(rng: &mut Rng) -> Roles {
    let user =
        Roles::new((rng.u8(..3) == 0).then(|| OWN_ROLES[rng.usize(..6)])).with_user(text(rng));
    let user = user.with_attribute("s", text(rng)).with_attribute("n", number(rng));
    let user = with_memberships(user.with_attribute("ss", some(rng, text)), rng, OWN_ROLES);
    (0..rng.u8(..3)).fold(user, |caller, _| {
        let limit = Roles::new(rng.bool().then(|| LIMIT_ROLES[rng.usize(..7)]));
        caller.limited_to(with_memberships(limit, rng, LIMIT_ROLES))
    })
}

fn context(rng: &mut Rng) -> Context {
    DEPTHS.into_iter().fold(Context::new(), |context, (scope, _)| match (rng.u8(..8), scope) {
        (0, "team" | "marks") => context.with_param(scope, number(rng).to_string()),
        (0, _) => context.with_param(scope, text(rng)),
        _ => context,
    })
}

async fn a_row_passes_exactly_when_the_caller_and_every_limit_allow(dialect: Dialect) {
    agree(dialect, &rows::random(&mut Rng::with_seed(5), Owners::Text), policy).await;
}

const ALL_ROLES: [&str; 7] = ["r0", "r1", "r2", "r3", "l0", "l1", "l2"];

fn about_handing_on(rng: &mut Rng) -> String {
    let function = ["holds", "holds", "can_issue"][rng.usize(..3)];
    let role = ALL_ROLES[rng.usize(..7)];
    let test = match rng.u8(..5) {
        0 => format!("caller.{function}('{role}')"),
        1 => format!("caller.{function}(resource.t)"),
        2 => format!("['{role}', 'r0'].all(x, caller.{function}(x))"),
        3 => format!("resource.tags.all(x, caller.{function}(x))"),
        _ => format!("resource.members.all(x, caller.{function}(x))"),
    };
    if rng.u8(..3) == 0 { format!("!{test}") } else { test }
}

async fn so_it_does_with_held_in_and_with_roles_that_are_handed_on(dialect: Dialect) {
    let (rng, role) = (&mut Rng::with_seed(7), |rng: &mut Rng| ALL_ROLES[rng.usize(..7)]);
    let mut rows = rows::random(rng, Owners::Text);
    for row in rows.iter_mut().filter(|row| row.id % 3 > 0) {
        row.texts[2] = Some(role(rng));
        (row.tags, row.members) = (Some(some(rng, role)), some(rng, role));
    }
    let placed = |rng: &mut Rng| {
        let mut policy = policy(rng);
        for name in ["c0", "c1"] {
            policy["conditions"][name] = about_handing_on(rng).into();
        }
        for role in ALL_ROLES {
            policy["roles"][role]["ban"] = (rng.u8(..8) == 0).into();
            if rng.u8(..3) == 0 && !policy["http"].to_string().contains(role) {
                let places = ["global", "org", "team", "tags"].into_iter().filter(|_| rng.bool());
                policy["roles"][role]["held_in"] = places.chain(["members"]).collect();
            }
        }
        policy
    };
    agree(dialect, &rows, placed).await;
}

async fn agree(dialect: Dialect, rows: &[Row], policy: fn(&mut Rng) -> Value) {
    let mut database = Database::holding(dialect, rows).await;
    if dialect == Dialect::Postgres {
        // Compiling these filters' subqueries takes a hundred times as long as running them.
        database.run("SET jit = off").await;
    }
    let (mut partial, mut limited) = (0, 0);
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let (policy, caller, context) = (policy(rng), caller(rng), context(rng));
        let acl: Acl = serde_json::from_value(policy.clone()).unwrap();
        let filter = acl.filter_with(&caller, "issues", "read", &context).unwrap();
        let expected = allowed(rows, &acl, &caller, &context);
        let story = format!("seed {seed}\n{filter}\n{policy}\n{caller:?}\n{context:?}");
        let matching = rows.iter().filter(|row| filter.matches(row)).map(|row| row.id);
        assert_eq!(BTreeSet::from_iter(matching), expected, "{story}");
        let mappings = [mapping::derived(Owners::Text), mapping::columns(Owners::Text, false)];
        for (way, columns) in Way::all(dialect).into_iter().zip(mappings.iter().cycle()) {
            let found = database.select(&filter, columns, way).await;
            let found = found.unwrap_or_else(|error| panic!("{error}\n{story}"));
            assert_eq!(found, expected, "{way:?}, {story}");
        }
        let is_partial = !expected.is_empty() && expected.len() < rows.len();
        partial += usize::from(is_partial);
        limited += usize::from(is_partial && !caller.limits().is_empty());
    }
    assert!(partial > 150 && limited > 50, "{partial} partial, {limited} of them with limits");
}

async fn thousands_of_nested_memberships_make_one_statement(dialect: Dialect) {
    let rows = rows::random(&mut Rng::with_seed(6), Owners::Text);
    let mut database = Database::holding(dialect, &rows).await;
    let mut acl = Acl::new();
    acl.declare_scope("org").unwrap().declare_scope_within("s", "org").unwrap();
    acl.add_resource("issues").unwrap().add_role("member").unwrap().add_role("banned").unwrap();
    acl.allow("member", All, All).unwrap().forbid("banned", All, All).unwrap();
    let orgs = (0..2_000).map(|n| format!("org-{n}")).chain(["a", "A", ""].map(String::from));
    let caller = orgs.fold(Roles::default(), |caller, org| {
        [("a", "member"), ("a ", "member"), (&*org, "member"), ("A", "banned")]
            .into_iter()
            .fold(caller, |caller, (value, role)| {
                caller.with_roles_within("s", [&org], value, [role])
            })
    });
    let expected = allowed(&rows, &acl, &caller, &Context::new());
    assert!(!expected.is_empty() && expected.len() < rows.len());
    let (filter, columns) =
        (acl.filter(&caller, "issues", "read").unwrap(), mapping::columns(Owners::Text, false));
    for way in Way::all(dialect) {
        assert_eq!(database.select(&filter, &columns, way).await.unwrap(), expected, "{way:?}");
    }
}
