use super::Acl;
use crate::engine::scopes::ScopeKind;
use crate::error::Error;

/// # Scopes
impl Acl {
    /// Declares a scope, such as `org`, in which callers [hold roles](crate::Roles::with_roles_in).
    ///
    /// A checked object's attribute of that name says which of those roles count. For a resource's
    /// id alone, the context's attribute does, or else the path parameter. Where the object and the
    /// request both have a value and they differ, access is denied to everyone.
    pub fn declare_scope(&mut self, name: &str) -> Result<&mut Self, Error> {
        self.engine.declare_scope(name, ScopeKind::Plain)?;
        Ok(self)
    }

    /// Declares a scope whose values are unique only within a value of `outer`, as a project's name
    /// is within its organisation. A [membership](crate::Roles::with_roles_within) of it names the
    /// outer values too, and is held only where all of them match.
    pub fn declare_scope_within(&mut self, name: &str, outer: &str) -> Result<&mut Self, Error> {
        self.engine.declare_scope(name, ScopeKind::Within(outer))?;
        Ok(self)
    }

    /// Declares a scope of which an object may have many values, such as a folder and its ancestors.
    /// The object's attribute is then a list, and the roles of every listed value are held.
    ///
    /// Where the request has a value, an object whose list lacks it is denied to everyone, and so
    /// is a resource's id alone.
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
