//! A small document service, for the tests of typed needs.

use std::cell::Cell;

use acl_core::{Acl, Attribute, Format, Load, Loader, Resource, Roles};

use crate::exchange::{App, call};

pub const POLICY: &str = r#"
version: 1
scopes: [org]
roles: { viewer: , editor: { inherits: [viewer] }, support: , banned: }
resources: { docs: , help: }
attributes: { resource: { status: string } }
conditions: { draft: "resource.status == 'draft'" }
allow:
  - { roles: [viewer, support], resources: docs, privileges: read }
  - { roles: editor, resources: docs, privileges: [update, share], when: owner }
forbid:
  - { roles: '*', resources: docs, privileges: read, when: { all: [draft, { not: owner }] } }
  - { roles: banned, resources: '*', privileges: '*' }
"#;

/// The policy with one text replaced. It may use the function `coded`.
pub fn policy_with(old: &str, new: &str) -> Acl {
    assert!(POLICY.contains(old), "{old}");
    Loader::new()
        .condition("coded", |_| true)
        .load_str(&POLICY.replace(old, new), Format::Yaml)
        .unwrap()
}

pub fn policy() -> Acl {
    policy_with("", "")
}

/// User 7, who edits in acme and views in globex.
pub fn editor() -> Roles {
    Roles::default().with_user(7).with_roles_in("org", "acme", ["editor"]).with_roles_in(
        "org",
        "globex",
        ["viewer"],
    )
}

#[derive(Debug, Clone, Copy, Attribute)]
pub enum Status {
    Draft,
    Published,
}

#[derive(Debug, Clone, Resource)]
#[acl(resource = "docs", table = "d")]
pub struct Doc {
    pub id: u32,
    pub org: &'static str,
    #[acl(owner)]
    author: u32,
    status: Status,
    tags: Vec<String>,
}

pub fn docs() -> Vec<Doc> {
    let rows = [
        ("acme", 7, Status::Draft),
        ("acme", 8, Status::Published),
        ("acme", 8, Status::Draft),
        ("globex", 7, Status::Published),
        ("initech", 7, Status::Published),
    ];
    (1..)
        .zip(rows)
        .map(|(id, (org, author, status))| Doc { id, org, author, status, tags: Vec::new() })
        .collect()
}

impl Doc {
    /// The one whose id ends this path.
    pub fn at(path: &str) -> Option<Self> {
        docs().into_iter().find(|doc| path.ends_with(&format!("/{}", doc.id)))
    }
}

thread_local!(static LOADS: Cell<usize> = const { Cell::new(0) });

/// How often this thread has looked for a document since it last asked.
pub fn loads() -> usize {
    LOADS.take()
}

pub const BROKEN: u32 = 13;

impl Load for Doc {
    type Key = u32;
    type State = ();
    type Error = &'static str;

    async fn load(id: u32, _: &()) -> Result<Option<Self>, &'static str> {
        LOADS.set(LOADS.get() + 1);
        tokio::task::yield_now().await;
        if id == BROKEN {
            Err("the disk is\nfull")
        } else {
            Ok(docs().into_iter().find(|doc| doc.id == id))
        }
    }
}

/// A document that is loaded by another kind of key, and remembers it.
pub struct By<Key>(pub Doc, pub Key);

impl<Key> Resource for By<Key> {
    fn resource_id(&self) -> &str {
        self.0.resource_id()
    }

    fn attribute(&self, name: &str) -> acl_core::AttributeValue<'_> {
        self.0.attribute(name)
    }
}

impl<Key> acl_core::ObjectType for By<Key> {
    fn description() -> acl_core::internal::Description {
        Doc::description()
    }
}

impl<Key: serde::de::DeserializeOwned + Send + 'static> Load for By<Key> {
    type Key = Key;
    type State = ();
    type Error = &'static str;

    async fn load(key: Key, _: &()) -> Result<Option<Self>, &'static str> {
        Ok(Some(Self(docs().remove(1), key)))
    }
}

/// With a `held_in` for each role that lets it be held anywhere.
pub fn placed(mut acl: Acl) -> Acl {
    let places = Vec::from_iter(acl.scopes().chain(["global"]).map(String::from));
    for role in Vec::from_iter(acl.roles().cloned()) {
        acl.set_held_in(role, &places).unwrap();
    }
    acl
}

pub fn with_help_for_support() -> Acl {
    policy_with("allow:", "allow:\n  - { roles: support, resources: help, privileges: read }")
}

/// `GET /docs/{id}` has `on_object`, and the middleware guards `DELETE /docs/{id}` and `GET /help`.
pub fn assert_only_showing_has_moved(app: &App) {
    assert_eq!(app.status(call("GET /docs/2").by_caller(editor())), 200);
    assert_eq!(app.status(call("GET /docs/5").by_caller(editor())), 404);
    assert_eq!(app.status(call("DELETE /docs/2").by_caller(editor())), 403);
    assert_eq!(app.status(call("GET /help").by_caller(editor())), 403);
    assert_eq!(app.status(call("GET /help").by("support")), 200);
}
