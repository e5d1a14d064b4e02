//! Callers with a nested membership in each of very many organisations.

use acl_core::{Acl, All, Context, Filter, Roles};
use acl_sql::{Column, Columns, Dialect};
use fastrand::Rng;

use crate::database::{Database, Way};
use crate::mapping::{self, Owners};
use crate::rows::{self, Row, UUIDS, maybe, number};
use crate::seeded::allowed;

crate::on_every_database!(
    many_nested_memberships_allow_and_ban_exactly_their_own_rows,
    a_hundred_thousand_nested_memberships_make_a_statement_of_constant_size,
    a_ban_among_many_holds_where_a_whole_number_is_stored_with_a_fraction,
    many_memberships_find_a_whole_float_and_pass_no_other
);

/// Some are equal under a collation, and some pairs would be if they were simply joined.
const NAMES: [&str; 9] = ["a", "A", "a ", "", "é", "a/", "/:a", "a/:", "/"];

fn name(rng: &mut Rng) -> &'static str {
    NAMES[rng.usize(..NAMES.len())]
}

fn issues(rng: &mut Rng) -> Vec<Row> {
    let mut rows = rows::random(rng, Owners::Text);
    for row in &mut rows {
        (row.texts[0], row.texts[1]) = (maybe(rng, name), maybe(rng, name));
    }
    rows
}

/// Each scope lies within the one before it.
fn policy(scopes: &[&str]) -> Acl {
    let mut acl = Acl::new();
    acl.declare_scope(scopes[0]).unwrap();
    for pair in scopes.windows(2) {
        acl.declare_scope_within(pair[1], pair[0]).unwrap();
    }
    acl.add_resource("issues").unwrap().add_role("member").unwrap().add_role("banned").unwrap();
    acl.allow("member", All, All).unwrap().forbid("banned", All, All).unwrap();
    acl
}

/// A value that some row may have, or with a number one that no row has.
fn value(rng: &mut Rng, scope: &str, unused: Option<usize>) -> String {
    match (scope, unused) {
        ("team", Some(at)) => (at + 100).to_string(),
        ("u", Some(at)) => format!("00000000-0000-4000-8000-{at:012}"),
        (_, Some(at)) => format!("name-{at}"),
        ("team" | "u", None) if rng.u8(..9) == 0 => "07".into(),
        ("team", None) => number(rng).to_string(),
        ("u", None) => UUIDS[rng.usize(..2)].into(),
        (_, None) => name(rng).into(),
    }
}

/// With this role in a few places that rows have, and in one place in each of `count` others.
fn holding(mut caller: Roles, rng: &mut Rng, scopes: &[&str], role: &str, count: usize) -> Roles {
    let used = 5_usize.pow(scopes.len() as u32 - 1);
    for unused in (0..count).map(Some).chain(vec![None; used]) {
        let mut place = Vec::from_iter(scopes.iter().map(|scope| value(rng, scope, unused)));
        let innermost = place.pop().unwrap();
        caller = caller.with_roles_within(scopes[scopes.len() - 1], place, innermost, [role]);
    }
    caller
}

fn size(filter: &Filter, columns: &Columns, dialect: Dialect) -> [usize; 2] {
    let (text, binds) = columns.to_sql(filter, dialect).unwrap();
    [text.len(), binds.len()]
}

async fn many_nested_memberships_allow_and_ban_exactly_their_own_rows(dialect: Dialect) {
    let rows = issues(&mut Rng::with_seed(10));
    let mut database = Database::holding(dialect, &rows).await;
    let mappings = [mapping::derived(Owners::Text), mapping::columns(Owners::Text, false)];
    let nestings = [&["org", "s"][..], &["team", "org"], &["u", "team"], &["org", "team", "s"]];
    let mut partial = 0;
    for seed in 0..96 {
        let (rng, scopes) = (&mut Rng::with_seed(seed), nestings[seed as usize % 4]);
        let mut caller = Roles::new((seed % 3 == 0).then_some("member"));
        for (role, is_held) in [("member", seed % 3 != 0), ("banned", seed % 3 != 1)] {
            if is_held {
                caller = holding(caller, rng, scopes, role, 70);
            }
        }
        let acl = policy(scopes);
        let filter = acl.filter(&caller, "issues", "read").unwrap();
        let expected = allowed(&rows, &acl, &caller, &Context::new());
        for (way, columns) in Way::all(dialect).into_iter().zip(mappings.iter().cycle()) {
            assert!(columns.to_sql(&filter, dialect).unwrap().0.matches(" AND ").count() < 50);
            let found = database.select(&filter, columns, way).await.unwrap();
            assert_eq!(found, expected, "seed {seed}, {way:?}");
        }
        partial += usize::from(!expected.is_empty() && expected.len() < rows.len());
    }
    assert!(partial > 80, "{partial}");
}

async fn a_hundred_thousand_nested_memberships_make_a_statement_of_constant_size(dialect: Dialect) {
    let (rows, scopes) = (issues(&mut Rng::with_seed(10)), ["org", "s"]);
    let mut database = Database::holding(dialect, &rows).await;
    let (acl, columns) = (policy(&scopes), mapping::derived(Owners::Text));
    let [fewer, caller] = [10_000, 100_000].map(|count| {
        let member = holding(Roles::default(), &mut Rng::with_seed(1), &scopes, "member", count);
        holding(member, &mut Rng::with_seed(2), &scopes, "banned", count / 10)
    });
    let [of_fewer, filter] = [&fewer, &caller].map(|it| acl.filter(it, "issues", "read").unwrap());
    assert_eq!(size(&filter, &columns, dialect), size(&of_fewer, &columns, dialect));
    let expected = allowed(&rows, &acl, &caller, &Context::new());
    assert!(!expected.is_empty() && expected.len() < rows.len());
    assert_eq!(database.select(&filter, &columns, Way::Sqlx).await.unwrap(), expected);
}

async fn a_ban_among_many_holds_where_a_whole_number_is_stored_with_a_fraction(dialect: Dialect) {
    let mut database = Database::empty(dialect).await;
    let (decimal, table) = match dialect {
        Dialect::Postgres => ("numeric(10, 2)", "TEMPORARY TABLE"),
        Dialect::Sqlite => ("REAL", "TABLE"),
        _ => ("DECIMAL(10, 2)", "TABLE"),
    };
    let rows = "INSERT INTO issues VALUES (1, 1, 1), (2, 10, 10), (3, 10, 1), (4, 0, 0)";
    database
        .run(&format!(
            "CREATE {table} issues (id BIGINT, org {decimal}, team DOUBLE PRECISION); {rows}"
        ))
        .await;
    let columns = ["org", "team"]
        .into_iter()
        .fold(Columns::new(), |all, it| all.attribute(it, Column::integer(it)));
    let banned = |caller: Roles, at: i64| caller.with_roles_within("team", [at], at, ["banned"]);
    let caller = (0..70).fold(Roles::new(["member"]), banned);
    let filter = policy(&["org", "team"]).filter(&caller, "issues", "read").unwrap();
    for way in Way::all(dialect) {
        assert_eq!(database.select(&filter, &columns, way).await.unwrap(), [3].into(), "{way:?}");
    }
}

async fn many_memberships_find_a_whole_float_and_pass_no_other(dialect: Dialect) {
    let (table, types, special): (_, &[_], &[_]) = match dialect {
        Dialect::Postgres => {
            ("TEMPORARY TABLE", &["real", "double precision", "numeric"], &["NaN", "Infinity"])
        }
        Dialect::Sqlite => ("TABLE", &["REAL"], &[]),
        _ => ("TABLE", &["FLOAT", "DOUBLE"], &[]),
    };
    let unfit = ["1.5", "-1e30", "9223372036854775808"].iter().chain(special);
    let teams = [0, 1_000_000, 1_234_567, 1 << 50, i64::MIN];
    // The first row's team is one that the caller has no role in.
    let stored = ["1234570", "-0.0", "1e6", "1234567", "1125899906842624", "-9223372036854775808"];
    let rows = stored.iter().chain(unfit).enumerate().map(|(id, it)| format!("({id}, 1, '{it}')"));
    let rows = Vec::from_iter(rows).join(", ");
    let columns = ["org", "team"]
        .into_iter()
        .fold(Columns::new(), |all, it| all.attribute(it, Column::integer(it)));
    for float in types {
        let mut database = Database::empty(dialect).await;
        let create = format!("CREATE {table} issues (id BIGINT, org BIGINT, team {float})");
        database.run(&format!("{create}; INSERT INTO issues VALUES {rows}")).await;
        for (caller, role, expected) in
            [(Roles::new(["member"]), "banned", 0..1), (Roles::default(), "member", 1..6)]
        {
            // Each organisation has a team of its own, so that the filter cannot merge them.
            let held = (0..70).map(|org| (org, org + 5)).chain(teams.map(|team| (1, team)));
            let caller = held
                .fold(caller, |it, (org, team)| it.with_roles_within("team", [org], team, [role]));
            let filter = policy(&["org", "team"]).filter(&caller, "issues", "read").unwrap();
            for way in Way::all(dialect) {
                let listed = database.select(&filter, &columns, way).await.unwrap();
                assert_eq!(listed, expected.clone().collect(), "{float} {role} {way:?}");
            }
        }
    }
}
