use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use smallvec::SmallVec;

use super::memberships::Memberships;
use super::role_name::RoleName;
use crate::model::id::Role;
use crate::value::attribute::{Attribute, AttributeValue, Owned};

/// A caller: the roles that they hold, and optionally their user id, their attributes and their
/// roles within tenants. It is cheap to clone.
///
/// It is not the policy's list of roles, nor the trait [`Role`](crate::Role), which names one role.
///
/// The application's authentication puts one in the request's extensions, or returns it to an
/// adapter's `Routes::authenticate`. Roles that the policy does not know are ignored, since
/// identity providers send extras.
///
/// ```
/// let roles = acl_core::Roles::new(["staff", "offline_access"]).with_user("42");
/// assert_eq!(roles.user(), Some("42"));
/// ```
///
/// With the feature `serde` it can live in a session, in any self-describing format:
///
/// ```json
/// {"user": "7", "roles": ["support"], "roles_in": {"org": {"acme": ["owner"]}}, "attributes": {"level": 3}}
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Roles(Arc<Held>);

#[derive(Clone, Default, PartialEq, Eq)]
struct Held {
    roles: SmallVec<[RoleName; 2]>,
    user: Option<String>,
    attributes: BTreeMap<Box<str>, Owned>,
    /// Boxed, since a node with room for eleven would be slow to allocate.
    scopes: BTreeMap<Box<str>, Box<Memberships>>,
    /// None of them has limits of its own.
    limits: Vec<Roles>,
    /// It stands for the command's question about roles by their names, and for no real caller.
    is_by_name: bool,
}

impl Roles {
    /// Makes a caller who holds these roles everywhere. Their order does not matter.
    ///
    /// **These roles are held in every tenant**, so `Roles::new(["admin"])` is an admin of every
    /// organisation. For a customer, start from `Roles::default()`, which is signed in and holds no
    /// roles, and add each tenant's roles with [`with_roles_in`](Self::with_roles_in).
    /// A role's [`held_in`](crate::Acl::set_held_in) makes this mistake harmless, and logs it.
    ///
    /// ```
    /// use acl_core::{Acl, All, Context, Roles};
    ///
    /// let mut acl = Acl::new();
    /// acl.declare_scope("org")?.add_role("admin")?.allow("admin", All, All)?;
    /// let globex = Context::new().with_attribute("org", "globex");
    ///
    /// let everywhere = Roles::new(["admin"]);
    /// let only_at_acme = Roles::default().with_roles_in("org", "acme", ["admin"]);
    /// assert!(acl.is_allowed_with(&everywhere, All, "read", &globex));
    /// assert!(!acl.is_allowed_with(&only_at_acme, All, "read", &globex));
    /// # Ok::<(), acl_core::Error>(())
    /// ```
    pub fn new(roles: impl IntoIterator<Item = impl Role>) -> Self {
        let roles = roles.into_iter().map(|role| RoleName::new(role.role_id())).collect();
        Self(Arc::new(Held { roles, ..Held::default() }))
    }

    /// Sets the user id that conditions and the audit log see. An empty id counts as none, and the
    /// first is logged, since it often comes from a missing header or claim.
    #[must_use]
    pub fn with_user(mut self, user: impl ToString) -> Self {
        static WARNED: AtomicBool = AtomicBool::new(false);
        let user = Some(user.to_string()).filter(|user| !user.is_empty());
        if user.is_none() && !WARNED.swap(true, Relaxed) {
            tracing::warn!(target: "acl", "a caller with an empty user id is still signed in: give an anonymous request no `Roles`");
        }
        Arc::make_mut(&mut self.0).user = user;
        self
    }

    /// Sets what expressions read as `caller.NAME`. It is never logged.
    #[must_use]
    pub fn with_attribute(mut self, name: &str, value: impl Attribute) -> Self {
        let attributes = &mut Arc::make_mut(&mut self.0).attributes;
        match value.to_attribute() {
            AttributeValue::Missing => attributes.remove(name),
            value => attributes.insert(name.into(), value.into()),
        };
        self
    }

    /// Adds roles that are held only where a [scope](crate::Acl::declare_scope) has this value,
    /// as in `with_roles_in("org", "acme", ["owner"])`.
    #[must_use]
    pub fn with_roles_in(
        self,
        scope: &str,
        value: impl ToString,
        roles: impl IntoIterator<Item = impl Role>,
    ) -> Self {
        self.with_roles_within(scope, [""; 0], value, roles)
    }

    /// Adds roles in a [nested scope](crate::Acl::declare_scope_within). `outer` has the values that
    /// it lies within, outermost first, as in
    /// `with_roles_within("project", ["north"], "web", ["maintainer"])`.
    #[must_use]
    pub fn with_roles_within(
        mut self,
        scope: &str,
        outer: impl IntoIterator<Item = impl ToString>,
        value: impl ToString,
        roles: impl IntoIterator<Item = impl Role>,
    ) -> Self {
        let outer = Vec::from_iter(outer.into_iter().map(|value| value.to_string().into()));
        let (mut given, mut names) = (SmallVec::<[_; 4]>::new(), SmallVec::<[_; 4]>::new());
        roles.into_iter().for_each(|role| given.push(role));
        given.iter().for_each(|role| names.push(role.role_id()));
        let scopes = &mut Arc::make_mut(&mut self.0).scopes;
        let memberships = match scopes.get_mut(scope) {
            Some(known) => known,
            None => scopes.entry(scope.into()).or_default(),
        };
        memberships.add(&outer, value.to_string().into(), &names);
        self
    }

    /// Adds a limit, which is a second set of roles, as for an API token. The caller may then do
    /// only what both their own roles and the limit allow.
    ///
    /// A limit never grants anything. Only its [limit roles](crate::Acl::add_limit_role) count, so
    /// a limit with none allows nothing.
    ///
    /// ```
    /// # use acl_core::{Acl, All, Roles};
    /// # let mut acl = Acl::new();
    /// acl.add_role("admin")?.add_limit_role("read-only")?;
    /// acl.allow("admin", All, All)?.allow("read-only", All, "read")?;
    ///
    /// let token = Roles::new(["admin"]).limited_to(Roles::new(["read-only"]));
    /// assert!(acl.is_allowed(&token, All, "read"));
    /// assert!(!acl.is_allowed(&token, All, "delete"));
    /// # Ok::<(), acl_core::Error>(())
    /// ```
    ///
    /// A limit may hold roles within scopes, and its own limits become the caller's. Conditions see
    /// only the caller, so a limit's user id is not read, and a limit with attributes denies.
    #[must_use]
    pub fn limited_to(mut self, mut limit: Self) -> Self {
        let further = match limit.limits() {
            [] => Vec::new(),
            _ => std::mem::take(&mut Arc::make_mut(&mut limit.0).limits),
        };
        Arc::make_mut(&mut self.0).limits.extend([limit].into_iter().chain(further));
        self
    }

    /// The limits, in the order given.
    #[inline]
    pub fn limits(&self) -> &[Self] {
        &self.0.limits
    }

    /// The user id.
    pub fn user(&self) -> Option<&str> {
        self.0.user.as_deref()
    }

    /// Lists the roles that are held everywhere, whether or not the policy knows them. Roles within
    /// scopes are left out.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.0.roles.iter().map(RoleName::as_str)
    }

    #[inline]
    pub(crate) fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.0.roles.iter().map(RoleName::as_bytes)
    }

    pub(crate) fn by_name(mut self) -> Self {
        Arc::make_mut(&mut self.0).is_by_name = true;
        self
    }

    #[inline]
    pub(crate) fn is_by_name(&self) -> bool {
        self.0.is_by_name
    }

    #[inline]
    pub(crate) fn has_scopes(&self) -> bool {
        !self.0.scopes.is_empty()
    }

    #[inline]
    pub(crate) fn scope_count(&self) -> usize {
        self.0.scopes.len()
    }

    /// Lists each scope, value and role that was given to [`with_roles_in`](Self::with_roles_in).
    /// Roles in [nested scopes](Self::with_roles_within) are left out.
    pub fn scoped(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        self.0.scopes.iter().flat_map(|(scope, memberships)| {
            memberships.flat().flat_map(move |(value, roles)| {
                roles.iter().map(move |role| (&**scope, value, &**role))
            })
        })
    }

    #[inline]
    pub(crate) fn scopes(&self) -> impl Iterator<Item = (&str, &Memberships)> {
        self.0.scopes.iter().map(|(scope, memberships)| (&**scope, &**memberships))
    }

    #[inline]
    pub(crate) fn memberships(&self, scope: &str) -> Option<&Memberships> {
        self.0.scopes.get(scope).map(Box::as_ref)
    }

    pub(crate) fn attributes(&self) -> &BTreeMap<Box<str>, Owned> {
        &self.0.attributes
    }

    /// One of the caller's attributes.
    pub fn attribute(&self, name: &str) -> AttributeValue<'_> {
        self.0.attributes.get(name).map_or(AttributeValue::Missing, Owned::to_attribute)
    }
}

impl<R: Role> FromIterator<R> for Roles {
    fn from_iter<I: IntoIterator<Item = R>>(roles: I) -> Self {
        Self::new(roles)
    }
}

/// Attributes are shown by name alone.
impl fmt::Debug for Roles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Held { roles, user, attributes, scopes, limits, .. } = &*self.0;
        let mut fields = f.debug_struct("Roles");
        fields.field("roles", roles).field("user", user);
        if !scopes.is_empty() {
            fields.field("roles_in", scopes);
        }
        if !attributes.is_empty() {
            fields.field("attributes", &attributes.keys());
        }
        if !limits.is_empty() {
            fields.field("limits", limits);
        }
        fields.finish()
    }
}
