use super::Acl;
use crate::error::Error;
use crate::model::id::{Privilege, Resource, Role, RoleId};
use crate::routes::route::{Route, Target};

/// # HTTP settings
///
/// These are a policy file's `[http]`, and are saved and swapped with the rules. The middleware's
/// builder takes the same settings. A pattern is `[METHOD ]/literal/{param}/{*rest}`.
impl Acl {
    /// Sets the role of callers who hold no known role. Without one, they are judged by the rules
    /// for all roles.
    pub fn set_anonymous(&mut self, role: impl Role) -> Result<&mut Self, Error> {
        self.http.set_anonymous(&self.engine.model, role.role_id())?;
        Ok(self)
    }

    /// Unsets the anonymous role.
    pub fn remove_anonymous(&mut self) -> &mut Self {
        self.http.anonymous = None;
        self
    }

    /// The role of callers who hold no known role.
    #[inline]
    pub fn anonymous(&self) -> Option<&RoleId> {
        self.http.anonymous.as_ref()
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
        let target = Target::resource(resource.resource_id(), Some(privilege.privilege_id()))?;
        self.declare(pattern, target)
    }

    /// Maps the pattern, and everything below it, to `resource`.
    pub fn add_resource_route(
        &mut self,
        pattern: &str,
        resource: impl Resource,
    ) -> Result<&mut Self, Error> {
        self.declare(pattern, Target::resource(resource.resource_id(), None)?)
    }

    /// Lets anyone make the matching requests.
    pub fn add_public_route(&mut self, pattern: &str) -> Result<&mut Self, Error> {
        self.declare(pattern, Target::Public)
    }

    /// Leaves the matching requests to an annotation or to the handler.
    pub fn add_deferred_route(&mut self, pattern: &str) -> Result<&mut Self, Error> {
        self.declare(pattern, Target::Deferred)
    }

    /// Removes the routes, of any kind, that were declared with this pattern.
    pub fn remove_route(&mut self, pattern: &str) -> Result<&mut Self, Error> {
        self.http.remove_route(pattern)?;
        Ok(self)
    }

    fn declare(&mut self, pattern: &str, target: Target) -> Result<&mut Self, Error> {
        self.http.add_route(&self.engine.model, Route::new(pattern, target)?)?;
        Ok(self)
    }
}
