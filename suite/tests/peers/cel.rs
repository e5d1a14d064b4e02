//! Random well-typed expressions over present values, held to the `cel` crate.

use acl_core::{Acl, All, AttributeOf, AttributeType, Context};
use fastrand::Rng;

const STRINGS: [&str; 7] = ["", "a", "A", "ab", "a ", "é", "o'x"];
const TIMES: [&str; 5] = [
    "2028-03-01T00:00:00Z",
    "2028-03-01T01:30:00+01:30",
    "2028-02-29T22:30:00Z",
    "2028-02-28T19:00:00-05:00",
    "2028-02-29T23:59:59.999999Z",
];
const DURATIONS: [&str; 9] =
    ["24h", "1h30m", "90m", "1.5h", "-5400s", "1us", "1000ns", "0.001ms", "0s"];

/// Unparenthesised chains leave the precedence to each parser.
fn boolean(rng: &mut Rng, depth: u8) -> String {
    let below = depth.saturating_sub(1);
    let one = |rng: &mut Rng, choices: &[&'static str]| choices[rng.usize(..choices.len())];
    match rng.u8(..if depth == 0 { 10 } else { 18 }) {
        0 => one(rng, &["true", "false", "context.flag", "!context.flag", "has(context.n)"]).into(),
        1 | 2 => {
            format!("{} {} {}", int(rng), one(rng, &["==", "!=", "<", "<=", ">", ">="]), int(rng))
        }
        3 => format!("{} {} {}", string(rng), one(rng, &["==", "!="]), string(rng)),
        4 if rng.bool() => {
            let (list, text) = (list(rng, literal_string, "context.ss"), string(rng));
            format!("{list}.exists(x, {text}.{}(x))", one(rng, &["startsWith", "endsWith"]))
        }
        4 => format!(
            "{}.{}({})",
            string(rng),
            one(rng, &["startsWith", "endsWith", "contains"]),
            string(rng)
        ),
        5 => format!("{} in {}", int(rng), list(rng, int, "context.ns")),
        6 => format!("{} in {}", string(rng), list(rng, string, "context.ss")),
        7 => {
            let lists = [(); 2].map(|()| list(rng, literal_int, "context.ns"));
            format!("{}.{}(x, x in {})", lists[0], one(rng, &["exists", "all"]), lists[1])
        }
        8 => {
            let lists = ["context.ss", "context.ts"].map(|name| list(rng, literal_string, name));
            format!("{}.{}(it, it in {})", lists[0], one(rng, &["exists", "all"]), lists[1])
        }
        9 => {
            format!("{} {} {}", time(rng), one(rng, &["==", "!=", "<", "<=", ">", ">="]), time(rng))
        }
        10 => format!("!({})", boolean(rng, below)),
        11 => {
            format!("{} {} ({})", boolean(rng, below), one(rng, &["==", "!="]), boolean(rng, below))
        }
        12 => format!("({})", boolean(rng, below)),
        _ => format!("{} {} {}", boolean(rng, below), one(rng, &["&&", "||"]), boolean(rng, below)),
    }
}

fn int(rng: &mut Rng) -> String {
    match rng.u8(..8) {
        0 => "context.n".into(),
        1 => format!("size({})", list(rng, literal_int, "context.ns")),
        2 => format!("{}.size()", list(rng, literal_string, "context.ss")),
        _ => literal_int(rng),
    }
}

fn literal_int(rng: &mut Rng) -> String {
    ["0", "1", "-1", "0x2", "9223372036854775807"][rng.usize(..5)].into()
}

fn literal_string(rng: &mut Rng) -> String {
    format!("\"{}\"", STRINGS[rng.usize(..7)])
}

fn time(rng: &mut Rng) -> String {
    let start = match rng.u8(..4) {
        0 => "context.t".into(),
        1 => "now()".into(),
        _ => format!("timestamp('{}')", TIMES[rng.usize(..TIMES.len())]),
    };
    (0..rng.u8(..3)).fold(start, |sum, _| {
        let (sign, length) = (['+', '-'][rng.usize(..2)], DURATIONS[rng.usize(..DURATIONS.len())]);
        format!("{sum} {sign} duration('{length}')")
    })
}

fn string(rng: &mut Rng) -> String {
    match rng.u8(..4) {
        0 => "context.s".into(),
        1 => [r"'\x61'", r#""\u00e9""#, r"'o\'x'", "r'a'", "'''ab'''", r"'\101'"][rng.usize(..6)]
            .into(),
        _ => literal_string(rng),
    }
}

fn list(rng: &mut Rng, item: fn(&mut Rng) -> String, name: &str) -> String {
    let items: Vec<_> = (0..rng.u8(..4)).map(|_| item(rng)).collect();
    if rng.bool() { name.into() } else { format!("[{}]", items.join(", ")) }
}

#[test]
fn random_expressions_agree_with_cel() {
    use AttributeType::{Bool, Int, IntList, String, StringList, Timestamp};
    let mut answers = [0, 0];
    for seed in 0..2500 {
        let rng = &mut Rng::with_seed(seed);
        let text = boolean(rng, 3);
        let (flag, n, s) = (rng.bool(), rng.i64(-1..3), STRINGS[rng.usize(..7)]);
        let ns: Vec<_> = (-1..3_i64).filter(|_| rng.bool()).collect();
        let ss: Vec<_> = STRINGS.into_iter().filter(|_| rng.bool()).collect();
        let ts: Vec<_> = STRINGS.into_iter().filter(|_| rng.bool()).collect();
        let [t, now] = [(); 2].map(|()| TIMES[rng.usize(..TIMES.len())]);

        let mut acl = Acl::new();
        for (name, kind) in [
            ("flag", Bool),
            ("n", Int),
            ("s", String),
            ("ns", IntList),
            ("ss", StringList),
            ("ts", StringList),
            ("t", Timestamp),
        ] {
            acl.declare_attribute(AttributeOf::Context, name, kind).unwrap();
        }
        acl.add_expression("it", &text).unwrap().allow_if(All, All, All, "it").unwrap();
        let context = Context::new()
            .with_attribute("flag", flag)
            .with_attribute("n", n)
            .with_attribute("s", s)
            .with_attribute("ts", &ts)
            .with_attribute("t", t)
            .with_now(now);
        let ours = acl.is_allowed_with(
            All,
            All,
            All,
            &context.with_attribute("ns", &ns).with_attribute("ss", &ss),
        );

        let values: [(&str, cel::Value); 7] = [
            ("flag", flag.into()),
            ("n", n.into()),
            ("s", s.into()),
            ("ns", ns.into()),
            ("ss", ss.into()),
            ("ts", ts.into()),
            ("t", cel::Value::Timestamp(t.parse().unwrap())),
        ];
        let mut context = cel::Context::default();
        context.add_variable_from_value("context", std::collections::HashMap::from(values));
        // CEL has no clock.
        let text = text.replace("now()", &format!("timestamp('{now}')"));
        let theirs = cel::Program::compile(&text).unwrap().execute(&context).unwrap();
        assert_eq!(cel::Value::Bool(ours), theirs, "seed {seed}: {text}");
        answers[usize::from(ours)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 400), "{answers:?}");
}
