//! Which models are read, and how the others are refused.

use super::{ACL, DOMAINS, Import, RBAC, model};

const POLICY: &str = "p, staff, news, read\ng, ann, staff\n";

#[test]
fn a_matcher_outside_the_list_is_refused_with_the_part_at_fault() {
    for (usual, part) in [
        ("r.sub == p.sub", "r.sub == r.obj.owner"),
        ("r.sub == p.sub", "r.sub != p.sub"),
        ("r.sub == p.sub", "ipMatch(r.sub, p.sub)"),
        ("r.sub == p.sub", "g(p.sub, r.sub)"),
        ("r.sub == p.sub", "!g(r.sub, p.sub)"),
        ("r.sub == p.sub", "g(r.sub, p.sub, r.obj)"),
        ("r.sub == p.sub", "eval(p.sub)"),
        ("r.obj == p.obj", "regexMatch(r.obj, p.obj)"),
        ("r.obj == p.obj", "keyMatch3(r.obj, p.obj)"),
        ("r.obj == p.obj", "keyMatch(p.obj, r.obj)"),
        ("r.act == p.act", "keyMatch(r.act, p.act)"),
    ] {
        let import = Import::new(model(&ACL.replace(usual, part)), POLICY);
        import.fails("--partial", &["model.conf:11:", &format!("`{part}`")]);
    }
    for (rest, part) in [
        (" && r.sub.age > 18", "`r.sub.age > 18`"),
        (" && r.act == p.obj", "`r.act == p.obj`"),
        (" && (r.act == p.act || p.act == \"*\")", "`r.act == p.act || p.act == \"*\"`"),
        (" || r.obj == \"news\"", "`r.obj == \"news\"`"),
        (" || g(r.sub, \"admin\")", "`g(r.sub, \"admin\")`"),
        (" || r.sub == \"root\" && r.act == \"read\"", "r.act == \"read\"`"),
        (" || r.sub == \"p.smith\"", "`r.sub == \"p.smith\"`"),
        (")", "`r.act == p.act)`"),
    ] {
        Import::new(model(&format!("{ACL}{rest}")), POLICY).fails("", &["model.conf:11:", part]);
    }
}

#[test]
fn only_the_comparison_of_actions_may_have_a_wildcard() {
    for (rest, part) in [
        ("r.obj == p.obj && r.act == p.act || p.act == \"*\"", "`p.act == \"*\"`"),
        ("(r.obj == p.obj && r.act == p.act || p.act == \"*\")", "`r.obj == p.obj && r.act"),
        ("(p.act == \"*\" || r.act == p.act && r.obj == p.obj)", "&& r.obj == p.obj`"),
        ("r.obj == p.obj && (r.act == p.act || r.act == \"*\")", "r.act == \"*\"`"),
        ("r.obj == p.obj && (r.act == p.act || p.obj == \"*\")", "p.obj == \"*\"`"),
        ("r.obj == p.obj && (r.act == p.act || p.act != \"*\")", "p.act != \"*\"`"),
        ("r.act == p.act && (r.obj == p.obj || p.obj == \"*\")", "only an action may"),
    ] {
        Import::new(model(&format!("r.sub == p.sub && {rest}")), POLICY)
            .fails("--partial", &["model.conf:11:", part]);
    }
}

#[test]
fn a_second_policy_definition_is_passed_over_unless_a_line_uses_it() {
    let model = model(RBAC).replace("[role_def", "p2 = sub, act\np3 = sub\n[role_def");
    Import::new(&model, POLICY).writes("", &[]).answers(&["ann read news"], &["ann write news"]);
    for line in ["p2, ann, read", "p3, ann"] {
        Import::new(&model, format!("{POLICY}{line}\n"))
            .fails("--partial", &["p.csv:3:", "remove it to import the lines of p"]);
    }
}

#[test]
fn a_semicolon_starts_a_comment() {
    let matcher = "g(r.sub, p.sub) && r.obj == p.obj ; where \\\n && r.act == p.act;";
    let model = model(matcher).replace("act\n", "act ; fields\n").replace("_\n", "_ ; a_link\n");
    Import::new(model, format!("; Rules\n{POLICY} ; p, ann, news, write\n"))
        .writes("", &[])
        .answers(&["ann read news"], &["ann write news"]);
}

#[test]
fn a_semicolon_that_the_casbin_crate_reads_as_text_stays_text() {
    Import::new(model(&format!("{ACL} || r.sub == \"a;b\"")), "p, ann, news, read ; why\n")
        .writes("", &["p.csv:1:", "a comment needs its own line"])
        .answers(&["a;b write news"], &["ann read news"]);
}

#[test]
fn a_matcher_that_ignores_a_field_other_than_the_action_is_refused() {
    Import::new(model(&DOMAINS.replace(" && r.dom == p.dom", "")), POLICY)
        .fails("", &["it must compare r.dom"]);
    Import::new(model("r.sub == p.sub && r.act == p.act"), POLICY)
        .fails("", &["it must compare r.obj"]);
    let two_fields = model("r.sub == p.sub && r.act == p.act").replace("obj, ", "");
    Import::new(two_fields, POLICY).fails("", &["but it is `sub, act`"]);
}

#[test]
fn other_effects_and_broken_models_are_refused() {
    let allows = "some(where (p.eft == allow))";
    for (from, to, message) in [
        (allows, "priority(p.eft) || deny", ":9: cannot carry over the effect `priority("),
        (allows, "!some(where (p.eft == deny))", ":9: cannot carry over the effect `!some("),
        ("g2 = _, _", "g2 = _", ":7: cannot carry over `g2 = _`"),
        ("[matchers]", "[matchers]\nm2 = true", ":11: cannot carry over `m2`"),
        ("[matchers]", "[matcher]", "no `m = ...` under [matchers]"),
        ("r = sub, obj", "r = sub, sub", ":2: the field \"sub\" is repeated"),
    ] {
        Import::new(model(RBAC).replace(from, to), POLICY).fails("", &[message]);
    }
    Import::new(POLICY, model(RBAC)).fails("", &["model.conf:1:", "the model comes first"]);
}

#[test]
fn names_order_brackets_comments_and_continued_lines_do_not_matter() {
    let model = "\u{FEFF}# Ours\r\n[request_definition]\r\nr = who, act, what\r\n; columns\r\n\
        [policy_definition]\r\np = thing, role, verb\r\n[role_definition]\r\ng = _,_\r\n\
        [policy_effect]\r\ne = some(where (p.eft == allow)) # any\r\n[matchers]\r\n\
        m = \"boss\" == r.who || ((p.verb == r.act) && \\\r\n  (r.what==p.thing && g( r.who,p.role )))";
    let import = Import::new(model, "p, news, staff, read\ng, ann, staff\n");
    import.run("").gives(0, &["acl.is_allowed(&caller, what, act)"]);
    import.answers(&["ann read news", "boss write news"], &["ann write news"]);
}
