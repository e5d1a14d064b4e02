//! Timestamps in each type and spelling of column, in sessions that are not in UTC.

use std::collections::BTreeSet;
use std::time::SystemTime;

use acl_core::{Acl, All, Condition, Context, Filter, Resource, Roles, Timestamp};
use acl_sql::{Column, Columns, Dialect, SqlError};
use fastrand::Rng;
use serde_json::json;

use crate::database::{Database, Way};
use crate::on_every_database;
use crate::rows::maybe;

on_every_database!(
    a_row_with_times_passes_exactly_when_its_check_allows,
    the_first_and_last_instants_compare_and_what_is_no_instant_passes_no_test
);

/// A MariaDB `TIMESTAMP` as the manual says to read it in a session that is not in UTC.
const IN_UTC: &str =
    "TIMESTAMPADD(MICROSECOND, UNIX_TIMESTAMP(zoned) * 1000000, TIMESTAMP '1970-01-01 00:00:00')";
const HOUR: i64 = 3_600_000_000;

#[derive(Resource)]
#[acl(resource = "issues", table = "issues")]
struct Row {
    id: i64,
    zoned: Option<Timestamp>,
    plain: Option<Timestamp>,
}

fn policy(expression: &str) -> Acl {
    let times = json!({ "zoned": "timestamp", "plain": "timestamp" });
    let policy = json!({
        "version": 1,
        "resources": { "issues": {} },
        "attributes": { "resource": times, "caller": { "until": "timestamp" } },
        "conditions": { "c": expression },
    });
    let mut acl: Acl = serde_json::from_value(policy).unwrap();
    acl.allow_if(All, All, "yes", "c")
        .unwrap()
        .allow_if(All, All, "no", Condition::not("c"))
        .unwrap();
    acl
}

/// Near the hour that New York's clocks repeat, and often equal to another or a microsecond from it.
fn instant(rng: &mut Rng) -> Timestamp {
    let hours = [0, 0, 1, -1, 5, -14, 24][rng.usize(..7)];
    let micros = [0, 0, 0, -1, 1, 500_000, 999_600][rng.usize(..7)];
    let start = Timestamp::parse("2027-11-07T06:00:00Z").unwrap().unix_micros();
    Timestamp::from_unix_micros(start + hours * HOUR + micros).unwrap()
}

/// What a clock shows that is this many minutes ahead of UTC.
fn shown(instant: Timestamp, minutes: i64) -> String {
    let local = Timestamp::from_unix_micros(instant.unix_micros() + minutes * HOUR / 60).unwrap();
    local.to_string().replace('Z', "")
}

fn with_offset(rng: &mut Rng, instant: Timestamp) -> String {
    let (minutes, zone) =
        [(0, "Z"), (0, "+00:00"), (345, "+05:45"), (-300, "-05:00")][rng.usize(..4)];
    shown(instant, minutes) + zone
}

/// As sqlx reads them too: an offset with no colon or no minutes, after a time that may have no seconds.
fn shortened(rng: &mut Rng, instant: Timestamp) -> String {
    let zones = [(345, "+0545"), (-300, "-0500"), (300, "+05"), (60, " +0100"), (345, "+05:45")];
    let (minutes, zone) = zones[rng.usize(..zones.len())];
    let clock = shown(instant, minutes);
    format!("{}{zone}", clock.strip_suffix(":00").filter(|_| rng.bool()).unwrap_or(&clock))
}

fn literal(rng: &mut Rng, dialect: Dialect, instant: Option<Timestamp>, is_zoned: bool) -> String {
    let Some(instant) = instant else { return "NULL".into() };
    let (plain, micros) = (shown(instant, 0).replace('T', " "), instant.unix_micros());
    let text = match (dialect, rng.u8(..8)) {
        (Dialect::Sqlite, 0) if micros % 1_000_000 == 0 => return (micros / 1_000_000).to_string(),
        (Dialect::Sqlite, 1) if plain.contains('.') => plain.trim_end_matches('0').into(),
        (Dialect::Sqlite, 2) if plain.contains('.') => plain + "999",
        (Dialect::Sqlite, 3) => with_offset(rng, instant).replace('T', " "),
        (Dialect::Sqlite, 4) => with_offset(rng, instant),
        (Dialect::Sqlite, 5 | 6) => shortened(rng, instant),
        (Dialect::Postgres, _) if is_zoned => with_offset(rng, instant),
        _ => plain,
    };
    format!("'{text}'")
}

fn time(rng: &mut Rng) -> String {
    let start = match rng.u8(..7) {
        0 | 1 => "resource.zoned".into(),
        2 | 3 => "resource.plain".into(),
        4 => "now()".into(),
        5 => "caller.until".into(),
        _ => {
            let instant = instant(rng);
            format!("timestamp('{}')", with_offset(rng, instant))
        }
    };
    match rng.usize(..8) {
        at @ ..4 => format!(
            "{start} {} duration('{}')",
            ['+', '-'][rng.usize(..2)],
            ["1h", "24h", "1us", "500ms"][at]
        ),
        _ => start,
    }
}

fn boolean(rng: &mut Rng) -> String {
    match rng.u8(..10) {
        0 => ["has(resource.zoned)", "has(resource.plain)"][rng.usize(..2)].into(),
        1 | 2 => format!("({} {} {})", boolean(rng), ["&&", "||"][rng.usize(..2)], boolean(rng)),
        _ => format!(
            "{} {} {}",
            time(rng),
            ["==", "!=", "<", "<=", ">", ">="][rng.usize(..6)],
            time(rng)
        ),
    }
}

async fn holding(dialect: Dialect, rows: &[String]) -> Database {
    let mut database = Database::empty(dialect).await;
    let table = match dialect {
        Dialect::Postgres => {
            "TEMPORARY TABLE issues (id bigint, zoned timestamptz, plain timestamp)"
        }
        Dialect::Sqlite => "TABLE issues (id INTEGER, zoned DATETIME, plain)",
        _ => "TABLE issues (id BIGINT, zoned TIMESTAMP(6) NULL, plain DATETIME(6))",
    };
    database.run(&format!("CREATE {table}; INSERT INTO issues VALUES {}", rows.join(", "))).await;
    database
}

async fn a_row_with_times_passes_exactly_when_its_check_allows(dialect: Dialect) {
    let rng = &mut Rng::with_seed(5);
    let rows =
        (0..150).map(|id| Row { id, zoned: maybe(rng, instant), plain: maybe(rng, instant) });
    let rows = Vec::from_iter(rows);
    let values = rows.iter().map(|Row { id, zoned, plain }| {
        format!(
            "({id}, {}, {})",
            literal(rng, dialect, *zoned, true),
            literal(rng, dialect, *plain, false)
        )
    });
    let mut database = holding(dialect, &Vec::from_iter(values)).await;
    let mut partial = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let zone = rng.usize(..3);
        let by_hand = Columns::new()
            .attribute("plain", Column::timestamp("plain"))
            .attribute("zoned", Column::timestamp("zoned"));
        let mut columns = if rng.bool() { by_hand } else { Columns::of::<Row>() };
        if dialect == Dialect::Postgres {
            let zone = ["UTC", "America/New_York", "Pacific/Kiritimati"][zone];
            database.run(&format!("SET TIME ZONE '{zone}'")).await;
        } else if dialect == Dialect::MySql {
            database
                .run(&format!("SET time_zone = '{}'", ["+00:00", "-05:00", "+13:00"][zone]))
                .await;
            if zone > 0 {
                columns = columns.attribute("zoned", Column::timestamp(IN_UTC));
            }
        }
        let (expression, context) = (boolean(rng), Context::new().with_now(instant(rng)));
        let (acl, caller) =
            (policy(&expression), Roles::default().with_attribute("until", maybe(rng, instant)));
        for privilege in ["yes", "no"] {
            let filter = acl.filter_with(&caller, "issues", privilege, &context).unwrap();
            let ids = |passes: &dyn Fn(&Row) -> bool| {
                BTreeSet::from_iter(rows.iter().filter(|row| passes(row)).map(|row| row.id))
            };
            let expected = ids(&|row| acl.is_allowed_with(&caller, row, privilege, &context));
            let story = format!("seed {seed}: {expression}\n{filter}");
            assert_eq!(ids(&|row| filter.matches(row)), expected, "{story}");
            for way in Way::all(dialect) {
                let found = database.select(&filter, &columns, way).await.unwrap();
                assert_eq!(found, expected, "{way:?}, {story}");
            }
            partial += usize::from(!expected.is_empty() && expected.len() < rows.len());
        }
    }
    assert!(partial > 300, "{partial}");
}

async fn the_first_and_last_instants_compare_and_what_is_no_instant_passes_no_test(
    dialect: Dialect,
) {
    let instants =
        ["'0001-01-01 00:00:00'", "'1969-12-31 23:59:59.999999'", "'9999-12-31 23:59:59.999999'"];
    let others: &[&str] = match dialect {
        Dialect::Postgres => {
            &["'infinity'", "'-infinity'", "'10000-01-01'", "'294276-12-31'", "'0001-12-31 BC'"]
        }
        Dialect::Sqlite => &[
            "'now'",
            "''",
            "'12:00'",
            "'2461465.5'",
            "2461465.5",
            "1803859200000",
            "9223372036854775807",
            "x'00'",
            "'2027-02-30 00:00:00'",
            "'2027-03-01 24:00:00'",
            "'2027-03-01 00:00:00 or so'",
            "'0000-06-01 00:00:00'",
            "'2027-03-01 00:00:00+050'",
            "'2027-03-01 00:00:00+0560'",
        ],
        _ => &["'0000-00-00 00:00:00'", "'2027-00-01 00:00:00'", "'0000-06-01 00:00:00'"],
    };
    let rows =
        instants.iter().chain(others).enumerate().map(|(id, it)| format!("({id}, NULL, {it})"));
    let mut database = holding(dialect, &Vec::from_iter(rows)).await;
    for (expression, yes, no) in [
        ("has(resource.plain)", &[0, 1, 2][..], &[][..]),
        ("resource.plain < timestamp('1970-01-01T00:00:00Z')", &[0, 1], &[2]),
        ("resource.plain == timestamp('1969-12-31T23:59:59.999999Z')", &[1], &[0, 2]),
        ("resource.plain <= timestamp('0001-01-01T00:00:00Z')", &[0], &[1, 2]),
        ("resource.plain >= timestamp('9999-12-31T23:59:59.999999Z')", &[2], &[0, 1]),
        ("resource.plain + duration('1h') > resource.plain", &[0, 1, 2], &[]),
    ] {
        for (privilege, expected) in [("yes", yes), ("no", no)] {
            let filter = policy(expression).filter(All, "issues", privilege).unwrap();
            for way in Way::all(dialect) {
                let found = database.select(&filter, &Columns::of::<Row>(), way).await.unwrap();
                assert_eq!(Vec::from_iter(found), expected, "{way:?}: {filter}");
            }
        }
    }
}

#[tokio::test]
#[ignore = "needs a MariaDB server at MARIADB_URL"]
async fn a_zero_date_is_not_missing_in_a_column_that_is_not_null() {
    let rows = ["(0, NULL, '0000-00-00')".into(), "(1, NULL, '2027-03-01')".into()];
    let mut database = holding(Dialect::MySql, &rows).await;
    database.run("ALTER TABLE issues MODIFY plain DATETIME NOT NULL").await;
    for (name, privilege, expected) in
        [("plain", "yes", &[1][..]), ("plain", "no", &[]), ("zoned", "no", &[0, 1])]
    {
        let acl = policy(&format!("has(resource.{name})"));
        let filter = acl.filter(All, "issues", privilege).unwrap();
        for way in Way::all(Dialect::MySql) {
            let found = database.select(&filter, &Columns::of::<Row>(), way).await.unwrap();
            assert_eq!(Vec::from_iter(found), expected, "{way:?}: {filter}");
        }
    }
}

#[test]
fn a_timestamp_is_never_compared_as_a_text_or_a_bare_number() {
    #[derive(Resource)]
    #[acl(resource = "issues", table = "issues")]
    struct Other {
        zoned: SystemTime,
        plain: String,
    }
    let filter = |name| -> Filter {
        policy(&format!("resource.{name} < now()")).filter(All, "issues", "yes").unwrap()
    };
    let write = |name, columns: Columns| columns.to_sql(&filter(name), Dialect::Sqlite);
    for column in [Column::text("plain"), Column::integer("plain")] {
        let written = write("plain", Columns::new().attribute("plain", column));
        assert!(matches!(written, Err(SqlError::Mismatch { .. })));
    }
    assert!(matches!(write("plain", Columns::of::<Other>()), Err(SqlError::FieldMismatch { .. })));
    assert_eq!(write("zoned", Columns::of::<Other>()).unwrap().1.len(), 1);
}
