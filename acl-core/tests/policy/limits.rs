//! Each limit refuses by name, on a stack no larger than a test's.

use acl_core::{Acl, Format};

#[track_caller]
fn assert_refused(format: Format, text: &str, cause: &str) {
    let message = Acl::load_str(text, format).unwrap_err().to_string();
    assert!(message.contains(cause), "{}", &message[..message.len().min(600)]);
}

fn joined(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(",")
}

#[test]
fn a_file_past_64_mib_is_refused() {
    let file = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
    file.as_file().set_len((64 << 20) + 1).unwrap();
    assert!(Acl::load(file.path()).unwrap_err().to_string().contains("limit of 64 MiB"));
}

#[test]
#[ignore = "it is slow, since it derives a path up to 256 segments long for 20,000 resources"]
fn a_long_chain_or_cycle_is_refused_without_recursion() {
    let chain =
        |last: usize| joined(20_000, |n| format!(r#""{n}":{{"parent":"{}"}}"#, (n + 1) % last));
    let text =
        |entries: String| format!(r#"{{"version":1,"resources":{{"20000":{{}},{entries}}}}}"#);
    assert_refused(Format::Json, &text(chain(usize::MAX)), "more than 256 levels deep");
    assert_refused(Format::Json, &text(chain(20_000)), "in a cycle: 0 -> 1 -> 2");
    let roles = joined(300, |n| format!("{}: {{inherits: [{n}]}}", n + 1));
    assert_refused(Format::Yaml, &format!("version: 1\nroles: {{0: , {roles}}}"), "256 levels");
}

#[test]
fn deep_nesting_is_refused_in_every_format() {
    let brackets = "[".repeat(100_000) + &"]".repeat(100_000);
    assert_refused(Format::Json, &brackets, "nest more than");
    assert_refused(Format::Toml, &format!("a = {brackets}"), "nest more than");
    assert_refused(Format::Yaml, &brackets, "nest more than");
    assert_refused(Format::Yaml, &"- ".repeat(100_000), "nest more than");
    let dotted = format!("{}a = {{", "a.".repeat(70)).repeat(75) + &"}".repeat(75);
    assert_refused(Format::Toml, &dotted, "nest more than");
    let aliased = joined(200, |n| format!("&a{} [*a{n}]", n + 1));
    assert_refused(Format::Yaml, &format!("[&a0 x, {aliased}]"), "nest more than");
}

#[test]
fn the_deepest_condition_saves_and_loads_in_every_format() {
    let policy = |depth: usize| {
        let when = "{any: [".repeat(depth) + "owner" + &"]}".repeat(depth);
        format!(
            "version: 1\nallow: [{{roles: '*', resources: '*', privileges: '*', when: {when}}}]"
        )
    };
    assert_refused(Format::Yaml, &policy(33), "more than 32 levels deep");
    let acl = Acl::load_str(&policy(32), Format::Yaml).unwrap();
    for format in [Format::Toml, Format::Json, Format::Yaml] {
        let again = Acl::load_str(&acl.save_string(format).unwrap(), format).unwrap();
        assert!(again.rules().eq(acl.rules()));
    }
}

#[test]
fn aliases_and_lists_cannot_multiply_without_bound() {
    let laughs = joined(30, |n| format!("&a{} [*a{n}, *a{n}, *a{n}]", n + 1));
    assert_refused(Format::Yaml, &format!("[&a0 lol, {laughs}]"), "aliases expand to more than");

    let (list, table) = (joined(200, |n| format!("n{n}")), joined(200, |n| format!("n{n}: ")));
    let text = format!(
        "version: 1\nroles: {{{table}}}\nresources: {{{table}}}
allow: [{{roles: [{list}], resources: [{list}], privileges: [{list}]}}]"
    );
    assert_refused(Format::Yaml, &text, "multiply out to more than 5000000 slots");
}

#[test]
fn problems_past_a_hundred_are_counted() {
    let text = format!("version: 1\nroles: {{{}}}", joined(150, |n| format!("r{n}: {{x: 1}}")));
    assert_refused(Format::Yaml, &text, "and 50 more problems");
}
