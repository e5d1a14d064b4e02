use std::fmt;
use std::sync::Arc;

use crate::model::id::Role;

/// Who is calling: the roles they hold, and optionally their user id. Cheap to clone.
///
/// The application's authentication puts one in the request's extensions. Roles that the policy
/// does not know are ignored, since identity providers send extras.
///
/// ```
/// let roles = acl_core::Roles::new(["staff", "offline_access"]).with_user("42");
/// assert_eq!(roles.user(), Some("42"));
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Roles(Arc<Held>);

#[derive(Clone, Default, PartialEq, Eq)]
struct Held {
    roles: Vec<Box<str>>,
    user: Option<String>,
}

impl Roles {
    /// A caller who holds these roles. Their order changes nothing. For a caller who is signed in
    /// and holds none, use `Roles::default()`.
    pub fn new(roles: impl IntoIterator<Item = impl Role>) -> Self {
        let roles = roles.into_iter().map(|role| role.role_id().into()).collect();
        Self(Arc::new(Held { roles, user: None }))
    }

    /// Sets the user id that conditions and the audit log see. An empty id counts as none.
    #[must_use]
    pub fn with_user(mut self, user: impl ToString) -> Self {
        Arc::make_mut(&mut self.0).user = Some(user.to_string()).filter(|user| !user.is_empty());
        self
    }

    /// The user id.
    pub fn user(&self) -> Option<&str> {
        self.0.user.as_deref()
    }

    /// The roles as given, known to the policy or not.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.0.roles.iter().map(|role| &**role)
    }
}

impl<R: Role> FromIterator<R> for Roles {
    fn from_iter<I: IntoIterator<Item = R>>(roles: I) -> Self {
        Self::new(roles)
    }
}

impl fmt::Debug for Roles {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Roles").field("roles", &self.0.roles).field("user", &self.0.user).finish()
    }
}
