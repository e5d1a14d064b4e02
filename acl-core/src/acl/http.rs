use super::Acl;
use crate::error::Error;
use crate::model::id::{Privilege, Resource, Role, RoleId};
use crate::routes::need::{Kind, Need, public};
use crate::routes::route::{Matching, Route};

/// # HTTP settings
///
/// These are a policy file's `[http]`, and are saved and swapped with the rules. The middleware's
/// builder takes the same settings. A pattern is `[METHOD ]/literal/{param}/{*rest}`.
impl Acl {
    /// Sets the role of callers who hold no known role. Without one, they are judged by the rules
    /// for all roles.
    pub fn set_anonymous(&mut self, role: impl Role) -> Result<&mut Self, Error> {
        self.http.implied.set_anonymous(&self.engine.model.roles, role.role_id())?;
        Ok(self)
    }

    /// Unsets the anonymous role.
    pub fn remove_anonymous(&mut self) -> &mut Self {
        self.http.implied.anonymous = None;
        self
    }

    /// The role of callers who hold no known role.
    #[inline]
    pub fn anonymous(&self) -> Option<&RoleId> {
        self.http.implied.anonymous.as_ref()
    }

    /// Sets a role that every caller with [`Roles`](crate::Roles) holds beside their own. It counts
    /// as a known role, so the anonymous role is then only for those who have not signed in.
    pub fn set_signed_in(&mut self, role: impl Role) -> Result<&mut Self, Error> {
        self.http.implied.set_signed_in(&self.engine.model.roles, role.role_id())?;
        Ok(self)
    }

    /// Unsets the role of signed-in callers.
    pub fn remove_signed_in(&mut self) -> &mut Self {
        self.http.implied.signed_in = None;
        self
    }

    /// The role that every caller with [`Roles`](crate::Roles) holds.
    pub fn signed_in(&self) -> Option<&RoleId> {
        self.http.implied.signed_in.as_ref()
    }

    /// Makes the routes a closed list: no home is derived, a pattern covers only what it spells,
    /// a final slash counts, and a request that no pattern matches is refused to everyone.
    ///
    /// It fails if two routes would then match the same requests and say different things.
    pub fn set_strict(&mut self, strict: bool) -> Result<&mut Self, Error> {
        self.http.set_matching(if strict { Matching::Strict } else { Matching::Covering })?;
        Ok(self)
    }

    /// Whether the routes are a [closed list](Self::set_strict).
    pub fn is_strict(&self) -> bool {
        self.http.matching() == Matching::Strict
    }

    /// Sets the privilege that a method needs. HEAD follows GET unless it is set itself.
    pub fn set_method(
        &mut self,
        method: impl AsRef<str>,
        privilege: impl Privilege,
    ) -> Result<&mut Self, Error> {
        self.http.set_method(&self.engine.model, method.as_ref(), privilege.privilege_id())?;
        Ok(self)
    }

    /// Makes the matching requests need `privilege` on `resource`, in place of the method's.
    pub fn add_route(
        &mut self,
        pattern: &str,
        resource: impl Resource,
        privilege: impl Privilege,
    ) -> Result<&mut Self, Error> {
        let need = Need::of_ids(resource.resource_id(), Some(privilege.privilege_id()))?;
        self.declare(pattern, need)
    }

    /// Maps the pattern to `resource`, and unless matching is strict, everything below it.
    pub fn add_resource_route(
        &mut self,
        pattern: &str,
        resource: impl Resource,
    ) -> Result<&mut Self, Error> {
        self.declare(pattern, Need::of_ids(resource.resource_id(), None)?)
    }

    /// Lets anyone make the matching requests.
    pub fn add_public_route(&mut self, pattern: &str) -> Result<&mut Self, Error> {
        self.declare(pattern, public())
    }

    /// Leaves the matching requests to an annotation or to the handler.
    pub fn add_deferred_route(&mut self, pattern: &str) -> Result<&mut Self, Error> {
        self.declare(pattern, Need::of_kind(Kind::Deferred))
    }

    /// Removes the routes, of any kind, that were declared with this pattern.
    pub fn remove_route(&mut self, pattern: &str) -> Result<&mut Self, Error> {
        self.http.remove_route(pattern)?;
        Ok(self)
    }

    fn declare(&mut self, pattern: &str, need: Need) -> Result<&mut Self, Error> {
        self.http.add_route(&self.engine.model, Route::new(pattern, need)?)?;
        Ok(self)
    }
}
