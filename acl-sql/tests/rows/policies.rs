//! Random policies, callers and contexts.

use acl_core::{Context, Roles};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::rows::{UUIDS, maybe, number, some, text};

fn one<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn string(rng: &mut Rng) -> String {
    match rng.u8(..8) {
        0..4 => one(rng, &["resource.s", "resource.s", "resource.t", "resource.org", "resource.u"])
            .into(),
        4 => one(rng, &["caller.id", "caller.s", "params.org"]).into(),
        5 => json!(one(rng, &[UUIDS[0], "0a1b", "000a", "-4000-"])).to_string(),
        _ => json!(text(rng)).to_string(),
    }
}

fn int(rng: &mut Rng) -> String {
    match rng.u8(..8) {
        0..3 => one(rng, &["resource.n", "resource.m", "caller.n"]).into(),
        3 => format!(
            "size({})",
            one(rng, &["resource.members", "resource.tags", "resource.marks", "caller.ss"])
        ),
        _ => number(rng).to_string(),
    }
}

fn two_lists(rng: &mut Rng) -> String {
    let [a, b] = if rng.u8(..3) > 0 {
        [(); 2].map(|()| {
            list(
                rng,
                |rng| json!(text(rng)).to_string(),
                &["resource.members", "resource.tags", "caller.ss"],
            )
        })
    } else {
        [(); 2].map(|()| list(rng, |rng| number(rng).to_string(), &["resource.marks", "caller.ns"]))
    };
    format!("{a}.{}(x, x in {b})", one(rng, &["exists", "all"]))
}

fn affixes(rng: &mut Rng) -> String {
    let names = ["resource.members", "resource.tags", "caller.ss"];
    let list = list(rng, |rng| json!(text(rng)).to_string(), &names);
    let mut text = string(rng);
    // Beside a list in another table, a column must name its own table, and only this one does.
    if list == names[0] && text.starts_with("resource.") {
        text = "resource.org".into();
    }
    format!("{list}.exists(x, {text}.{}(x))", one(rng, &["startsWith", "endsWith"]))
}

fn list(rng: &mut Rng, item: fn(&mut Rng) -> String, names: &[&str]) -> String {
    if rng.u8(..3) > 0 {
        one(rng, names).into()
    } else {
        format!("[{}]", some(rng, item).join(", "))
    }
}

fn boolean(rng: &mut Rng, depth: u8) -> String {
    let below = depth.saturating_sub(1);
    match rng.u8(..if depth == 0 { 14 } else { 22 }) {
        0 => one(
            rng,
            &[
                "resource.b",
                "resource.c",
                "has(resource.s)",
                "has(resource.tags)",
                "has(resource.members)",
            ],
        )
        .into(),
        1 => format!("{} {} {}", int(rng), one(rng, &["==", "!=", "<", "<=", ">", ">="]), int(rng)),
        2 | 3 => format!("{} {} {}", string(rng), one(rng, &["==", "!="]), string(rng)),
        4 | 5 => format!(
            "{}.{}({})",
            string(rng),
            one(rng, &["startsWith", "endsWith", "contains"]),
            string(rng)
        ),
        6 => format!(
            "{} in {}",
            string(rng),
            list(rng, string, &["resource.members", "resource.tags", "caller.ss"])
        ),
        7 => format!("{} in {}", int(rng), list(rng, int, &["resource.marks", "caller.ns"])),
        8 => format!("caller.is('{}')", role(rng)),
        9 | 10 => two_lists(rng),
        11 | 12 => affixes(rng),
        13 => {
            let forms = [
                "caller.id == resource.n",
                "resource.m != caller.id",
                "caller.id in resource.marks",
                "caller.id in [7, -1]",
            ];
            one(rng, &forms).into()
        }
        14..17 => format!("!({})", boolean(rng, below)),
        17 => format!(
            "({}) {} ({})",
            boolean(rng, below),
            one(rng, &["==", "!="]),
            boolean(rng, below)
        ),
        _ => {
            format!("({} {} {})", boolean(rng, below), one(rng, &["&&", "||"]), boolean(rng, below))
        }
    }
}

fn role(rng: &mut Rng) -> &'static str {
    one(rng, &["r0", "r1", "r2", "r3"])
}

pub fn declarations() -> Value {
    json!({
        "version": 1,
        "scopes": ["org", "team"],
        "roles": { "r0": {}, "r1": { "inherits": ["r0"] }, "r2": {}, "r3": { "inherits": ["r2", "r1"] } },
        "resources": { "all": {}, "issues": { "parent": "all" } },
        "attributes": {
            "caller": { "s": "string", "n": "int", "ss": "string list", "ns": "int list" },
            "resource": {
                "org": "string", "s": "string", "t": "string", "u": "string", "n": "int", "m": "int", "b": "bool",
                "c": "bool", "members": "string list", "tags": "string list", "marks": "int list",
            },
        },
    })
}

pub fn policy(rng: &mut Rng) -> Value {
    let mut policy = declarations();
    policy["combine"] = one(rng, &["any", "deny-wins"]).into();
    for name in ["c0", "c1", "c2"] {
        policy["conditions"][name] = boolean(rng, 2).into();
    }
    for key in ["anonymous", "signed_in"] {
        if rng.u8(..4) == 0 {
            policy["http"][key] = role(rng).into();
        }
    }
    let (mut slots, mut rules) = (Vec::new(), [vec![], vec![], vec![]]);
    for _ in 0..rng.u8(..12) {
        let who = if rng.u8(..3) == 0 { "*" } else { role(rng) };
        let slot = [who, one(rng, &["issues", "all", "*"]), one(rng, &["read", "*"])];
        let (effect, name) =
            (one(rng, &[0, 0, 0, 0, 0, 1, 1, 2]), one(rng, &["c0", "c1", "c2", "owner"]));
        let mut rule = json!({ "roles": slot[0], "resources": slot[1], "privileges": slot[2] });
        match rng.u8(..7) {
            0 => {}
            1 => rule["when"] = json!({ "not": name }),
            2 => rule["when"] = json!({ one(rng, &["all", "any"]): [name, { "not": "c0" }] }),
            _ => rule["when"] = name.into(),
        }
        if effect == 2 || !slots.contains(&slot) {
            slots.push(slot);
            rules[effect].push(rule);
        }
    }
    for (key, rules) in ["allow", "deny", "forbid"].into_iter().zip(rules) {
        policy[key] = rules.into();
    }
    policy
}

pub fn caller(rng: &mut Rng) -> Roles {
    let user = one(
        rng,
        &["a", "A", "7", "07", "-1", "", UUIDS[0], "0A1B2C3D-0000-4000-8000-00000000000A"],
    );
    let mut caller = Roles::new(some(rng, role).into_iter().skip(1)).with_user(user);
    for _ in 0..rng.u8(..6) {
        let (scope, value) = if rng.u8(..3) > 0 {
            ("org", text(rng))
        } else {
            ("team", one(rng, &["7", "07", "0", "a"]))
        };
        caller = caller.with_roles_in(scope, value, some(rng, role));
    }
    let caller =
        caller.with_attribute("s", maybe(rng, text)).with_attribute("n", maybe(rng, number));
    caller
        .with_attribute("ss", maybe(rng, |rng| some(rng, text)))
        .with_attribute("ns", maybe(rng, |rng| some(rng, number)))
}

pub fn context(rng: &mut Rng) -> Context {
    match rng.u8(..6) {
        0 => Context::new().with_param("org", text(rng)),
        1 => Context::new().with_attribute("team", number(rng)).with_param("org", "a"),
        _ => Context::new(),
    }
}
