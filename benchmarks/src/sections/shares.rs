//! Lists of a million documents for callers with shares, folders or very many organisations.
//!
//! The rule is "mine, or my organisation's, or shared with me". SQL by hand is an array of keys on
//! PostgreSQL and a `UNION` elsewhere, and row by row is a plain `OR EXISTS`. Each ratio is from a
//! race of its own. For the array, PostgreSQL keeps a plan of the SQL by hand that reads the whole
//! table, so its tables are printed again with every query planned anew.
//!
//! A hundred times the folders hold a hundred times the documents.

use std::time::Instant;

use acl_core::{Acl, Filter, Format, Resource, Roles};
use acl_sql::{Columns, Dialect, PushFilter};
use sqlx::{
    AssertSqlSafe, Connection, MySqlConnection, PgConnection, QueryBuilder, Row, SqliteConnection,
};

use super::{with_postgres, with_server};
use crate::table::{Target, heading, row, time, times};
use crate::timing::percentile;

const POLICY: &str = r#"
version: 1
scopes: [org, { name: workspace, within: org }, { name: folder, many: true }]
roles: { member: }
resources: { docs: }
attributes: { resource: { shared: int list, readers: int list } }
conditions: { shared: caller.id in resource.shared, reader: caller.id in resource.readers }
allow:
  - { roles: member, resources: docs, privileges: [read, list] }
  - { roles: '*', resources: docs, privileges: read, when: { any: [owner, shared] } }
  - { roles: '*', resources: docs, privileges: review, when: reader }"#;

#[derive(Resource)]
#[acl(resource = "docs", table = "d")]
struct Doc {
    org: String,
    workspace: i64,
    #[acl(owner)]
    author: i64,
    #[acl(column = "s.person", rows = "shares s", link = "s.doc = d.id")]
    shared: Vec<i64>,
    #[acl(array)]
    readers: Vec<i64>,
    #[acl(column = "a.above", rows = "ancestors a", link = "a.folder = d.folder")]
    folder: Vec<i64>,
}

/// The person with 10,000 shares. The others have about seven.
const POPULAR: i64 = 60_000;
const PAGE: [&str; 2] = ["SELECT d.id, d.org FROM docs d WHERE ", " ORDER BY d.id LIMIT 50"];
const COUNT: [&str; 2] = ["SELECT COUNT(*) FROM docs d WHERE ", ""];

/// Half of the documents are in the organisation `big`, and each other organisation has 50 in three workspaces.
fn tables(dialect: Dialect) -> String {
    let (numbers, org, analyse) = match dialect {
        Dialect::Postgres => (
            "(SELECT CAST(i AS bigint) FROM generate_series(1, 1000000) i) n",
            "'o' || i * 7919 % 20000",
            "ALTER TABLE docs ADD readers bigint[]; UPDATE docs SET readers = ARRAY[id * 613 % 50021];
            CREATE INDEX ON docs USING gin (readers)",
        ),
        Dialect::Sqlite => (
            "(WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000000) SELECT i FROM n)",
            "'o' || (i * 7919 % 20000)",
            "ANALYZE",
        ),
        _ => (
            "(SELECT seq AS i FROM seq_1_to_1000000) n",
            "CONCAT('o', i * 7919 % 20000)",
            "ANALYZE TABLE docs, shares, ancestors",
        ),
    };
    let id = if dialect == Dialect::Sqlite { "INTEGER" } else { "BIGINT" };
    format!(
        "CREATE TABLE docs (id {id} PRIMARY KEY, org VARCHAR(9), workspace BIGINT, author BIGINT, folder BIGINT);
        CREATE TABLE shares (doc BIGINT, person BIGINT, PRIMARY KEY (doc, person));
        CREATE TABLE ancestors (folder BIGINT, above BIGINT, PRIMARY KEY (folder, above));
        INSERT INTO docs SELECT i, CASE WHEN i % 2 = 0 THEN 'big' ELSE {org} END, i * 7919 % 20000 * 3 + i % 3, i * 104729 % 49999, i % 20000 FROM {numbers};
        INSERT INTO shares SELECT id, id * 31 % 49991 FROM docs WHERE id % 3 = 0;
        INSERT INTO shares SELECT id, {POPULAR} FROM docs WHERE id % 100 = 0;
        INSERT INTO ancestors SELECT folder, folder FROM docs WHERE id <= 20000;
        INSERT INTO ancestors SELECT folder, 100000 + folder % 2000 FROM docs WHERE id <= 20000;
        INSERT INTO ancestors SELECT folder, 200000 + folder % 200 FROM docs WHERE id <= 20000;
        CREATE INDEX by_org ON docs (org);
        CREATE INDEX by_author ON docs (author);
        CREATE INDEX by_folder ON docs (folder);
        CREATE INDEX by_person ON shares (person, doc);
        CREATE INDEX by_above ON ancestors (above, folder);
        {analyse}"
    )
}

enum Database {
    Postgres(PgConnection),
    Sqlite(SqliteConnection),
    MySql(MySqlConnection),
}

macro_rules! with {
    ($database:expr, |$connection:ident| $body:expr) => {
        match $database {
            Database::Postgres($connection) => $body,
            Database::Sqlite($connection) => $body,
            Database::MySql($connection) => $body,
        }
    };
}

#[derive(Clone, Copy)]
enum Condition<'c> {
    Filtered(&'c Filter),
    /// SQL in which each `@` is bound to the person, and each `#` to the organisation.
    Written(&'c str, i64, &'c str),
}

impl Database {
    async fn run(&mut self, sql: String) {
        with!(self, |it| drop(sqlx::raw_sql(AssertSqlSafe(sql)).execute(it).await.unwrap()));
    }

    /// The rows' first column, and the seconds that they took. Building the condition is not timed.
    async fn ask(&mut self, [start, end]: [&str; 2], condition: Condition<'_>) -> (Vec<i64>, f64) {
        with!(self, |connection| {
            let mut query = QueryBuilder::new(start);
            match condition {
                Condition::Filtered(it) => {
                    _ = query.push_filter(it, &Columns::of::<Doc>()).unwrap()
                }
                Condition::Written(sql, person, org) => {
                    for c in sql.chars() {
                        match c {
                            '@' => query.push_bind(person),
                            '#' => query.push_bind(org),
                            _ => query.push(c),
                        };
                    }
                }
            }
            let clock = Instant::now();
            let rows = query.push(end).build().fetch_all(connection).await.unwrap();
            let taken = clock.elapsed().as_secs_f64();
            (rows.iter().map(|row| row.get(0)).collect(), taken)
        })
    }

    /// Each condition's answer, and its median over as many rounds as four seconds allow, and at least three.
    async fn race<const N: usize>(
        &mut self,
        query: [&str; 2],
        conditions: [Condition<'_>; N],
    ) -> ([Vec<i64>; N], [f64; N]) {
        let (mut answers, mut samples) = ([(); N].map(|()| vec![]), [(); N].map(|()| vec![]));
        let clock = Instant::now();
        while samples[0].len() < 3 || clock.elapsed().as_secs() < 4 {
            for (at, condition) in conditions.into_iter().enumerate() {
                let (answer, taken) = self.ask(query, condition).await;
                answers[at] = answer;
                samples[at].push(taken);
            }
        }
        (answers, samples.map(|samples| percentile(samples, 50)))
    }
}

pub fn run() {
    with_postgres("Shares on PostgreSQL", |url| async move {
        let database = Database::Postgres(PgConnection::connect(&url).await.unwrap());
        measure(database, Dialect::Postgres, "PostgreSQL").await;
    });
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(async {
        let connection = SqliteConnection::connect("sqlite::memory:").await.unwrap();
        measure(Database::Sqlite(connection), Dialect::Sqlite, "SQLite").await;
    });
    with_server("MariaDB", ".ci/mariadb", "Shares on MariaDB", |url| async move {
        let mut database = Database::MySql(MySqlConnection::connect(&url).await.unwrap());
        database.run("CREATE DATABASE docs CHARACTER SET utf8mb4; USE docs".into()).await;
        measure(database, Dialect::MySql, "MariaDB").await;
    });
}

async fn measure(mut database: Database, dialect: Dialect, name: &str) {
    database.run(tables(dialect)).await;
    if dialect == Dialect::Postgres {
        database.run("VACUUM FULL".into()).await;
        database.run("VACUUM ANALYZE".into()).await;
    }
    let acl = Acl::load_str(POLICY, Format::Yaml).unwrap();
    let names = ["Caller", "Filtered", "By hand", "Ratio", "Row by row", "Ratio"];
    heading(&format!("Shares on {name}"), &names);
    shares(&mut database, dialect, &acl).await;
    if dialect == Dialect::Postgres {
        heading("The same, with every query planned anew", &names);
        database.run("SET plan_cache_mode = force_custom_plan".into()).await;
        shares(&mut database, dialect, &acl).await;
        database.run("RESET plan_cache_mode".into()).await;
    }
    heading(&format!("Memberships on {name}"), &["Memberships", "Query", "Fewer", "More", "Ratio"]);
    memberships(&mut database, dialect, &acl).await;
    heading(&format!("A workspace on {name}"), &["With `within`", "Two flat scopes", "Ratio"]);
    workspace(&mut database, &acl).await;
}

/// Against the quickest SQL that we know for a caller with few shares, and against a test of each row.
/// The callers share their prepared statements, as in a service.
async fn shares(database: &mut Database, dialect: Dialect, acl: &Acl) {
    let by_keys = match dialect {
        Dialect::Postgres => {
            "d.author = @ OR d.org = # OR d.id = ANY(ARRAY(SELECT doc FROM shares WHERE person = @))"
        }
        _ => {
            "d.id IN (SELECT id FROM (SELECT id FROM docs WHERE author = @ OR org = # \
            UNION SELECT doc FROM shares WHERE person = @) mine)"
        }
    };
    let each_row = "d.author = @ OR d.org = # \
        OR EXISTS (SELECT 1 FROM shares s WHERE s.doc = d.id AND s.person = @)";
    let in_array =
        ["d.readers && ARRAY[@]", "EXISTS (SELECT 1 FROM unnest(d.readers) r WHERE r = @)"];
    let callers = [
        ("Seven shares", "read", 77, "o7", [by_keys, each_row]),
        ("10,000 shares", "read", POPULAR, "o7", [by_keys, each_row]),
        ("Sees half", "read", 77, "big", [by_keys, each_row]),
        ("In an array", "review", 77, "o7", in_array),
    ];
    let is_postgres = dialect == Dialect::Postgres;
    for (name, privilege, person, org, written) in &callers[..if is_postgres { 4 } else { 3 }] {
        let caller = Roles::default().with_user(person).with_roles_in("org", org, ["member"]);
        let filter = acl.filter(&caller, "docs", privilege).unwrap();
        let mut cells = Vec::new();
        for (sql, most) in written.iter().zip([1.5, 2.0]) {
            let conditions = [Condition::Filtered(&filter), Condition::Written(sql, *person, org)];
            let ([found, wanted], [ours, theirs]) = database.race(PAGE, conditions).await;
            assert!(found == wanted && !found.is_empty());
            if cells.is_empty() {
                cells.extend([name.to_string(), time(ours)]);
            }
            let judged = Target::AtMost(most).judge(ours / theirs);
            cells.extend([time(theirs), if is_postgres { judged } else { times(ours / theirs) }]);
        }
        row(&cells);
    }
}

async fn memberships(database: &mut Database, dialect: Dialect, acl: &Acl) {
    let in_folders = |count: usize| {
        let join = |caller: Roles, folder| caller.with_roles_in("folder", folder, ["member"]);
        (5..20_000).step_by(20_000 / count).fold(Roles::default(), join)
    };
    let in_workspaces = |count| {
        (0..count).fold(Roles::default(), |caller, org| {
            caller.with_roles_within("workspace", [format!("o{org}")], org * 3 + 1, ["member"])
        })
    };
    let of_folders = (dialect == Dialect::Sqlite).then_some(3.0);
    for (name, callers, most) in [
        ("10 and 1,000 folders", [10, 1_000].map(in_folders), of_folders),
        ("10,000 and 100,000 nested", [10_000, 100_000].map(in_workspaces), Some(12.0)),
    ] {
        let filters = callers.map(|caller| acl.filter(&caller, "docs", "list").unwrap());
        for (kind, query) in [("Page", PAGE), ("Count", COUNT)] {
            let (_, [fewer, more]) =
                database.race(query, filters.each_ref().map(Condition::Filtered)).await;
            let ratio = more / fewer;
            let ratio = most.map_or(times(ratio), |most| Target::AtMost(most).judge(ratio));
            row(&[name.into(), kind.into(), time(fewer), time(more), ratio]);
        }
    }
}

/// A page for a member of one workspace, where only the organisation has an index.
async fn workspace(database: &mut Database, nested: &Acl) {
    let flat = POLICY.replace("{ name: workspace, within: org }", "workspace");
    let flat = Acl::load_str(&flat, Format::Yaml).unwrap();
    let filters = [
        (nested, Roles::default().with_roles_within("workspace", ["o7"], 22, ["member"])),
        (&flat, Roles::default().with_roles_in("workspace", 22, ["member"])),
    ]
    .map(|(acl, caller)| acl.filter(&caller, "docs", "list").unwrap());
    let ([found, wanted], [within, flat]) =
        database.race(PAGE, filters.each_ref().map(Condition::Filtered)).await;
    assert!(found == wanted && !found.is_empty());
    row(&[time(within), time(flat), times(flat / within)]);
}
