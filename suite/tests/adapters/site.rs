//! The policies and files that the tests share.

use std::borrow::Cow;
use std::fs;

use acl_core::{Acl, All, Resource, Roles};
use tempfile::TempDir;

use crate::exchange::ran;

/// What protected handlers and files answer.
pub const SECRET: &str = "SECRET";

pub async fn secret() -> &'static str {
    ran(SECRET)
}

/// Where a path normaliser stands, seen from the ACL middleware.
#[derive(Debug, Clone, Copy)]
pub enum Normaliser {
    Absent,
    Inside,
    Outside,
}

pub const NORMALISERS: [Normaliser; 3] =
    [Normaliser::Absent, Normaliser::Inside, Normaliser::Outside];

pub fn cms() -> Acl {
    Acl::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/cms.toml")).unwrap()
}

/// `publisher` has `publish` but not `create`, `writer` the reverse, and `editor` both.
pub fn newsroom() -> Acl {
    let build = |acl: &mut Acl| -> Result<(), acl_core::Error> {
        acl.add_role("writer")?
            .add_role("publisher")?
            .add_role("accountant")?
            .add_role_inheriting("editor", ["writer", "publisher"])?
            .add_resource("news")?
            .add_resource("billing")?
            .allow(All, "news", "read")?
            .allow("writer", "news", "create")?
            .allow_if("writer", "news", "update", "owner")?
            .allow("publisher", "news", "publish")?
            .allow("accountant", "billing", "read")?;
        Ok(())
    };
    let mut acl = Acl::new();
    build(&mut acl).unwrap();
    acl
}

/// A piece of news, and its owner.
pub struct Article(pub &'static str);

impl Resource for Article {
    fn resource_id(&self) -> &str {
        "news"
    }

    fn owner_id(&self) -> Option<Cow<'_, str>> {
        Some(self.0.into())
    }

    fn as_any(&self) -> Option<&dyn std::any::Any> {
        Some(self)
    }
}

/// Guests may do anything but reach [`PROTECTED`].
pub fn guarded_site() -> Acl {
    let policy = r#"
        version = 1
        roles = { guest = {}, administrator = {} }
        resources = { vault = {} }
        allow = [{ roles = "*", resources = "*", privileges = "*" }]
        deny = [{ roles = "guest", resources = "vault", privileges = "*" }]
        [http]
        public = ["GET /users/me"]
        [http.routes]
        "/admin" = "vault"
        "/posts/import" = "vault"
        "/users/{id}" = "vault"
        "/files/private" = "vault"
        "/api/keys" = "vault"
    "#;
    Acl::load_str(policy, acl_core::Format::Toml).unwrap()
}

pub const PROTECTED: [&str; 5] = [
    "GET /admin",
    "POST /posts/import",
    "GET /users/7",
    "GET /files/private/pay.txt",
    "GET /api/keys",
];

pub fn files() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("private")).unwrap();
    fs::write(folder.path().join("private/pay.txt"), SECRET).unwrap();
    fs::write(folder.path().join("café.txt"), "ok").unwrap();
    folder
}

/// Viewers read issues, and admins do anything. `comments` lies below `issues`.
pub fn organisations() -> Acl {
    let policy = r#"
        version = 1
        scopes = ["org"]
        roles = { viewer = {}, admin = {}, banned = {} }
        resources = { issues = {}, comments = { parent = "issues" }, help = {} }
        allow = [
            { roles = "viewer", resources = "issues", privileges = "read" },
            { roles = "admin", resources = "issues", privileges = "*" },
            { roles = "*", resources = "help", privileges = "*" },
        ]
        forbid = [{ roles = "banned", resources = "*", privileges = "*" }]
        http = { routes = { "/orgs/{org}/issues" = "issues" } }
    "#;
    Acl::load_str(policy, acl_core::Format::Toml).unwrap()
}

/// An admin where issue 1 is, and a viewer where issue 3 is.
pub fn admin_of_acme() -> Roles {
    Roles::default().with_roles_in("org", "acme", ["admin"]).with_roles_in(
        "org",
        "globex",
        ["viewer"],
    )
}

#[derive(Resource)]
#[acl(resource = "issues")]
pub struct Issue {
    org: &'static str,
    #[acl(owner)]
    pub author: &'static str,
    secret: &'static str,
}

thread_local!(static LOADS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });

/// How often this thread has looked for an issue.
pub fn loads() -> usize {
    LOADS.get()
}

impl Issue {
    pub fn load(id: &str) -> Option<Self> {
        LOADS.set(loads() + 1);
        let (org, author, secret) = match id {
            "1" => ("acme", "7", ""),
            "2" => ("acme", "8", ""),
            "3" => ("globex", "7", ""),
            "4" => ("acme", "7", "swordfish"),
            _ => return None,
        };
        Some(Self { org, author, secret })
    }
}
