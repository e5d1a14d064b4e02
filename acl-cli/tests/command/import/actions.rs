//! Wildcards, choices, and actions that are not compared.

use super::{Import, model, model_with_denies};

const REGEX: &str = "r.sub == p.sub && r.obj == p.obj && regexMatch(r.act, p.act)";

#[test]
fn a_wildcard_stands_for_every_method() {
    Import::of_data("any-action")
        .writes("", &[])
        .answers(&["chief DELETE /shed/4", "hand GET /shed/4"], &["hand DELETE /shed/4"]);
}

#[test]
fn a_wildcard_allows_and_denies_every_action() {
    let matcher = "r.sub == p.sub && r.obj == p.obj && (p.act == '*' || r.act == p.act)";
    let policy = "p, a, news, *, allow\np, a, news, burn, deny\n\
        p, b, news, read, allow\np, b, news, *, deny\n";
    Import::new(model_with_denies(matcher), policy)
        .writes("", &[])
        .answers(&["a read news", "a other news"], &["a burn news", "b read news"]);
}

#[test]
fn a_wildcard_that_casbin_would_compile_must_come_first() {
    let with = |actions| {
        let matcher = format!("r.sub == p.sub && r.obj == p.obj && ({actions})");
        Import::new(model(&matcher), "p, a, news, *\n")
    };
    with("regexMatch(r.act, p.act) || p.act == \"*\"")
        .fails("--partial", &["p.csv:1:", "before regexMatch"]);
    with("p.act == \"*\" || regexMatch(r.act, p.act)")
        .writes("", &[])
        .answers(&["a read news"], &[]);
}

#[test]
fn a_line_covers_every_action_if_none_is_compared() {
    let model = model("r.sub == p.sub && r.obj == p.obj");
    let without_column = model.replace("p = sub, obj, act", "p = sub, obj");
    for (model, policy) in [(model, "p, a, news, read\n"), (without_column, "p, a, news\n")] {
        Import::new(model, policy)
            .writes("", &["p.csv:1:", "never compares r.act"])
            .answers(&["a read news", "a write news"], &[]);
    }
}

#[test]
fn a_name_without_anchors_matches_within_those_that_other_lines_name() {
    let policy = "p, a, news, (read)|(write)\np, b, news, ^(read|unread)$\np, c, news, .*\n";
    Import::new(model(REGEX), policy).writes("", &["p.csv:1:", r#"also allows "unread""#]).answers(
        &["a read news", "a write news", "a unread news", "b unread news", "c other news"],
        &["a other news", "a proofreading news", "b write news"],
    );
}

#[test]
fn the_warning_counts_the_further_actions_that_a_name_matches() {
    let policy = "p, a, news, read\np, b, news, ^(unread|read_secrets|readwrite|write)$\n";
    Import::new(model(REGEX), policy).writes("", &[r#"also allows "unread" and 2 more,"#]);
}

#[test]
fn a_deny_needs_anchors_where_a_line_allows_any_action() {
    let with = |action| {
        let policy = format!("p, a, news, .*, allow\np, a, news, {action}, deny\n");
        Import::new(model_with_denies(REGEX), policy)
    };
    for action in ["(burn)|(drop)", "^burn|^drop", "^burn$|drop$"] {
        with(action).fails("--partial", &["p.csv:2:", "line 1 would", "write ^(burn|drop)$"]);
    }
    with("^(burn|drop)$").writes("", &[]).answers(&["a burnish news"], &["a drop news"]);
}

#[test]
fn partial_leaves_out_an_allow_of_any_other_regular_expression_but_never_a_deny() {
    let with = |action: &str, effect| {
        let policy = format!("p, a, news, ^edit$, allow\np, a, news, {action}, {effect}\n");
        Import::new(model_with_denies(REGEX), policy)
    };
    for action in ["re.d", "read.*", "[a-z]+", "read|", "read | write", "^.*$"] {
        with(action, "allow")
            .fails("", &["p.csv:2:", action])
            .writes("--partial", &["p.csv:2:"])
            .answers(&["a edit news"], &["a read news"]);
        with(action, "deny").fails("--partial", &["p.csv:2:", "--partial does not help"]);
    }
    let deep = format!("{}read{}", "(".repeat(300), ")".repeat(300));
    for (action, effect) in [("*", "allow"), ("(read", "allow"), (&deep, "allow"), ("*", "never")] {
        with(action, effect).fails("--partial", &["p.csv:2:", "may fail on"]);
    }
}
