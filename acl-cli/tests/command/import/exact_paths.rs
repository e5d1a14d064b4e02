//! Paths that are compared as names.

use acl_core::Acl;

use super::{ACL, Import, model, model_with_denies};

#[test]
fn a_path_gets_a_route_and_keeps_its_name() {
    let import = Import::of_data("exact-paths");
    import.run("").gives(0, &["The middleware then judges", "acl.is_allowed(&caller, obj, act)"]);
    import.answers(
        &["hand GET /shed"],
        &["hand POST /shed", "hand HEAD /shed", "hand GET /shed/", "hand GET /shed/4"],
    );
    assert!(Acl::load(import.0.path("out.toml")).unwrap().is_allowed("hand", "/shed", "GET"));
}

#[test]
fn a_path_in_a_group_gets_a_route() {
    let matcher = "r.sub == p.sub && g2(r.obj, p.obj) && r.act == p.act";
    Import::new(model(matcher), "p, a, sheds, PURGE\ng2, /shed, sheds\n")
        .writes("", &[])
        .answers(&["a PURGE /shed"], &["a GET /shed", "a PURGE /sheds"]);
}

#[test]
fn a_policy_without_methods_gets_no_routes() {
    let import = Import::new(model(ACL), "p, a, /shed, read\np, a, /shed/*, get\n");
    assert!(!import.writes("", &[]).0.read("out.toml").contains("routes"));
}

#[test]
fn a_path_that_no_route_can_spell_is_only_a_name() {
    for (path, reason) in [
        ("/x/:id", "keyMatch2"),
        ("/x/{id}", "keyMatch2"),
        ("/x/*", "keyMatch2"),
        ("/x/é", "%C3%A9"),
        ("/x//7", "empty segment"),
    ] {
        let import = Import::new(model(ACL), format!("p, a, /x, GET\np, a, {path}, GET\n"));
        import
            .writes("", &["p.csv:2:", "gets no route", reason])
            .answers(&["a GET /x"], &["a GET /x/7"]);
        assert!(Acl::load(import.0.path("out.toml")).unwrap().is_allowed("a", path, "GET"));
    }
}

#[test]
fn no_path_gets_a_route_if_casbin_may_be_told_the_query() {
    Import::new(model_with_denies(ACL), "p, a, /x, GET, allow\np, a, /x?all, GET, deny\n")
        .writes("", &["p.csv:2:", "has a query"])
        .answers(&[], &["a GET /x?all", "a GET /x"]);
}

#[test]
fn a_final_slash_gets_a_route_unless_the_path_without_it_has_other_rules() {
    let policy = "p, a, /x/, GET\np, b, /x, GET\np, a, /y/, GET\np, a, /y, GET\np, a, /z/, GET\n";
    Import::new(model(ACL), policy).writes("", &["p.csv:1: \"/x/\" gets no route"]).answers(
        &["b GET /x", "a GET /y", "a GET /y/", "a GET /z/"],
        &["a GET /x", "a GET /x/", "b GET /x/", "a GET /z"],
    );
}
