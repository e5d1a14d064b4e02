//! A page of a million rows in PostgreSQL, through a filter and through a hand-written clause.
//!
//! The rows are spread over 5,000 organisations, and a forbid hides others' private issues.
//! Building the filter with its SQL, and `confirm` on the page's 50 rows, are each compared with
//! the time of the filtered query.

use std::time::Instant;

use acl_core::{Acl, Filtered, Format, Resource, Roles};
use acl_sql::{Column, Columns, Dialect, PushFilter};
use sqlx::{Connection, PgConnection, Postgres, QueryBuilder, Row};

use super::with_postgres;
use crate::table::{Target, heading, row, time};
use crate::timing::{each, percentile};

const POLICY: &str = r#"
version: 1
scopes: [org]
roles: { member: }
resources: { issues: }
attributes: { resource: { org: string, author: string, private: bool } }
conditions: { hidden: resource.private && resource.author != caller.id }
allow: [{ roles: member, resources: issues, privileges: read }]
forbid: [{ roles: '*', resources: issues, privileges: read, when: hidden }]"#;

const TABLE: &str = "
    CREATE TABLE issues AS SELECT id::bigint, 'org' || abs(hashint4(id)) % 5000 AS org,
        'user' || id % 1000 AS author, id % 7 = 0 AS private, md5(id::text) AS title
        FROM generate_series(1, 1000000) id;
    ALTER TABLE issues ADD PRIMARY KEY (id), ALTER org SET NOT NULL, ALTER author SET NOT NULL,
        ALTER private SET NOT NULL;
    CREATE INDEX issues_by_org ON issues (org, id);
    ANALYZE issues";

#[derive(Resource)]
#[acl(resource = "issues", table = "issues")]
struct Issue {
    org: String,
    author: String,
    private: bool,
}

pub fn run() {
    with_postgres("Lists", measure);
}

fn columns(text: fn(Column) -> Column) -> Columns {
    Columns::new()
        .attribute("org", text(Column::text("org").not_null()))
        .attribute("author", text(Column::text("author").not_null()))
        .attribute("private", Column::boolean("private").not_null())
}

/// The rows' first column, and the seconds that they took. Building the condition is not timed.
async fn page<T>(
    database: &mut PgConnection,
    start: &str,
    condition: impl Fn(&mut QueryBuilder<Postgres>),
) -> (Vec<T>, f64)
where
    T: for<'r> sqlx::Decode<'r, Postgres> + sqlx::Type<Postgres>,
{
    let mut query = QueryBuilder::new(format!("{start} SELECT id, org, title FROM issues WHERE "));
    condition(&mut query);
    query.push(" ORDER BY id LIMIT 50");
    let clock = Instant::now();
    let rows = query.build().fetch_all(database).await.unwrap();
    let taken = clock.elapsed().as_secs_f64();
    (rows.iter().map(|row| row.get(0)).collect(), taken)
}

/// The seconds that it takes to check the caller's first page again.
async fn confirming(database: &mut PgConnection, acl: &Acl, caller: &Roles) -> f64 {
    let filtered = Filtered::<Issue>::new(acl.clone(), caller.clone(), "read").unwrap();
    let mut query = QueryBuilder::<Postgres>::new("SELECT org, author, private FROM issues WHERE ");
    query.push_filtered(&filtered).unwrap().push(" ORDER BY id LIMIT 50");
    let rows = query.build().fetch_all(database).await.unwrap();
    let issues =
        rows.iter().map(|row| Issue { org: row.get(0), author: row.get(1), private: row.get(2) });
    let issues: Vec<_> = issues.collect();
    assert_eq!(issues.len(), 50);
    each(0..1_000, |_| filtered.confirm(&issues).unwrap())
}

fn index(plan: &[String]) -> String {
    let known = ["issues_by_org", "issues_pkey"].into_iter();
    known.filter(|name| plan.iter().any(|line| line.contains(name))).collect()
}

async fn measure(url: String) {
    let database = &mut PgConnection::connect(&url).await.unwrap();
    sqlx::raw_sql(TABLE).execute(&mut *database).await.unwrap();
    let acl = Acl::load_str(POLICY, Format::Yaml).unwrap();
    let names = [
        "Organisations",
        "Columns",
        "By hand",
        "Filtered",
        "Index",
        "Building, to the query",
        "Binds",
        "`confirm`, to the query",
    ];
    heading("Lists", &names);
    for count in [1, 1_000] {
        let orgs = Vec::from_iter((0..count).map(|at| format!("org{at}")));
        let caller = Roles::default().with_user("user7");
        let caller = orgs.iter().fold(caller, |it, org| it.with_roles_in("org", org, ["member"]));
        let by_hand = |query: &mut QueryBuilder<Postgres>| {
            match &orgs[..] {
                [org] => query.push("org = ").push_bind(org),
                orgs => query.push("org = ANY(").push_bind(orgs).push(")"),
            };
            query.push(" AND (NOT private OR author = ").push_bind("user7").push(")");
        };
        for (name, columns) in
            [("default", columns(|it| it)), ("`bytewise`", columns(Column::bytewise))]
        {
            let filter = || acl.filter(&caller, "issues", "read").unwrap();
            let filtered = |query: &mut QueryBuilder<Postgres>| {
                _ = query.push_filter(&filter(), &columns).unwrap()
            };
            let (mut theirs, mut ours) = (Vec::new(), Vec::new());
            for _ in 0..1_001 {
                let (wanted, taken) = page::<i64>(database, "", by_hand).await;
                theirs.push(taken);
                let (found, taken) = page::<i64>(database, "", filtered).await;
                ours.push(taken);
                assert!(found == wanted && found.len() == 50);
            }
            let [theirs, ours] = [theirs, ours].map(|samples| percentile(samples, 50));
            let wanted = index(&page(database, "EXPLAIN", by_hand).await.0);
            let used = index(&page(database, "EXPLAIN", filtered).await.0);
            let building = each(0..1_000, |_| filtered(&mut QueryBuilder::new("")));
            let confirming = confirming(database, &acl, &caller).await;
            row(&[
                count.to_string(),
                name.into(),
                time(theirs),
                format!("{}, {}", time(ours), Target::AtMost(1.1).judge(ours / theirs)),
                if used == wanted { "the same".into() } else { format!("{used}, not {wanted}") },
                format!("{}, {}", time(building), Target::AtMost(0.1).judge(building / ours)),
                columns.to_sql(&filter(), Dialect::Postgres).unwrap().1.len().to_string(),
                format!("{}, {}", time(confirming), Target::AtMost(0.05).judge(confirming / ours)),
            ]);
        }
    }
}
