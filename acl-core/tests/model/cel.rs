//! Random well-typed expressions over present values, held to the `cel` crate.

use acl_core::{Acl, All, AttributeOf, AttributeType, Context};
use fastrand::Rng;

const STRINGS: [&str; 7] = ["", "a", "A", "ab", "a ", "é", "o'x"];

/// Unparenthesised chains leave the precedence to each parser.
fn boolean(rng: &mut Rng, depth: u8) -> String {
    let below = depth.saturating_sub(1);
    let one = |rng: &mut Rng, choices: &[&'static str]| choices[rng.usize(..choices.len())];
    match rng.u8(..if depth == 0 { 7 } else { 14 }) {
        0 => one(rng, &["true", "false", "context.flag", "!context.flag", "has(context.n)"]).into(),
        1 | 2 => {
            format!("{} {} {}", int(rng), one(rng, &["==", "!=", "<", "<=", ">", ">="]), int(rng))
        }
        3 => format!("{} {} {}", string(rng), one(rng, &["==", "!="]), string(rng)),
        4 => format!(
            "{}.{}({})",
            string(rng),
            one(rng, &["startsWith", "endsWith", "contains"]),
            string(rng)
        ),
        5 => format!("{} in {}", int(rng), list(rng, int, "context.ns")),
        6 => format!("{} in {}", string(rng), list(rng, string, "context.ss")),
        7 => format!("!({})", boolean(rng, below)),
        8 => {
            format!("{} {} ({})", boolean(rng, below), one(rng, &["==", "!="]), boolean(rng, below))
        }
        9 => format!("({})", boolean(rng, below)),
        _ => format!("{} {} {}", boolean(rng, below), one(rng, &["&&", "||"]), boolean(rng, below)),
    }
}

fn int(rng: &mut Rng) -> String {
    ["context.n", "0", "1", "-1", "0x2", "9223372036854775807"][rng.usize(..6)].into()
}

fn string(rng: &mut Rng) -> String {
    match rng.u8(..4) {
        0 => "context.s".into(),
        1 => [r"'\x61'", r#""\u00e9""#, r"'o\'x'", "r'a'", "'''ab'''", r"'\101'"][rng.usize(..6)]
            .into(),
        _ => format!("\"{}\"", STRINGS[rng.usize(..7)]),
    }
}

fn list(rng: &mut Rng, item: fn(&mut Rng) -> String, name: &str) -> String {
    let items: Vec<_> = (0..rng.u8(..4)).map(|_| item(rng)).collect();
    if rng.bool() { name.into() } else { format!("[{}]", items.join(", ")) }
}

#[test]
fn random_expressions_agree_with_cel() {
    use AttributeType::{Bool, Int, IntList, String, StringList};
    let mut answers = [0, 0];
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let text = boolean(rng, 3);
        let (flag, n, s) = (rng.bool(), rng.i64(-1..3), STRINGS[rng.usize(..7)]);
        let ns: Vec<_> = (-1..3_i64).filter(|_| rng.bool()).collect();
        let ss: Vec<_> = STRINGS.into_iter().filter(|_| rng.bool()).collect();

        let mut acl = Acl::new();
        for (name, kind) in
            [("flag", Bool), ("n", Int), ("s", String), ("ns", IntList), ("ss", StringList)]
        {
            acl.declare_attribute(AttributeOf::Context, name, kind).unwrap();
        }
        acl.add_expression("it", &text).unwrap().allow_if(All, All, All, "it").unwrap();
        let context = Context::new()
            .with_attribute("flag", flag)
            .with_attribute("n", n)
            .with_attribute("s", s);
        let ours = acl.is_allowed_with(
            All,
            All,
            All,
            &context.with_attribute("ns", &ns).with_attribute("ss", &ss),
        );

        let values: [(&str, cel::Value); 5] = [
            ("flag", flag.into()),
            ("n", n.into()),
            ("s", s.into()),
            ("ns", ns.into()),
            ("ss", ss.into()),
        ];
        let mut context = cel::Context::default();
        context.add_variable_from_value("context", std::collections::HashMap::from(values));
        let theirs = cel::Program::compile(&text).unwrap().execute(&context).unwrap();
        assert_eq!(cel::Value::Bool(ours), theirs, "seed {seed}: {text}");
        answers[usize::from(ours)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 400), "{answers:?}");
}
