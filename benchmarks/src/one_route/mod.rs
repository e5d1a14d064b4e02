//! One route on each framework, guarded by the library or by a check in its handler.

pub mod actix_app;
pub mod axum_app;

use std::convert::Infallible;
use std::sync::Arc;

use acl_core::{Acl, AttributeOf, AttributeType, Load, Resource, Roles};

/// What the route checks.
#[derive(Debug, Clone, Copy)]
pub enum Checks {
    Name,
    /// The path has a tenant, in which the caller holds their role.
    Scope,
    /// The path has the id of a document, which its owner may read.
    Object,
    /// The same path, and anyone may read a document whose state is `published`.
    ObjectByState,
}

/// Who makes the check.
#[derive(Debug, Clone, Copy)]
pub enum Guard {
    Nobody,
    Handler,
    Route,
    #[allow(dead_code, reason = "only the comparison with the release uses it")]
    Middleware,
}

impl Checks {
    pub const ALL: [Self; 4] = [Self::Name, Self::Scope, Self::Object, Self::ObjectByState];

    /// The route, and a path that it takes.
    pub fn paths(self) -> (&'static str, &'static str) {
        match self {
            Self::Name => ("/docs", "/docs"),
            Self::Scope => ("/orgs/{org}/docs", "/orgs/acme/docs"),
            Self::Object | Self::ObjectByState => ("/docs/{id}", "/docs/7"),
        }
    }

    pub fn policy(self) -> Arc<Acl> {
        let mut acl = Acl::new();
        acl.add_role("member").unwrap().add_resource("docs").unwrap();
        match self {
            Self::Name => acl.allow("member", "docs", "read"),
            Self::Scope => acl.declare_scope("org").unwrap().allow("member", "docs", "read"),
            Self::Object => acl.allow_if("member", "docs", "read", "owner"),
            Self::ObjectByState => acl
                .declare_attribute(AttributeOf::Resource, "state", AttributeType::String)
                .and_then(|acl| acl.add_expression("published", "resource.state == 'published'"))
                .and_then(|acl| acl.allow_if("member", "docs", "read", "published")),
        }
        .unwrap();
        acl.into()
    }

    pub fn caller(self) -> Roles {
        match self {
            Self::Scope => Roles::default().with_roles_in("org", "acme", ["member"]),
            _ => Roles::new(["member"]).with_user(7),
        }
    }
}

impl std::fmt::Display for Checks {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Name => "a name",
            Self::Scope => "a scope",
            Self::Object => "an object, by its owner",
            Self::ObjectByState => "an object, by its state",
        })
    }
}

#[derive(Resource)]
#[acl(resource = "docs")]
pub struct Doc {
    #[acl(owner)]
    author: u32,
    state: &'static str,
}

impl Load for Doc {
    type Key = u32;
    type State = ();
    type Error = Infallible;

    async fn load(id: u32, _: &()) -> Result<Option<Self>, Infallible> {
        Ok(Some(Self { author: id, state: "published" }))
    }
}

/// What a check by hand leaves in the request's extensions for later checks, as the guard does.
#[derive(Clone)]
#[expect(dead_code, reason = "only its cost matters")]
struct Kept(Arc<Acl>, Roles, [u8; 64]);

impl Kept {
    fn new(acl: &Arc<Acl>, caller: &Roles) -> Self {
        Self(acl.clone(), caller.clone(), [0; 64])
    }
}
