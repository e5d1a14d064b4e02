//! Timestamps, durations and the clock.

use std::cell::OnceCell;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use acl_core::{
    Acl, All, Attribute, AttributeValue, Condition, Context, Error, Filter, Filtered, Format,
    Resource, Roles, Timestamp,
};

use crate::expressions::assert_invalid;

const MARCH: &str = "2027-03-01T00:00:00Z";

#[derive(Resource)]
#[acl(resource = "posts")]
struct Post<T: Attribute> {
    due: T,
}

fn declarations() -> Acl {
    let policy = "
version: 1
resources: { posts: }
attributes: { caller: { until: timestamp }, resource: { due: timestamp } }";
    Acl::load_str(policy, Format::Yaml).unwrap()
}

fn with(expression: &str) -> Result<Acl, Error> {
    let mut acl = declarations();
    acl.add_expression("it", expression)?.allow_if(All, "posts", "yes", "it")?;
    acl.allow_if(All, "posts", "no", Condition::not("it"))?;
    Ok(acl)
}

/// On the first of March, by check and by filter. `None` is failure.
fn value(expression: &str, due: impl Attribute) -> Option<bool> {
    let (acl, context, post) =
        (with(expression).unwrap(), Context::new().with_now(MARCH), Post { due });
    let [yes, no] = ["yes", "no"].map(|privilege| {
        let allowed = acl.is_allowed_with(All, &post, privilege, &context);
        assert_eq!(
            acl.filter_with(All, "posts", privilege, &context).unwrap().matches(&post),
            allowed
        );
        allowed
    });
    (yes != no).then_some(yes)
}

/// Returns once the system's clock shows a later microsecond.
fn tick() {
    let later = SystemTime::now() + Duration::from_micros(2);
    while SystemTime::now() < later {}
}

#[test]
fn dates_are_read_and_printed_as_chrono_does() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let (first, last, day) =
        (Timestamp::MIN.unix_micros(), Timestamp::MAX.unix_micros(), 86_400_000_000);
    // The calendar repeats after 400 years, so these cover each day of it.
    let each_day = (0..146_097).map(|days| first + days * day + rng.i64(0..day));
    for micros in each_day.chain([first, last, -1, 0]) {
        let (ours, theirs) = (
            Timestamp::from_unix_micros(micros).unwrap(),
            chrono::DateTime::from_timestamp_micros(micros).unwrap(),
        );
        assert_eq!(ours.to_string().parse(), Ok(theirs));
        assert_eq!(Timestamp::parse(&ours.to_string()), Some(ours));
    }
    assert_eq!(
        [Timestamp::MIN, Timestamp::MAX].map(|it| it.to_string()),
        ["0001-01-01T00:00:00Z", "9999-12-31T23:59:59.999999Z"]
    );
}

#[test]
fn only_a_text_in_rfc_3339_counts_as_a_timestamp() {
    for text in [MARCH, "2027-03-01t05:45:00.0000009+05:45", "2027-02-28T19:00:00-05:00"] {
        assert_eq!(value("has(resource.due) && resource.due == now()", text), Some(true), "{text}");
    }
    for text in [
        "",
        "2027-03-01",
        "2027-03-01T00:00:00",
        "2027-03-01 00:00:00Z",
        "2027-03-01T00:00:00.Z",
        "2027-03-01T00:00:00Z ",
        "2027-03-01T00:00:00+0100",
        "2027-03-01T00:00:00+24:00",
        "2027-03-01T24:00:00Z",
        "2016-12-31T23:59:60Z",
        "2100-02-29T00:00:00Z",
        "2027-13-01T00:00:00Z",
        "2027-00-01T00:00:00Z",
        "2027-03-00T00:00:00Z",
        "0001-01-01T00:00:00+00:01",
        "2027-03-01T00:00:0éZ",
    ] {
        assert_eq!(value("has(resource.due) || resource.due != now()", text), None, "{text}");
    }
    assert_eq!(value("resource.due != now()", 1_803_859_200), None);
}

#[test]
fn every_type_of_time_is_floored_to_the_microsecond() {
    for (nanos, micros) in
        [(1_803_859_200_000_001_999_i64, 1_803_859_200_000_001), (-1, -1), (-1_001, -2)]
    {
        let length = Duration::from_nanos(nanos.unsigned_abs());
        let system = if nanos < 0 { UNIX_EPOCH - length } else { UNIX_EPOCH + length };
        let chrono = chrono::DateTime::from_timestamp_nanos(nanos);
        let time = time::OffsetDateTime::from_unix_timestamp_nanos(nanos.into()).unwrap();
        let jiff = jiff::Timestamp::from_nanosecond(nanos.into()).unwrap();
        let all: [&dyn Attribute; 10] = [
            &system,
            &chrono,
            &chrono.with_timezone(&chrono::FixedOffset::east_opt(3600).unwrap()),
            &chrono.naive_utc(),
            &time.to_offset(time::UtcOffset::from_hms(1, 0, 0).unwrap()),
            &time.to_utc(),
            &time::PrimitiveDateTime::new(time.date(), time.time()),
            &jiff,
            &jiff.to_zoned_datetime(jiff::tz::TimeZone::fixed(jiff::tz::offset(1))),
            &jiff::tz::Offset::UTC.to_datetime(jiff),
        ];
        assert_eq!(
            all.map(|it| it.to_attribute().to_timestamp().unwrap().unix_micros()),
            [micros; 10]
        );
    }
    assert_eq!(value("has(resource.due)", chrono::NaiveDateTime::MAX), None);
}

#[test]
fn a_duration_may_move_a_value_past_the_last_year() {
    let (first, last) = (Timestamp::MIN, Timestamp::MAX);
    for (expression, due, expected) in [
        ("resource.due + duration('1h') > now()", last, true),
        ("resource.due + duration('1h') > resource.due", last, true),
        ("resource.due - duration('1h') >= timestamp('9999-12-31T23:00:00Z')", last, false),
        ("timestamp('0001-01-01T00:00:00Z') < resource.due + duration('1h')", first, true),
        ("timestamp('0001-01-01T00:00:00Z') == resource.due + duration('1h')", first, false),
    ] {
        assert_eq!(value(expression, due), Some(expected), "{expression}");
        assert_eq!(value(expression, None::<Timestamp>), None, "{expression}");
    }
}

#[test]
fn a_filter_moves_the_constant_and_not_the_field() {
    for (expression, printed) in [
        ("resource.due + duration('10m') > now()", r#"due > timestamp("2027-02-28T23:50:00Z")"#),
        (
            "now() == resource.due - duration('1us')",
            r#"due == timestamp("2027-03-01T00:00:00.000001Z")"#,
        ),
        (
            "resource.due + duration('2h') < resource.due + duration('30m')",
            r#"due < due - duration("90m")"#,
        ),
        ("now() > timestamp('2027-01-01T00:00:00Z')", "everything"),
    ] {
        let filter = with(expression).unwrap().filter_with(
            All,
            "posts",
            "yes",
            &Context::new().with_now(MARCH),
        );
        assert_eq!(filter.unwrap().to_string(), printed);
    }
}

#[test]
fn the_system_gives_the_time_unless_the_context_does_and_a_bad_time_fails() {
    let (acl, hour) = (with("resource.due < now()").unwrap(), Duration::from_secs(3600));
    let [past, future] =
        [SystemTime::now() - hour, SystemTime::now() + hour].map(|due| Post { due });
    assert!(acl.is_allowed(All, &past, "yes") && acl.is_allowed(All, &future, "no"));
    assert!(acl.is_allowed_with(All, &future, "yes", &Context::new().with_now(Timestamp::MAX)));
    let bad = Context::new().with_now("tomorrow");
    assert!(
        !acl.is_allowed_with(All, &past, "yes", &bad)
            && !acl.is_allowed_with(All, &future, "no", &bad)
    );
    let explanation = acl.explain_with(All, &past, "yes", &bad).unwrap().to_string();
    assert!(explanation.contains("now() is not a timestamp"), "{explanation}");
    assert_eq!(acl.filter_with(All, "posts", "yes", &bad).unwrap(), Filter::Nothing);
}

/// Gives the time at which it was first read, and lets time pass at each reading.
#[derive(Default)]
struct FirstRead(OnceCell<SystemTime>);

impl Attribute for FirstRead {
    fn to_attribute(&self) -> AttributeValue<'_> {
        let first = self.0.get_or_init(SystemTime::now);
        tick();
        first.to_attribute()
    }
}

#[test]
fn every_role_and_limit_sees_the_same_instant() {
    let (mut acl, roles) = (declarations(), Vec::from_iter((0..50).map(|it| format!("r{it}"))));
    acl.add_expression("late", "now() > resource.due").unwrap();
    for role in &roles {
        acl.add_role(role).unwrap().allow(role, All, All).unwrap();
    }
    acl.add_limit_role("token").unwrap();
    acl.allow("token", All, All).unwrap().forbid_if(All, All, All, "late").unwrap();
    let caller = Roles::new(roles).limited_to(Roles::new(["token"]));
    assert!(acl.is_allowed(&caller, Post { due: FirstRead::default() }, "read"));
    let filter = acl.filter(&caller, "posts", "read").unwrap();
    assert!(matches!(filter, Filter::Test(..)), "{filter}");
}

#[test]
fn rows_are_confirmed_at_the_instant_of_their_filter() {
    let acl = with("resource.due >= now()").unwrap();
    let filtered = Filtered::<Post<SystemTime>>::new(acl.clone(), Roles::default(), "yes").unwrap();
    let post = Post { due: SystemTime::now() };
    tick();
    assert!(filtered.matches(&post) && !acl.is_allowed(All, &post, "yes"));
    filtered.confirm([&post]).unwrap();
}

#[test]
fn a_saved_policy_and_a_saved_caller_keep_their_times() {
    let mut acl = with("now() < caller.until").unwrap();
    for format in [Format::Toml, Format::Yaml, Format::Json] {
        acl = Acl::load_str(&acl.save_string(format).unwrap(), format).unwrap();
    }
    let caller =
        Roles::default().with_attribute("until", UNIX_EPOCH + Duration::new(1_803_859_200, 1_999));
    let saved = serde_json::to_string(&caller).unwrap();
    assert_eq!(saved, r#"{"roles":[],"attributes":{"until":"2027-03-01T00:00:00.000001Z"}}"#);
    assert_eq!(serde_json::from_str::<Roles>(&saved).unwrap(), caller);
    let at = |now| acl.is_allowed_with(&caller, "posts", "yes", &Context::new().with_now(now));
    assert!(at(MARCH) && !at("2027-03-01T00:00:00.000001Z"));
}

#[test]
fn a_bad_time_or_duration_is_an_error_at_its_column() {
    for (expression, column, cure) in [
        ("now() < timestamp('2027-02-29T00:00:00Z')", 19, "does not exist"),
        ("now() < timestamp('2027-03-01')", 19, "with Z or an offset"),
        ("now() < timestamp(caller.id)", 19, "in quotes"),
        ("now() < '2027-03-01T00:00:00Z'", 7, "a literal is written timestamp("),
        ("now() in []", 7, "an int or a string"),
        ("now() + duration('7d') > now()", 18, "a day is"),
        ("now() + duration('') > now()", 18, "the units"),
        ("now() + duration('1') > now()", 18, "the units"),
        ("now() + duration('1.2.3h') > now()", 18, "the units"),
        ("now() + duration('1ns') > now()", 18, "whole number of microseconds"),
        ("now() + duration('2562048h') > now()", 18, "292 years"),
        ("now() + duration('99999999999999999999999999999999999999999h') > now()", 18, "292 years"),
        ("now() + duration('2562047h') + duration('1h') > now()", 30, "292 years"),
        ("timestamp('9999-12-31T23:00:00Z') + duration('1h') > now()", 35, "1 to 9999"),
        ("now() - resource.due > duration('1h')", 9, "expected a duration"),
        ("duration('1h') + now() > now()", 1, "stands before it"),
    ] {
        assert_invalid(with(expression), expression, column, cure);
    }
}
