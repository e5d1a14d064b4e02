//! `push`, `pull`, `history` and `rollback`.

use std::net::TcpListener;

use serde_json::json;

use crate::folder::{Folder, items};

/// A folder whose commands reach the database, and the option that names a new policy there.
fn connected() -> (Folder, String) {
    let mut site = Folder::new();
    let url = std::env::var("DATABASE_URL").expect("DATABASE_URL names a throw-away database");
    site.database_url = Some(std::env::var("POOLER_URL").unwrap_or(url));
    site.write_edited("wider.yaml", "[update, publish]", "[update, publish, delete]");
    (site, format!("--name test-{:x}", fastrand::u64(..)))
}

#[test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
fn a_policy_is_pushed_pulled_and_rolled_back() {
    let (site, name) = connected();
    let acl = |line: &str| site.acl(&format!("{line} {name}"));
    acl("pull").gives(2, &["`acl push` makes one"]);
    acl("push site.yaml --author ci -m 'First; DROP TABLE'").gives(0, &["Published revision 1"]);
    acl("push site.yaml").gives(0, &["has this policy already"]);
    acl("push wider.yaml").gives(0, &["+ delete on news and below\nPublished revision 2"]);
    acl("rollback 1").gives(0, &["- delete on news and below\nPublished revision 3"]);
    acl("rollback 9").gives(2, &["9"]);

    acl("pull latest.toml").gives(0, &["revision 3"]);
    site.acl("diff site.yaml latest.toml").gives(0, &["Nobody"]);
    site.write("second.json", acl("pull --revision 2 --format json").out);
    site.acl("diff wider.yaml second.json").gives(0, &["Nobody"]);

    let history = site.json(&format!("history {name}"));
    let revisions = items(&history["revisions"]);
    let comments: Vec<_> = revisions.iter().map(|line| &line["comment"]).collect();
    assert_eq!(json!(comments), json!(["Roll back to revision 1", "", "First; DROP TABLE"]));
    assert_eq!(revisions[2]["author"], "ci");
}

#[test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
fn a_dry_run_a_stale_base_and_a_bad_file_write_nothing() {
    let (site, name) = connected();
    let acl = |line: &str| site.acl(&format!("{line} {name}"));
    acl("push site.yaml").gives(0, &[]);
    acl("push wider.yaml --dry-run").gives(0, &["+ delete", "nothing was written"]);
    acl("push wider.yaml --based-on 7").gives(2, &["revision 7 is not the latest"]);
    site.write("bad.yaml", "version: 1\nrolls: {}");
    acl("push bad.yaml").gives(2, &["did you mean \"roles\""]);
    assert_eq!(items(&site.json(&format!("history {name}"))["revisions"]).len(), 1);
}

#[test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
fn a_refused_password_is_not_repeated() {
    let (mut site, _) = connected();
    let url = site.database_url.take().unwrap();
    site.database_url =
        Some(format!("postgres://nobody:s3cret@{}", url.rsplit(['@']).next().unwrap()));
    let ran = site.acl("history").gives(2, &["cannot connect"]);
    assert!(!ran.err.contains("s3cret"), "{}", ran.err);
}

#[test]
fn no_message_about_the_url_holds_its_password() {
    // A server that hangs up on everyone.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let place = listener.local_addr().unwrap();
    std::thread::spawn(move || listener.incoming().for_each(drop));

    let mut site = Folder::new();
    site.acl("history").gives(2, &["DATABASE_URL is not set"]);
    for url in [
        format!("postgres://acl:s3cret@{place}/db"),
        format!("postgres://acl@{place}/db?password=s3cret"),
        format!("postgres://acl:s3cret@{place}/db?sslmode=sometimes"),
        format!("postgres://acl:s3cret/s3cret@{place}/db"),
        format!("mysql://acl:s3cret@{place}/db"),
        "postgres://acl:s3cret@[".to_owned(),
    ] {
        site.database_url = Some(url);
        let ran = site.acl("push site.yaml").gives(2, &["error: "]);
        assert!(!(ran.out + &ran.err).contains("s3cret"), "{}", ran.err);
    }
}

/// Runs SQL straight on the server.
fn run(sql: &str) {
    let url = std::env::var("DATABASE_URL").unwrap();
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
        let pool = sqlx::PgPool::connect(&url).await.unwrap();
        sqlx::raw_sql(sqlx::AssertSqlSafe(sql)).execute(&pool).await.unwrap();
    });
}

fn new_schema() -> String {
    let schema = format!("acl_test_{:x}", fastrand::u64(..));
    run(&format!("CREATE SCHEMA {schema}"));
    schema
}

#[test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
fn a_reused_number_is_not_the_revision_that_was_pulled() {
    let ((site, _), schema) = (connected(), new_schema());
    let acl = |line: &str| site.acl(&format!("{line} --schema {schema}"));
    let pull = || acl("pull mine.yaml --force").out.split_whitespace().last().unwrap().to_owned();
    acl("push site.yaml").gives(0, &[]);
    let pulled = pull();
    run(&format!("DELETE FROM {schema}.acl_revisions"));
    acl("push wider.yaml").gives(0, &["Published revision 1"]);
    acl(&format!("push site.yaml --based-on {pulled}")).gives(2, &["reused its number"]);
    acl(&format!("push site.yaml --based-on {}", pull())).gives(0, &["Published revision 2"]);
    assert!(
        acl("push wider.yaml --based-on 2").gives(0, &[]).err.contains("give --based-on the id")
    );
    acl("push wider.yaml").gives(0, &["give --again"]);
    acl("push wider.yaml --again").gives(0, &["Published revision 4"]);
    acl("push site.yaml --based-on 2-x").gives(2, &["is not a revision"]);
}

#[test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
fn a_write_says_where_it_goes_and_warns_of_tables_outside_the_current_schema() {
    let ((mut site, _), [staging, live]) = (connected(), [new_schema(), new_schema()]);
    let url = std::env::var("DATABASE_URL").unwrap();
    site.database_url = Some(format!("{url}?options[search_path]={staging},{live}"));
    let within = |schema| format!("in the database \"postgres\" and the schema \"{schema}\"");
    site.acl(&format!("push site.yaml --schema {live}")).gives(0, &[&within(&live)]);
    for line in ["push wider.yaml", "rollback 1"] {
        let ran = site.acl(line).gives(0, &[&within(&live)]);
        assert!(
            ran.err.contains(&format!("warning: the current schema is \"{staging}\"")),
            "{}",
            ran.err
        );
    }
    let named = site.acl(&format!("push site.yaml --schema {staging}"));
    assert_eq!(named.gives(0, &[&within(&staging), "Published revision 1"]).err, "");
    site.acl("push site.yaml --schema nowhere").gives(2, &["no schema \"nowhere\""]);
}

#[test]
#[ignore = "needs a PostgreSQL server at DATABASE_URL"]
fn a_push_warns_of_a_condition_that_looks_mistyped() {
    let (site, name) = connected();
    let warnings = |when: &str| {
        let rule = format!("{{ roles: '*', resources: '*', privileges: read, when: {when} }}");
        site.write("next.yaml", format!("version: 1\nallow: [{rule}]"));
        site.acl(&format!("push next.yaml --dry-run {name}")).gives(0, &["A dry run"]).err
    };
    let mistyped = warnings("ownr");
    assert!(mistyped.contains("the condition \"ownr\" is not defined here"), "{mistyped}");
    assert!(mistyped.contains("did you mean \"owner\"?"), "{mistyped}");
    assert_eq!(warnings("owner"), "");
    assert_eq!(warnings("office_hours"), "");
}
