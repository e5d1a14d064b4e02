//! Rows whose columns can hold what their fields cannot, or the other way round.

use acl_core::{Attribute, Resource};
use acl_sql::{Column, Columns, Dialect};
use fastrand::Rng;
use serde_json::json;

use crate::database::Database;
use crate::rows::{maybe, some};
use crate::tables::insert;

pub const NAMES: [&str; 5] = ["alice", "ALICE", "alice ", "bob", "é"];
const NUMBERS: [u64; 6] = [0, 7, 7, i64::MAX as u64, i64::MAX as u64 + 1, u64::MAX];
/// Equal under the collation of `issues.crew`, and not under that of `crews.name`.
const CREWS: [&str; 4] = ["red", "RED", "Red", "blue"];

#[derive(Debug, Clone, Copy, Attribute)]
pub enum Status {
    Draft,
    InReview,
    Published,
}

type Names = Vec<Option<&'static str>>;

#[derive(Debug, Resource)]
#[acl(resource = "issues", table = "issues")]
pub struct Issue {
    pub id: i64,
    flag: bool,
    /// `shares` has a column of this name too.
    #[acl(column = "org")]
    org: Option<&'static str>,
    #[acl(column = "s.org", rows = "shares s", link = "s.issue = issues.id")]
    pub shared: Vec<&'static str>,
    #[acl(array)]
    pub readers: Vec<&'static str>,
    #[acl(column = "c.login", rows = "crews c", link = "c.name = issues.crew")]
    pub mates: Vec<&'static str>,
    #[acl(array)]
    pub tags: Option<Names>,
    #[acl(column = "w.login", rows = "watchers w", link = "w.issue = issues.id")]
    pub watchers: Names,
    #[acl(column = "m.login", rows = "members m", link = "m.project = issues.project")]
    #[acl(present = "issues.project > 0")]
    pub members: Option<Vec<&'static str>>,
    #[acl(owner)]
    big: Option<u64>,
    #[acl(column = "q.big", rows = "quotas q", link = "q.issue = issues.id")]
    quotas: Vec<u64>,
    #[acl(array)]
    sizes: Vec<u64>,
    /// In MariaDB it is `latin1`. Its name is a keyword.
    group: &'static str,
    status: Option<Status>,
    #[acl(array)]
    history: Vec<Status>,
    /// The database has these statuses in upper case, and the application reads them all the same.
    #[acl(skip)]
    pub misspelt: bool,
    #[acl(skip)]
    crew: &'static str,
    #[acl(skip)]
    project: Option<i64>,
}

pub fn declarations() -> serde_json::Value {
    json!({
        "id": "int", "flag": "bool", "org": "string", "shared": "string list", "readers": "string list",
        "mates": "string list", "tags": "string list", "watchers": "string list", "members": "string list",
        "big": "int", "quotas": "int list", "sizes": "int list", "group": "string", "status": "string",
        "history": "string list",
    })
}

/// Gives each attribute a column by hand.
pub fn by_hand(columns: Columns) -> Columns {
    let members = Column::text("m.login").in_rows("members m", "m.project = issues.project");
    columns
        .attribute("id", Column::integer("id").not_null())
        .attribute("flag", Column::boolean("flag"))
        .attribute("org", Column::text("org"))
        .attribute("shared", Column::text("org").in_rows("shares", "issue = issues.id"))
        .attribute("readers", Column::text("readers").array().not_null())
        .attribute("mates", Column::text("c.login").in_rows("crews c", "c.name = issues.crew"))
        .attribute("tags", Column::text("tags").array())
        .attribute("watchers", Column::text("w.login").in_rows("watchers w", "w.issue = issues.id"))
        .attribute("members", members.present("project > 0"))
        .attribute("big", Column::integer("big"))
        .attribute("quotas", Column::integer("q.big").in_rows("quotas q", "q.issue = issues.id"))
        .attribute("sizes", Column::integer("sizes").array())
        .attribute("group", Column::text(acl_sql::Identifier::new("group")))
        .attribute("status", Column::text("status"))
        .attribute("history", Column::text("history").array())
        .owner(Column::integer("big"))
}

const POSTGRES: &str = r#"
    CREATE TEMPORARY TABLE issues (id bigint, flag boolean, org text, readers text[], crew text, tags text[],
        project bigint, big numeric(20), sizes numeric(20)[], "group" text, status text, history text[]);
    CREATE TEMPORARY TABLE shares (issue bigint, org text);
    CREATE TEMPORARY TABLE crews (name text, login text);
    CREATE TEMPORARY TABLE watchers (issue bigint, login text);
    CREATE TEMPORARY TABLE members (project bigint, login text);
    CREATE TEMPORARY TABLE quotas (issue bigint, big numeric(20))"#;
const SQLITE: &str = "
    CREATE TABLE issues (id INTEGER, flag BOOLEAN, org TEXT COLLATE NOCASE, readers TEXT COLLATE NOCASE,
        crew TEXT COLLATE NOCASE, tags TEXT, project INTEGER, big INTEGER, sizes TEXT, `group` TEXT,
        status TEXT COLLATE NOCASE, history TEXT);
    CREATE TABLE shares (issue INTEGER, org TEXT COLLATE NOCASE);
    CREATE TABLE crews (name TEXT, login TEXT);
    CREATE TABLE watchers (issue INTEGER, login TEXT);
    CREATE TABLE members (project INTEGER, login TEXT);
    CREATE TABLE quotas (issue INTEGER, big INTEGER)";
const MYSQL: &str = "
    CREATE TABLE issues (id BIGINT, flag BOOLEAN, org VARCHAR(20), readers VARCHAR(100), crew VARCHAR(20), tags JSON,
        project BIGINT, big BIGINT UNSIGNED, sizes JSON, `group` VARCHAR(20) CHARACTER SET latin1,
        status VARCHAR(20) CHARACTER SET ascii, history VARCHAR(100));
    CREATE TABLE shares (issue BIGINT, org VARCHAR(20) CHARACTER SET utf8mb3);
    CREATE TABLE crews (name VARCHAR(20) COLLATE utf8mb4_bin, login VARCHAR(20));
    CREATE TABLE watchers (issue BIGINT, login VARCHAR(20));
    CREATE TABLE members (project BIGINT, login VARCHAR(20));
    CREATE TABLE quotas (issue BIGINT, big BIGINT UNSIGNED)";

fn name(rng: &mut Rng) -> &'static str {
    NAMES[rng.usize(..NAMES.len())]
}

fn number(rng: &mut Rng) -> u64 {
    NUMBERS[rng.usize(..NUMBERS.len())]
}

fn status(rng: &mut Rng) -> Status {
    [Status::Draft, Status::InReview, Status::Published][rng.usize(..3)]
}

fn names_and_nulls(rng: &mut Rng) -> Names {
    some(rng, |rng| rng.bool().then(|| name(rng)))
}

/// Each crew and each project has one member, and no two have the same.
fn member(at: usize) -> Vec<&'static str> {
    vec![NAMES[at]]
}

fn issue(rng: &mut Rng, id: i64) -> Issue {
    let (crew, project) = (rng.usize(..CREWS.len()), maybe(rng, |rng| rng.i64(0..4)));
    Issue {
        id,
        flag: rng.u8(..4) == 0,
        org: maybe(rng, name),
        shared: some(rng, name),
        readers: some(rng, name),
        mates: member(crew),
        tags: (rng.u8(..3) > 0).then(|| names_and_nulls(rng)),
        watchers: names_and_nulls(rng),
        members: project.filter(|&id| id > 0).map(|id| member(id as usize)),
        big: maybe(rng, number),
        quotas: some(rng, number),
        sizes: some(rng, number),
        group: name(rng),
        status: maybe(rng, status),
        history: some(rng, status),
        misspelt: rng.u8(..4) == 0,
        crew: CREWS[crew],
        project,
    }
}

fn inserts(it: &Issue, dialect: Dialect) -> Vec<String> {
    let label = |status: &Status| {
        let label = status.to_attribute().into_text().unwrap();
        if it.misspelt { label.to_uppercase() } else { label.into() }
    };
    let (status, history) =
        (it.status.as_ref().map(label), Vec::from_iter(it.history.iter().map(label)));
    // Half of the missing lists are a JSON null.
    let is_json_null = it.tags.is_none() && it.id % 2 == 0 && dialect != Dialect::Postgres;
    let tags = if is_json_null { json!("null") } else { json!(it.tags) };
    let own = json!([
        it.id, it.flag, it.org, it.readers, it.crew, tags, it.project, it.big, it.sizes, it.group,
        status, history
    ]);
    let mut rows = vec![("issues", own)];
    rows.extend(it.shared.iter().map(|org| ("shares", json!([it.id, org]))));
    rows.extend(it.watchers.iter().map(|login| ("watchers", json!([it.id, login]))));
    rows.extend(it.quotas.iter().map(|big| ("quotas", json!([it.id, big]))));
    rows.into_iter().map(|(table, values)| insert(table, values, dialect)).collect()
}

pub async fn seeded(dialect: Dialect) -> (Vec<Issue>, Database) {
    let rng = &mut Rng::with_seed(4);
    let issues = Vec::from_iter((0..150).map(|id| issue(rng, id)));
    let mut statements = vec![String::from(match dialect {
        Dialect::Postgres => POSTGRES,
        Dialect::Sqlite => SQLITE,
        _ => MYSQL,
    })];
    // Project 0 is not present, and has a member all the same.
    for (at, crew) in CREWS.iter().enumerate() {
        statements.push(insert("crews", json!([crew, member(at)[0]]), dialect));
        statements.push(insert("members", json!([at, member(at)[0]]), dialect));
    }
    statements.extend(issues.iter().flat_map(|issue| inserts(issue, dialect)));
    let mut database = Database::empty(dialect).await;
    database.run(&statements.join(";\n")).await;
    (issues, database)
}
