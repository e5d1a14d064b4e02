use super::Acl;
use crate::engine::scopes::{GLOBAL, ScopeKind};
use crate::error::Error;
use crate::model::id::Role;

/// # Scopes
impl Acl {
    /// Declares a scope, such as `org`, which lets a caller [hold different
    /// roles](crate::Roles::with_roles_in) in different tenants. Each tenant, such as `acme`, is a
    /// value of the scope.
    ///
    /// In a check on an object, the object's attribute with the scope's name says which tenant's
    /// roles count. In a check on a resource's id, the context's attribute of that name does, or
    /// else the path parameter. If the object and the request name different tenants, every caller
    /// is denied.
    pub fn declare_scope(&mut self, name: &str) -> Result<&mut Self, Error> {
        self.engine.declare_scope(name, ScopeKind::Plain)?;
        Ok(self)
    }

    /// Declares a scope whose values are unique only within a value of `outer`, as a project's name
    /// is within its organisation.
    ///
    /// To [give a caller roles in it](crate::Roles::with_roles_within), you name the outer values
    /// too. Those roles count only where all of the values match.
    pub fn declare_scope_within(&mut self, name: &str, outer: &str) -> Result<&mut Self, Error> {
        self.engine.declare_scope(name, ScopeKind::Within(outer))?;
        Ok(self)
    }

    /// Declares a scope of which an object may have many values, such as a folder and its ancestors.
    /// The object's attribute is then a list, and the roles of every listed value are held.
    ///
    /// If the request names a value, as `/folders/{folder}` does, every caller is denied an object
    /// whose list lacks that value. So is a check on a resource's id with no object.
    pub fn declare_scope_many(&mut self, name: &str) -> Result<&mut Self, Error> {
        self.engine.declare_scope(name, ScopeKind::Many)?;
        Ok(self)
    }

    /// The declared scopes, each after those that it lies within.
    pub fn scopes(&self) -> impl Iterator<Item = &str> {
        self.engine.scopes.declared.iter().map(|name| &**name)
    }

    /// The scope that this one was declared [within](Self::declare_scope_within), if any.
    pub fn scope_within(&self, name: &str) -> Option<&str> {
        if let ScopeKind::Within(outer) = self.scope_kind(name)? { Some(outer) } else { None }
    }

    /// Whether this scope was declared with [many values](Self::declare_scope_many).
    pub fn scope_is_many(&self, name: &str) -> bool {
        matches!(self.scope_kind(name), Some(ScopeKind::Many))
    }

    /// Says where callers may hold a role, as `held_in` does in a policy file: in these scopes, and
    /// with `"global"` among the roles of [`Roles::new`](crate::Roles::new). Without it, a role may
    /// be held anywhere.
    ///
    /// A role that a caller or a limit holds elsewhere is misplaced, and is logged as a mistake. It
    /// grants nothing, but still counts as a ban: the caller must be allowed both with it and
    /// without it. A check that asks about a role by its name is not affected.
    ///
    /// ```
    /// use acl_core::{Acl, All, Context, Roles};
    ///
    /// let mut acl = Acl::new();
    /// acl.declare_scope("org")?.add_role("admin")?.allow("admin", All, All)?;
    /// acl.set_held_in("admin", ["org"])?;
    ///
    /// let acme = Context::new().with_attribute("org", "acme");
    /// let at_acme = Roles::default().with_roles_in("org", "acme", ["admin"]);
    /// assert!(acl.is_allowed_with(&at_acme, All, "read", &acme));
    /// assert!(!acl.is_allowed_with(Roles::new(["admin"]), All, "read", &acme));
    /// # Ok::<(), acl_core::Error>(())
    /// ```
    pub fn set_held_in(
        &mut self,
        role: impl Role,
        scopes: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<&mut Self, Error> {
        let (id, scopes) = (role.role_id(), Vec::from_iter(scopes));
        let names = Vec::from_iter(scopes.iter().map(AsRef::as_ref));
        if let Some(setting) = self.http.implied.setting_of(id).filter(|_| !names.contains(&GLOBAL))
        {
            return Err(Error::not_global(id, setting));
        }
        self.engine.set_held_in(id, &names)?;
        Ok(self)
    }

    /// Lets a role be held anywhere again.
    pub fn remove_held_in(&mut self, role: impl Role) -> Result<&mut Self, Error> {
        let roles = &mut self.engine.model.roles;
        roles.set_held_in(roles.find(role.role_id())?.index, None);
        Ok(self)
    }

    /// Where a role [may be held](Self::set_held_in), or `None` if the policy does not say.
    pub fn held_in(&self, role: impl Role) -> Option<Vec<&str>> {
        let roles = &self.engine.model.roles;
        let places = roles.held_in(roles.get(role.role_id())?.index)?;
        Some(places.iter().map(|&at| self.engine.scopes.name(at)).collect())
    }

    fn scope_kind(&self, name: &str) -> Option<ScopeKind<'_>> {
        self.engine.scopes.number(name).map(|scope| self.engine.scopes.kind(scope))
    }
}
