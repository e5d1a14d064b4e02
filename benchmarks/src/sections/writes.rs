//! What the check of a write costs beside a plain check on the same object.
//!
//! The object has ten attributes and one scope. The checks go through `Access`, outside a route.

use acl_axum::{Access, Acl, Format, Resource, Roles};

use crate::table::{Target, heading, row, time};
use crate::timing::{each, race};

const POLICY: &str = r#"
version = 1
scopes = ["org"]
roles = { member = { held_in = "org" } }
resources = { documents = {} }
allow = [{ roles = "member", resources = "documents", privileges = ["update", "publish"] }]
"#;

#[derive(Clone, Resource)]
#[acl(resource = "documents")]
struct Doc {
    id: i64,
    org: String,
    project: i64,
    #[acl(owner)]
    author: String,
    #[acl(write = "publish")]
    status: String,
    pinned: bool,
    kind: String,
    created: i64,
    reviewer: Option<i64>,
    #[acl(free)]
    title: String,
}

pub fn run() {
    heading("Writes", &["`require_change` of", "`require`", "`require_change`", "Ratio"]);
    let caller = Roles::default().with_user("ann").with_roles_in("org", "acme", ["member"]);
    let access = Access::for_test(Acl::load_str(POLICY, Format::Toml).unwrap(), caller);
    let [org, author, status, kind, title] =
        ["acme", "ann", "draft", "memo", "Hello"].map(String::from);
    let (pinned, reviewer) = (false, Some(8));
    let old =
        Doc { id: 1, org, project: 2, author, status, pinned, kind, created: 3, reviewer, title };
    for (what, target, new) in [
        ("A `free` field", Target::AtMost(3.0), Doc { title: "Goodbye".into(), ..old.clone() }),
        (
            "A field with `write`",
            Target::AtMost(5.0),
            Doc { status: "public".into(), ..old.clone() },
        ),
    ] {
        let [plain, change] = race(
            101,
            [
                &mut || each(0..1_000, |_| assert!(access.require(&old, "update").is_ok())),
                &mut || {
                    each(0..1_000, |_| assert!(access.require_change(&old, &new, "update").is_ok()))
                },
            ],
        );
        row(&[what.into(), time(plain), time(change), target.judge(change / plain)]);
    }
}
