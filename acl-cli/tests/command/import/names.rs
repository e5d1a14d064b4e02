//! Subjects, domains and objects that are names.

use acl_core::{Acl, Context, Roles};

use super::{ACL, DOMAINS, Import, RBAC, model, model_with_denies};

const GROUPS: &str = "g(r.sub, p.sub) && g2(r.obj, p.obj) && r.act == p.act";

#[test]
fn a_line_counts_only_in_its_domain() {
    let import = Import::new(model(DOMAINS), include_str!("../../data/casbin-domains.csv"));
    import.run("").gives(0, &["with_roles_in(\"domain\", dom, [role])"]);
    let caller = r#"{"roles_in": {"domain": {"west": ["bo@west"]}}}"#;
    for (domain, resource, status) in
        [("west", "stock", 0), ("west", "ledger", 1), ("east", "ledger", 1), ("east", "stock", 1)]
    {
        let line = format!(
            "check out.toml --caller '{caller}' --context '{{\"domain\": \"{domain}\"}}' \
             --resource {resource} --privilege read"
        );
        import.0.acl(&line).gives(status, &[]);
    }
}

#[test]
fn a_domains_role_is_held_only_in_a_domain_and_the_root_users_own_everywhere() {
    let model = model(&format!("{DOMAINS} || r.sub == \"root\""));
    let import = Import::new(model, include_str!("../../data/casbin-domains.csv"));
    let acl = Acl::load(import.writes("", &[]).0.path("out.toml")).unwrap();
    for role in acl.roles() {
        let place = if role.as_str() == "root" { "global" } else { "domain" };
        assert_eq!(Vec::from_iter(acl.held_in(role).unwrap()), [place], "{role}");
    }
    let north = Context::new().with_attribute("domain", "north");
    let reads = |role| acl.is_allowed_with(Roles::new([role]), "ledger", "read", &north);
    assert!(reads("root") && !reads("ann@east") && acl.is_allowed("ann@east", "ledger", "read"));
}

#[test]
fn subjects_that_would_share_a_role_are_an_error() {
    Import::new(model(DOMAINS), "p, a@b, c, news, read\np, a, b@c, news, write\n")
        .fails("", &["p.csv:2:", "would share the role"])
        .writes("--partial", &["p.csv:2:"])
        .answers(&["a@b@c read news"], &["a@b@c write news"]);
}

#[test]
fn a_deny_overrides_a_nearer_allow() {
    let policy = "p, ann, drafts, read, allow\np, ann, drafts, write, allow\n\
        p, staff, site, read, deny\ng, ann, staff\ng2, drafts, site\n";
    Import::new(model_with_denies(GROUPS), policy)
        .writes("", &[])
        .answers(&["ann write drafts"], &["ann read drafts"]);
}

#[test]
fn rules_are_copied_where_links_cannot_be_inherited() {
    let policy =
        "p, a, red, read\np, b, blue, write\ng, a, b\ng, b, a\ng2, flag, red\ng2, flag, blue\n";
    Import::new(model(GROUPS), policy)
        .writes("", &["p.csv:3:", "cycle", "p.csv:6:", "one parent"])
        .answers(&["a write flag", "b read flag"], &["a write red", "b read blue"]);
}

#[test]
fn an_heir_of_the_root_user_gets_only_its_lines() {
    let policy = "p, root, news, read\np, bo, ledger, read\ng, ann, root\n";
    Import::new(model(&format!("{RBAC} || r.sub == \"root\"")), policy)
        .writes("", &["p.csv:3:", "root user"])
        .answers(&["root write ledger", "ann read news"], &["ann read ledger"]);
}

#[test]
fn any_deny_refuses_the_root_user_everything() {
    let policy = "p, root, news, read, allow\np, bo, ledger, read, deny\n";
    Import::new(model_with_denies(&format!("{ACL} || r.sub == \"root\"")), policy)
        .writes("", &["p.csv:2:", "denies it everything"])
        .answers(&[], &["root read news"]);
}

#[test]
fn a_star_is_no_wildcard() {
    Import::new(
        model(ACL),
        "p, ann, news, read\np, ann, *, write\np, ann, news, *\np, *, news, edit\n",
    )
    .fails("", &["p.csv:2:", "p.csv:3:", "p.csv:4:", "not as a wildcard", "--partial writes"])
    .writes("--partial", &["p.csv:2:"])
    .answers(&["ann read news"], &["ann write news", "ann edit news"]);
}

#[test]
fn a_chain_longer_than_casbin_follows_is_an_error() {
    let links: String = (0..10).map(|at| format!("g, r{at}, r{}\n", at + 1)).collect();
    Import::new(model(RBAC), links + "p, r10, news, read\n")
        .fails("", &["p.csv:10:", "link 10 of a chain from \"r0\""])
        .writes("--partial", &["p.csv:10:"])
        .answers(&["r1 read news"], &["r0 read news"]);
}

#[test]
fn a_link_between_subjects_that_also_groups_objects_is_an_error() {
    Import::new(model(GROUPS), "p, admin, admin, read\ng, ann, admin\n")
        .fails("", &["p.csv:2:", "one graph"])
        .writes("--partial", &["p.csv:2:"])
        .answers(&["ann read admin"], &[]);
}

#[test]
fn an_object_that_looks_like_a_path_opens_no_route() {
    Import::new(model(ACL), "p, ann, /news, read\n")
        .writes("", &[])
        .answers(&[], &["ann GET /news/drafts"]);
}

#[test]
fn a_long_cycle_of_roles_gives_each_the_rules_that_casbin_surely_reaches() {
    let lines =
        (0..500).map(|at| format!("g, r{at}, r{}\np, r{at}, d{at}, read\n", (at + 1) % 500));
    Import::new(model(RBAC), String::from_iter(lines))
        .writes("--partial", &["p.csv:19: this is link 10 of a chain from \"r0\""])
        .answers(&["r0 read d9", "r499 read d8"], &["r0 read d10", "r0 read d499"]);
}
