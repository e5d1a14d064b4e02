//! [`Acl`]: the public face of the model, the decisions and the HTTP settings.

mod conditions;
pub(crate) mod filtered;
mod hierarchy;
mod http;
mod queries;
mod rules;
mod scopes;

use crate::engine::decide::Engine;
use crate::http::paths::settings::Settings;

/// A policy: roles, resources, the rules between them, and how requests map to them.
///
/// A role is a kind of user, a resource is a kind of thing to protect, and a privilege is something
/// to do with it. A rule allows or denies a role a privilege on a resource. A new policy denies
/// everything, and an edit that fails changes nothing.
///
/// ```
/// use acl_core::{Acl, All};
///
/// let mut acl = Acl::new();
/// acl.add_role("guest")?
///     .add_role_inheriting("staff", ["guest"])?
///     .add_resource("news")?
///     .add_resource_under("latest", "news")?
///     .allow("guest", All, "read")?
///     .allow("staff", "news", ["create", "update"])?
///     .deny("staff", "latest", "update")?;
///
/// assert!(acl.is_allowed("staff", "latest", "create"));
/// assert!(!acl.is_allowed("staff", "latest", "update"));
/// # Ok::<(), acl_core::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Acl {
    pub(crate) engine: Engine,
    pub(crate) http: Settings,
}

impl Acl {
    /// An empty policy.
    pub fn new() -> Self {
        Self::default()
    }
}

impl std::fmt::Debug for Acl {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let model = &self.engine.model;
        f.debug_struct("Acl")
            .field("roles", &model.roles.len())
            .field("resources", &model.resources.len())
            .field("rules", &model.rule_count())
            .finish_non_exhaustive()
    }
}
