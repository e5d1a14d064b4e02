use super::Acl;
use crate::error::Error;
use crate::http::needs::need::{Kind, Need, public};
use crate::http::paths::route::{Matching, Route};
use crate::model::id::{Privilege, Resource, Role, RoleId};

/// # HTTP settings
///
/// These are a policy file's `[http]`, and are saved and swapped with the rules. The middleware's
/// builder takes the same settings. A pattern is `[METHOD ]/literal/{param}/{*rest}`.
impl Acl {
    /// Sets the role of callers who hold no role that the policy knows. If none is set, only the
    /// rules for all roles apply to them.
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

    /// Sets a role that every signed-in caller holds in addition to their own. A caller is signed
    /// in if they have [`Roles`](crate::Roles).
    ///
    /// It counts as a known role, so the anonymous role is then only for those who have not signed
    /// in.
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

    /// Turns strict matching on or off. With it, a request that no pattern matches is refused to
    /// everyone.
    ///
    /// Without it, a resource guards the path made from its id, so `news` guards `/news` and
    /// everything below it. With it, only the patterns that you add count. Each covers only the
    /// paths that it spells out, and `/news/` differs from `/news`.
    ///
    /// It fails if two routes would then match the same requests and say different things.
    pub fn set_strict(&mut self, strict: bool) -> Result<&mut Self, Error> {
        self.http.set_matching(if strict { Matching::Strict } else { Matching::Covering })?;
        Ok(self)
    }

    /// Whether [strict matching](Self::set_strict) is on.
    pub fn is_strict(&self) -> bool {
        self.http.matching() == Matching::Strict
    }

    /// Sets the privilege that an HTTP method needs. HEAD needs the same as GET unless you set HEAD
    /// itself.
    pub fn set_method(
        &mut self,
        method: impl AsRef<str>,
        privilege: impl Privilege,
    ) -> Result<&mut Self, Error> {
        self.http.set_method(&self.engine.model, method.as_ref(), privilege.privilege_id())?;
        Ok(self)
    }

    /// Makes the requests that match a pattern need `privilege` on `resource`, in place of their
    /// method's privilege.
    ///
    /// A pattern is a path with an optional method before it, such as `"POST /news/{id}/publish"`
    /// or `"/files/{*rest}"`.
    pub fn add_route(
        &mut self,
        pattern: &str,
        resource: impl Resource,
        privilege: impl Privilege,
    ) -> Result<&mut Self, Error> {
        let need = Need::of_ids(resource.resource_id(), Some(privilege.privilege_id()))?;
        self.declare(pattern, need)
    }

    /// Makes the requests that match need their method's privilege on `resource`. Unless matching
    /// is [strict](Self::set_strict), the pattern also covers every path below it.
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

    /// Makes the middleware let the requests that match through to their route, which must make the
    /// check itself. Such a route is called deferred.
    ///
    /// The route checks with `require` or in its handler. If it answers with a status below 400 and
    /// made no check, the middleware replaces the response with a 500.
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
