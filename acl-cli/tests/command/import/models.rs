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
        ("r.act == p.act", "regexMatch(r.act, p.act)"),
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
fn a_matcher_that_ignores_a_field_is_refused() {
    Import::new(model(&DOMAINS.replace(" && r.dom == p.dom", "")), POLICY)
        .fails("", &["it must compare r.dom"]);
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
