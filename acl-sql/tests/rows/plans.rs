//! The plans that the databases choose for a page.

use acl_core::{Acl, Filter, Format, Resource, Roles};
use acl_sql::{Columns, Dialect};

use crate::database::Database;

const POLICY: &str = r#"
version: 1
scopes: [org, { name: workspace, within: org }, { name: folder, many: true }]
roles: { member: }
resources: { docs: }
attributes:
  resource: { shared: int list, readers: int list, editors: int list, tags: string list, keys: string list }
conditions:
  shared: caller.id in resource.shared
  readers: caller.id in resource.readers
  editors: caller.id in resource.editors
  tags: caller.id in resource.tags
  keys: "'00000000-0000-0000-0000-000000000077' in resource.keys"
allow:
  - { roles: member, resources: docs, privileges: [read, list] }
  - { roles: '*', resources: docs, privileges: read, when: { any: [owner, shared] } }
  - { roles: '*', resources: docs, privileges: shared, when: shared }
  - { roles: '*', resources: docs, privileges: arrays, when: { any: [readers, editors, tags, keys] } }
  - { roles: member, resources: docs, privileges: within, when: { any: [owner, shared] } }"#;

#[derive(Resource)]
#[acl(resource = "docs", table = "d")]
struct Doc {
    org: String,
    workspace: i64,
    #[acl(owner)]
    author: i64,
    #[acl(column = "s.person", rows = "shares s", link = "s.doc = d.id AND s.person > 0")]
    shared: Vec<i64>,
    #[acl(column = "a.above", rows = "ancestors a", link = "a.folder = d.folder")]
    folder: Vec<i64>,
    #[acl(array)]
    readers: Vec<i64>,
    #[acl(array)]
    editors: Vec<i32>,
    #[acl(array)]
    tags: Vec<String>,
    #[acl(array)]
    keys: Vec<uuid::Uuid>,
}

/// Half of the documents are in the organisation `big`.
async fn documents(dialect: Dialect) -> Database {
    let (table, numbers, org) = match dialect {
        Dialect::Postgres => ("TEMPORARY TABLE", "generate_series(1, 30000) i", "'o' || i % 5000"),
        Dialect::Sqlite => (
            "TABLE",
            "(WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 30000) SELECT i FROM n)",
            "'o' || (i % 5000)",
        ),
        _ => ("TABLE", "(SELECT seq AS i FROM seq_1_to_30000) n", "CONCAT('o', i % 5000)"),
    };
    let mut database = Database::empty(dialect).await;
    let tables = format!(
        "CREATE {table} docs (id INTEGER PRIMARY KEY, org VARCHAR(9), workspace BIGINT, author BIGINT, folder BIGINT);
        CREATE {table} shares (doc BIGINT, person BIGINT, PRIMARY KEY (doc, person));
        CREATE {table} ancestors (folder BIGINT, above BIGINT, PRIMARY KEY (folder, above));
        INSERT INTO docs SELECT i, CASE WHEN i % 2 = 0 THEN 'big' ELSE {org} END, i % 7, i % 9973, i % 9000 FROM {numbers};
        INSERT INTO shares SELECT i, i % 9967 FROM {numbers};
        INSERT INTO ancestors SELECT i % 10000, i FROM {numbers};
        CREATE INDEX by_org ON docs (org);
        CREATE INDEX by_author ON docs (author);
        CREATE INDEX by_folder ON docs (folder);
        CREATE INDEX by_person ON shares (person, doc);
        CREATE INDEX by_above ON ancestors (above, folder)"
    );
    database.run(&tables).await;
    let analyse = match dialect {
        Dialect::Sqlite => "ANALYZE",
        Dialect::Postgres => "ANALYZE docs, shares, ancestors",
        _ => "ANALYZE TABLE docs, shares, ancestors",
    };
    database.run(analyse).await;
    database
}

fn filter(caller: Roles, privilege: &str) -> Filter {
    let acl = Acl::load_str(POLICY, Format::Yaml).unwrap();
    acl.filter(caller.with_user(77), "docs", privilege).unwrap()
}

fn member_of(scope: &str, values: impl IntoIterator<Item = impl ToString>) -> Roles {
    let join = |caller: Roles, value: String| caller.with_roles_in(scope, value, ["member"]);
    values.into_iter().map(|it| it.to_string()).fold(Roles::default(), join)
}

async fn plan(database: &mut Database, filter: &Filter) -> String {
    plan_ending(database, filter, " ORDER BY d.id LIMIT 50").await
}

async fn plan_ending(database: &mut Database, filter: &Filter, end: &str) -> String {
    let (explain, column) = match database {
        Database::Postgres(_) => ("EXPLAIN", 0),
        Database::Sqlite(_) => ("EXPLAIN QUERY PLAN", 3),
        Database::MySql(_) => ("EXPLAIN FORMAT=JSON", 0),
    };
    let query = [&format!("{explain} SELECT * FROM docs d WHERE "), end];
    let lines = database.texts(query, filter, &Columns::of::<Doc>(), column).await;
    Vec::from_iter(lines.into_iter().flatten()).join("\n")
}

#[track_caller]
fn assert_has(plan: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| plan.contains(part)), "{parts:?} in\n{plan}");
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
async fn postgres_looks_up_each_side_of_an_or_with_shares() {
    let database = &mut documents(Dialect::Postgres).await;
    let by_keys = ["BitmapOr", "Index Scan on by_author", "Index Scan on docs_pkey", "by_person"];
    for (caller, privilege, more) in [
        (member_of("org", ["o7"]), "read", &["Index Scan on by_org"][..]),
        (member_of("folder", [7, 9]), "read", &["Index Scan on by_folder", "by_above"]),
        (member_of("org", ["big"]), "within", &[]),
    ] {
        let plan = plan(database, &filter(caller, privilege)).await;
        assert_has(&plan, &[&by_keys, more].concat());
        assert!(!plan.lines().any(|it| it.contains(" Filter:") && it.contains("ANY ((")), "{plan}");
    }
    assert_is_planned_for_each_caller(database, &filter(member_of("org", ["o7"]), "read")).await;
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
async fn postgres_reads_in_order_for_whoever_sees_half_and_searches_the_keys_last() {
    let database = &mut documents(Dialect::Postgres).await;
    let plan = plan(database, &filter(member_of("org", ["big"]), "read")).await;
    assert_has(&plan, &["Index Scan using docs_pkey on docs d", "Join Filter:"]);
    assert!(!plan.contains("Sort"), "{plan}");
}

#[tokio::test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
async fn postgres_searches_an_array_by_its_gin_index() {
    let database = &mut documents(Dialect::Postgres).await;
    let arrays = "ALTER TABLE docs ADD readers bigint[], ADD editors integer[], ADD tags text[], ADD keys uuid[];
        UPDATE docs SET readers = ARRAY[author], editors = ARRAY[author], tags = ARRAY[author],
            keys = ARRAY[CAST(lpad(CAST(author AS text), 32, '0') AS uuid)];
        CREATE INDEX by_readers ON docs USING gin (readers);
        CREATE INDEX by_editors ON docs USING gin (editors);
        CREATE INDEX by_tags ON docs USING gin (tags);
        CREATE INDEX by_keys ON docs USING gin (keys);
        ANALYZE docs";
    database.run(arrays).await;
    let plan = plan(database, &filter(Roles::default(), "arrays")).await;
    assert_has(&plan, &["on by_readers", "on by_editors", "on by_tags", "on by_keys"]);
    assert_is_planned_for_each_caller(database, &filter(Roles::default(), "arrays")).await;
}

/// From a statement's sixth run, PostgreSQL may use one plan whatever the values.
async fn assert_is_planned_for_each_caller(database: &mut Database, filter: &Filter) {
    let columns = Columns::of::<Doc>();
    for _ in 0..8 {
        let page = ["SELECT d.org FROM docs d WHERE ", " ORDER BY d.id LIMIT 5"];
        database.texts(page, filter, &columns, 0).await;
    }
    let counts = "SELECT concat(generic_plans, ' of ', generic_plans + custom_plans)
        FROM pg_prepared_statements WHERE statement LIKE 'SELECT d.org%' AND ";
    let found = database.texts([counts, ""], &Filter::Everything, &columns, 0).await;
    assert_eq!(found, [Some("0 of 8".into())]);
}

#[tokio::test]
async fn sqlite_reads_a_rows_ancestors_once_however_many_memberships_there_are() {
    let database = &mut documents(Dialect::Sqlite).await;
    for count in [5, 200] {
        let plan = plan(database, &filter(member_of("folder", 0..count), "list")).await;
        assert!(plan.contains("(folder=?") && !plan.contains("above=?"), "{plan}");
    }
}

#[tokio::test]
#[ignore = "needs a MariaDB server at MARIADB_URL"]
async fn mariadb_starts_from_the_shares_where_they_stand_alone() {
    let database = &mut documents(Dialect::MySql).await;
    let plan = plan(database, &filter(Roles::default(), "shared")).await;
    assert_has(&plan, &[r#""key": "by_person""#, r#""access_type": "eq_ref""#]);
}

crate::on_every_database!(
    many_nested_memberships_are_looked_up_by_their_outer_scope,
    the_union_that_the_manual_shows_uses_each_index
);

async fn the_union_that_the_manual_shows_uses_each_index(dialect: Dialect) {
    let database = &mut documents(dialect).await;
    let end = " AND d.id IN (SELECT id FROM (SELECT id FROM docs WHERE author = 77 OR org = 'o7'
        UNION SELECT doc FROM shares WHERE person = 77) mine) ORDER BY d.id LIMIT 50";
    let plan = plan_ending(database, &filter(member_of("org", ["o7"]), "read"), end).await;
    assert_has(&plan, &["by_author", "by_org", "by_person"]);
    let scans = ["SCAN d", "Seq Scan", r#""access_type": "index""#];
    assert!(!scans.iter().any(|scan| plan.contains(scan)), "{plan}");
}

async fn many_nested_memberships_are_looked_up_by_their_outer_scope(dialect: Dialect) {
    let database = &mut documents(dialect).await;
    let join = |caller: Roles, org| caller.with_roles_within("workspace", [org], 3, ["member"]);
    let caller = (0..70).map(|org| format!("o{org}")).fold(Roles::default(), join);
    let plan = plan_ending(database, &filter(caller, "list"), "").await;
    assert_has(&plan, &[if dialect == Dialect::MySql { r#""key": "by_org""# } else { "by_org" }]);
}
