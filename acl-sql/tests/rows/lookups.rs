//! The forms that are written for the indexes' sake, row by row: links of each kind, and arrays of each type.

use acl_core::{Resource, Roles};
use acl_sql::{Column, Columns, Dialect};
use fastrand::Rng;
use serde_json::json;
use uuid::Uuid;

use crate::conditions::{Table, callers, policies};
use crate::database::Database;
use crate::rows::{UUIDS, maybe, some};
use crate::tables::insert;

crate::on_every_database!(
    a_share_counts_exactly_where_its_link_ties_it,
    an_array_of_any_type_is_searched_for_values_of_any_size
);

#[derive(Resource)]
#[acl(resource = "issues")]
struct Shared {
    id: i64,
    flag: bool,
    author: Option<i64>,
    readers: Vec<i64>,
}

/// A share's issue, its reader and its level.
type Share = [Option<i64>; 3];
type Ties = fn(i64, Option<i64>, Share) -> bool;

/// Each link, whether it is one equality between the tables, and what it means for an issue and its author.
const LINKS: [(&str, bool, Ties); 12] = [
    ("s.issue = issues.id", true, |id, _, [issue, ..]| issue == Some(id)),
    ("issues.id=issue", true, |id, _, [issue, ..]| issue == Some(id)),
    ("s.level = issues.author", true, |_, author, [.., level]| author.is_some() && level == author),
    ("s.level > 0 and s.issue = issues.id", true, |id, _, [issue, _, level]| {
        issue == Some(id) && level > Some(0)
    }),
    (
        "s.issue = issues.id AND (s.level = 0 OR s.level IS NULL) AND 'a AND b' <> ' or '",
        true,
        |id, _, [issue, _, level]| issue == Some(id) && level < Some(1),
    ),
    ("s.issue = issues.id AND level = author", true, |id, author, [issue, _, level]| {
        issue == Some(id) && author.is_some() && level == author
    }),
    ("s.issue = issues.id AND s.level = issues.author", false, |id, author, [issue, _, level]| {
        issue == Some(id) && author.is_some() && level == author
    }),
    ("s.issue = issues.id AND s.level = 0 OR s.issue = 7", false, |id, _, [issue, _, level]| {
        issue == Some(id) && level == Some(0) || issue == Some(7)
    }),
    ("s.level BETWEEN 1 AND 2 AND s.issue = issues.id", false, |id, _, [issue, _, level]| {
        issue == Some(id) && level > Some(0)
    }),
    ("s.issue = issues.id + 1", false, |id, _, [issue, ..]| issue == Some(id + 1)),
    ("s.issue>=issues.id", false, |id, _, [issue, ..]| issue >= Some(id)),
    ("s.issue IN (issues.id)", false, |id, _, [issue, ..]| issue == Some(id)),
];

async fn a_share_counts_exactly_where_its_link_ties_it(dialect: Dialect) {
    let rng = &mut Rng::with_seed(8);
    let authors = Vec::from_iter((0..40).map(|_| maybe(rng, |rng| rng.i64(0..3))));
    let share = |_| [30, 8, 3].map(|end| maybe(rng, |rng| rng.i64(0..end)));
    let shares = Vec::from_iter((0..60).map(share));
    let mut statements = vec![String::from(
        "CREATE TEMPORARY TABLE issues (id BIGINT, flag BOOLEAN, author BIGINT);
         CREATE TABLE shares (issue INTEGER, reader BIGINT, level SMALLINT)",
    )];
    if dialect == Dialect::Postgres {
        statements[0] = statements[0].replace("CREATE TABLE", "CREATE TEMPORARY TABLE");
    }
    let issue = |(id, author)| insert("issues", json!([id, id % 5 == 0, author]), dialect);
    statements.extend(authors.iter().enumerate().map(issue));
    statements.extend(shares.iter().map(|share| insert("shares", json!(share), dialect)));
    if dialect == Dialect::Postgres {
        // Or it takes the tables for large, and compiles each query.
        statements.push("ANALYZE issues, shares".into());
    }
    let mut database = Database::empty(dialect).await;
    database.run(&statements.join(";\n")).await;
    let attributes = json!({ "flag": "bool", "author": "int", "readers": "int list" });
    let mut table = Table { database, dialect, issues: Vec::new(), attributes };
    let conditions = [
        "caller.id in resource.readers || resource.author == 2",
        "resource.readers.exists(x, x in [1, 2, 9, 10, 11, 12]) || !has(resource.author)",
        "resource.author == 1 || resource.author in [0, 5] && (3 in resource.readers || 4 in resource.readers)",
    ];
    for (link, is_keyed, ties) in LINKS {
        let issue = |(id, &author)| {
            let own = shares.iter().filter(|share| ties(id, author, **share));
            Shared { id, flag: id % 5 == 0, author, readers: own.filter_map(|it| it[1]).collect() }
        };
        table.issues = (0..).zip(&authors).map(issue).collect();
        let columns = Columns::new()
            .attribute("flag", Column::boolean("flag"))
            .attribute("author", Column::integer("author"))
            .attribute("readers", Column::integer("s.reader").in_rows("shares s", link));

        let has_keys = |acl: &acl_core::Acl| {
            let filter = acl.filter(&callers(&["1"])[0], "issues", "read").unwrap();
            columns.to_sql(&filter, Dialect::Postgres).unwrap().0.contains("acl_keys")
        };
        // The second has a flag in its OR.
        let ways = policies(conditions[2], &table.attributes);
        assert_eq!([has_keys(&ways[0]), has_keys(&ways[1])], [is_keyed, false], "{link}");
        table.compare(&conditions, &callers(&["1", "6"]), &[columns], |_| false).await;
    }
}

#[derive(Resource)]
#[acl(resource = "issues", table = "issues")]
struct Arrays {
    id: i64,
    flag: bool,
    #[acl(array)]
    small: Option<Vec<Option<i16>>>,
    #[acl(array)]
    medium: Vec<i32>,
    #[acl(array)]
    large: Vec<i64>,
    #[acl(array)]
    keys: Vec<Uuid>,
    #[acl(array)]
    words: Vec<&'static str>,
    #[acl(array)]
    moods: Vec<&'static str>,
    #[acl(array)]
    bounded: Vec<i64>,
}

async fn an_array_of_any_type_is_searched_for_values_of_any_size(dialect: Dialect) {
    let rng = &mut Rng::with_seed(9);
    let issues = Vec::from_iter((0..60).map(|id| Arrays {
        id,
        flag: id % 5 == 0,
        small: maybe(rng, |rng| some(rng, |rng| [None, Some(7), Some(i16::MIN)][rng.usize(..3)])),
        medium: some(rng, |rng| [7, 32_768, i32::MAX][rng.usize(..3)]),
        large: some(rng, |rng| [7, 32_768, 1 << 31][rng.usize(..3)]),
        keys: some(rng, |rng| UUIDS[rng.usize(..2)].parse().unwrap()),
        words: some(rng, |rng| ["7", "7 ", "NULL", "a,\"b"][rng.usize(..4)]),
        moods: some(rng, |rng| ["7", "sad"][rng.usize(..2)]),
        bounded: some(rng, |rng| [7, 1 << 31][rng.usize(..2)]),
    }));
    let mut statements = vec![String::from(match dialect {
        Dialect::Postgres => {
            "CREATE TYPE pg_temp.mood AS ENUM ('7', 'sad');
             CREATE DOMAIN pg_temp.positive AS bigint CHECK (VALUE > 0);
             CREATE TEMPORARY TABLE issues (id bigint, flag boolean, small smallint[], medium integer[],
                large bigint[], keys uuid[], words varchar(9)[], moods pg_temp.mood[],
                bounded pg_temp.positive[])"
        }
        _ => {
            "CREATE TABLE issues (id BIGINT, flag BOOLEAN, small TEXT, medium TEXT, large TEXT,
                `keys` TEXT, words TEXT, moods TEXT, bounded TEXT)"
        }
    })];
    statements.extend(issues.iter().map(|it| {
        let keys = Vec::from_iter(it.keys.iter().map(Uuid::to_string));
        let values = json!([
            it.id, it.flag, it.small, it.medium, it.large, keys, it.words, it.moods, it.bounded
        ]);
        insert("issues", values, dialect)
    }));
    let mut database = Database::empty(dialect).await;
    database.run(&statements.join(";\n")).await;
    let attributes = json!({
        "flag": "bool", "small": "int list", "medium": "int list", "large": "int list",
        "keys": "string list", "words": "string list", "moods": "string list", "bounded": "int list",
    });
    let mut table = Table { database, dialect, issues, attributes };
    let mappings = [Columns::of::<Arrays>()];

    let numbers = callers(&["7", "-32768", "32768", "2147483647", "2147483648"]);
    let of_numbers =
        ["small", "medium", "large", "bounded"].map(|it| format!("caller.id in resource.{it}"));
    table.compare(&of_numbers.each_ref().map(|it| &**it), &numbers, &mappings, |_| false).await;
    let mixed = ["resource.small.exists(x, x in [7, 9223372036854775807])"];
    table.compare(&mixed, &numbers[..1], &mappings, |_| false).await;

    let many = (0..200).map(|n| n.to_string()).chain([UUIDS[1].into()]);
    let few = [&["7 ", UUIDS[0]][..], &["NULL", "a,\"b", "sad"], &[&UUIDS[0].to_uppercase()]]
        .map(|names| Vec::from_iter(names.iter().map(|it| it.to_string())));
    let names = few.into_iter().chain([many.collect()]);
    let named = Vec::from_iter(names.map(|it| Roles::default().with_attribute("names", it)));
    let of_texts =
        ["keys", "words", "moods"].map(|it| format!("resource.{it}.exists(x, x in caller.names)"));
    table.compare(&of_texts.each_ref().map(|it| &**it), &named, &mappings, |_| false).await;
}
