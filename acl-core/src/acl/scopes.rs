use super::Acl;
use crate::engine::scopes::ScopeKind;
use crate::error::Error;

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

    fn scope_kind(&self, name: &str) -> Option<ScopeKind<'_>> {
        self.engine.scopes.number(name).map(|scope| self.engine.scopes.kind(scope))
    }
}
