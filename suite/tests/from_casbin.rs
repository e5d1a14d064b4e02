//! The manual's translation of a casbin policy gives casbin's own answers.

use acl_core::{Acl, Format, Judge, Request, Roles};
use casbin::{CoreApi, DefaultModel, Enforcer, MemoryAdapter, MgmtApi};

const MANUAL: &str = include_str!("../../docs/migrating.md");
const MODEL: &str = "
[request_definition]
r = sub, obj, act
[policy_definition]
p = sub, obj, act
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = r.sub == p.sub && keyMatch2(r.obj, p.obj) && r.act == p.act
";

fn block(language: &str) -> &'static str {
    MANUAL.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap()
}

#[tokio::test]
async fn the_recipe_gives_casbins_answers() {
    let model = DefaultModel::from_str(MODEL).await.unwrap();
    let mut casbin = Enforcer::new(model, MemoryAdapter::default()).await.unwrap();
    for line in block("csv").lines() {
        casbin.add_policy(line.split(", ").skip(1).map(String::from).collect()).await.unwrap();
    }
    let judge = Judge::new(Acl::load_str(block("toml"), Format::Toml).unwrap());
    let paths = [
        "/",
        "/docs",
        "/docs/",
        "/docs/a",
        "/docs/a/",
        "/docs/a/b",
        "/docs/ledger",
        "/docs/ledger/",
        "/docs/ledger/7",
        "/docsx",
        "/signin",
        "/signin/",
        "/signin/as/7",
    ];
    let mut allowed = 0;
    for (role, path) in
        ["reader", "auditor", "visitor"].into_iter().flat_map(|role| paths.map(|path| (role, path)))
    {
        for method in ["GET", "POST", "PUT", "DELETE", "OPTIONS"] {
            let ours = judge
                .decide(Request::new(method, path).with_caller(&Roles::new([role])))
                .is_allowed();
            assert_eq!(
                ours,
                casbin.enforce((role, path, method)).unwrap(),
                "{role} {method} {path}"
            );
            allowed += usize::from(ours);
        }
    }
    assert_eq!(allowed, 9);
}
