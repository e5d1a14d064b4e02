//! `acl import casbin`. The suite holds it to the casbin crate itself.

mod actions;
mod exact_paths;
mod files;
mod models;
mod names;
mod paths;

use crate::folder::{Folder, Ran};

const ACL: &str = "r.sub == p.sub && r.obj == p.obj && r.act == p.act";
const RBAC: &str = "g(r.sub, p.sub) && r.obj == p.obj && r.act == p.act";
const DOMAINS: &str =
    "g(r.sub, p.sub, r.dom) && r.dom == p.dom && r.obj == p.obj && r.act == p.act";

/// The fields and `g` suit the matcher, which is on line 11.
fn model(matcher: &str) -> String {
    let (dom, third) = if matcher.contains("r.dom") { ("dom, ", ", _") } else { ("", "") };
    format!(
        "[request_definition]\nr = sub, {dom}obj, act\n\
         [policy_definition]\np = sub, {dom}obj, act\n\
         [role_definition]\ng = _, _{third}\ng2 = _, _\n\
         [policy_effect]\ne = some(where (p.eft == allow))\n\
         [matchers]\nm = {matcher}\n"
    )
}

fn model_with_denies(matcher: &str) -> String {
    model(matcher)
        .replace("act\n[role", "act, eft\n[role")
        .replace("allow))", "allow)) && !some(where (p.eft == deny))")
}

/// A folder with casbin's two files.
struct Import(Folder);

impl Import {
    fn new(model: impl AsRef<[u8]>, policy: impl AsRef<[u8]>) -> Self {
        let folder = Folder::new();
        folder.write("model.conf", model).write("p.csv", policy);
        Self(folder)
    }

    /// The files `casbin-NAME.conf` and `casbin-NAME.csv`.
    fn of_data(name: &str) -> Self {
        let path = |end| format!("{}/tests/data/casbin-{name}.{end}", env!("CARGO_MANIFEST_DIR"));
        let [model, policy] = ["conf", "csv"].map(|end| std::fs::read(path(end)).unwrap());
        Self::new(model, policy)
    }

    fn run(&self, flags: &str) -> Ran {
        self.0.acl(&format!("import casbin model.conf p.csv out.toml {flags}"))
    }

    /// Asserts that it is written, with a warning that has each part or, given none, no warning.
    #[track_caller]
    fn writes(&self, flags: &str, warnings: &[&str]) -> &Self {
        let Ran { err, .. } = self.run(flags).gives(0, &["Wrote out.toml"]);
        assert_eq!(err.is_empty(), warnings.is_empty(), "{err}");
        assert!(warnings.iter().all(|part| err.contains(part)), "{err}");
        self
    }

    #[track_caller]
    fn fails(&self, flags: &str, parts: &[&str]) -> &Self {
        self.run(flags).gives(2, parts);
        assert!(!self.0.path("out.toml").exists());
        self
    }

    /// Each case is `ROLE METHOD /PATH` or `ROLE PRIVILEGE RESOURCE`.
    #[track_caller]
    fn answers(&self, allowed: &[&str], denied: &[&str]) -> &Self {
        let mut table = "roles,resource,privilege,request,expect\n".to_owned();
        for (cases, expect) in [(allowed, "allow"), (denied, "deny")] {
            for case in cases {
                let (role, request) = case.split_once(' ').unwrap();
                table += &match request.split_once(' ').unwrap() {
                    (_, path) if path.starts_with('/') => format!("{role},,,{request},{expect}\n"),
                    (privilege, resource) => format!("{role},{resource},{privilege},,{expect}\n"),
                };
            }
        }
        self.0.write("cases.csv", table).acl("test out.toml cases.csv").gives(0, &["0 failed"]);
        self
    }
}
