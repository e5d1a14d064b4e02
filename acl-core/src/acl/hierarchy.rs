use super::Acl;
use crate::error::{Error, IdKind};
use crate::model::id::{Resource, ResourceId, Role, RoleId};
use crate::model::index::{ResourceIx, RoleIx};
use crate::model::lineage::RoleKind;

/// # Roles
impl Acl {
    /// Adds a role with no parents.
    pub fn add_role(&mut self, role: impl Role) -> Result<&mut Self, Error> {
        self.engine.model.roles.add(role.role_id(), &[], RoleKind::Ordinary)?;
        Ok(self)
    }

    /// Adds a role that inherits from `parents`. Where their rules disagree, the last listed wins.
    pub fn add_role_inheriting(
        &mut self,
        role: impl Role,
        parents: impl IntoIterator<Item = impl Role>,
    ) -> Result<&mut Self, Error> {
        self.add_heir(role.role_id(), parents, RoleKind::Ordinary)
    }

    /// Adds a limit role, as `limit = true` does in a policy file. Such a role describes what an
    /// API token may do, and counts only in a caller's [limits](crate::Roles::limited_to).
    ///
    /// Allows and denies for all roles do not apply to it.
    pub fn add_limit_role(&mut self, role: impl Role) -> Result<&mut Self, Error> {
        self.engine.model.roles.add(role.role_id(), &[], RoleKind::Limit)?;
        Ok(self)
    }

    /// Adds a [limit role](Self::add_limit_role) that inherits from other limit roles.
    pub fn add_limit_role_inheriting(
        &mut self,
        role: impl Role,
        parents: impl IntoIterator<Item = impl Role>,
    ) -> Result<&mut Self, Error> {
        self.add_heir(role.role_id(), parents, RoleKind::Limit)
    }

    fn add_heir(
        &mut self,
        role: &str,
        parents: impl IntoIterator<Item = impl Role>,
        kind: RoleKind,
    ) -> Result<&mut Self, Error> {
        let parents: Vec<_> = parents.into_iter().collect();
        let parents: Vec<_> = parents.iter().map(Role::role_id).collect();
        self.engine.model.roles.add(role, &parents, kind)?;
        Ok(self)
    }

    /// Removes a role and its rules. Other roles stop inheriting from it. If the HTTP settings name
    /// the role, [unset](Self::remove_anonymous) it there first.
    pub fn remove_role(&mut self, role: impl Role) -> Result<&mut Self, Error> {
        let role = self.engine.model.roles.find(role.role_id())?;
        self.remove_roles(&[role.index])
    }

    /// Removes every role, as [`remove_role`](Self::remove_role) would. Rules for all roles stay.
    pub fn clear_roles(&mut self) -> Result<&mut Self, Error> {
        let roles: Vec<_> = self.engine.model.roles.iter().map(|(role, _)| role).collect();
        self.remove_roles(&roles)
    }

    fn remove_roles(&mut self, roles: &[RoleIx]) -> Result<&mut Self, Error> {
        let model = &mut self.engine.model;
        for id in roles.iter().filter_map(|&role| model.roles.id(role)) {
            if let Some(setting) = self.http.implied.setting_of(id) {
                let setting = format!("the `{setting}` setting");
                return Err(Error::InUse { kind: IdKind::Role, id: id.to_string(), setting });
            }
        }
        for (name, expression) in self.engine.conditions.expressions() {
            let is_removed =
                |id: &&str| model.roles.get(id).is_some_and(|it| roles.contains(&it.index));
            if let Some(id) = expression.term.roles().find(is_removed) {
                let setting = format!("the condition {name:?}");
                return Err(Error::InUse { kind: IdKind::Role, id: id.to_owned(), setting });
            }
        }
        model.remove_roles(roles);
        Ok(self)
    }

    /// Says whether a role is a ban, as `ban` does in a policy file. `caller.holds` is false for a
    /// ban and for each role that inherits one, so that the banned cannot lift their own ban.
    ///
    /// A policy that uses `caller.holds` must say this of each role that a deny, a forbid or
    /// `caller.is` names. Say it first: an edit that would leave it unsaid fails.
    pub fn set_ban(&mut self, role: impl Role, ban: bool) -> Result<&mut Self, Error> {
        let roles = &mut self.engine.model.roles;
        roles.set_ban(roles.find(role.role_id())?.index, Some(ban));
        Ok(self)
    }

    /// Whether the role itself is a [ban](Self::set_ban), or `None` if the policy does not say.
    pub fn is_ban(&self, role: impl Role) -> Option<bool> {
        let roles = &self.engine.model.roles;
        roles.ban(roles.get(role.role_id())?.index)
    }

    /// Whether the policy has this role.
    pub fn has_role(&self, role: impl Role) -> bool {
        self.engine.model.roles.get(role.role_id()).is_some()
    }

    /// Whether the policy has this role, as a [limit role](Self::add_limit_role).
    pub fn is_limit_role(&self, role: impl Role) -> bool {
        let roles = &self.engine.model.roles;
        roles.get(role.role_id()).is_some_and(|role| roles.is_limit(role))
    }

    /// The roles, each after its parents.
    pub fn roles(&self) -> impl Iterator<Item = &RoleId> {
        self.engine.model.roles.iter().map(|(_, id)| id)
    }

    /// A role's parents, in the order given.
    pub fn role_parents(&self, role: impl Role) -> Result<Vec<&RoleId>, Error> {
        let roles = &self.engine.model.roles;
        let parents = roles.parents(roles.find(role.role_id())?.index);
        Ok(parents.iter().filter_map(|&parent| roles.id(parent)).collect())
    }

    /// Whether `role` inherits from `ancestor` at any distance.
    pub fn inherits_role(&self, role: impl Role, ancestor: impl Role) -> Result<bool, Error> {
        let roles = &self.engine.model.roles;
        let lineage = roles.lineage(roles.find(role.role_id())?);
        Ok(lineage.rank(roles.find(ancestor.role_id())?.index).is_some())
    }

    /// Whether `parent` is one of the parents of `role`.
    pub fn inherits_role_directly(
        &self,
        role: impl Role,
        parent: impl Role,
    ) -> Result<bool, Error> {
        let roles = &self.engine.model.roles;
        let parents = roles.parents(roles.find(role.role_id())?.index);
        Ok(parents.contains(&roles.find(parent.role_id())?.index))
    }
}

/// # Resources
impl Acl {
    /// Adds a resource at the top of the tree.
    pub fn add_resource(&mut self, resource: impl Resource) -> Result<&mut Self, Error> {
        self.engine.model.resources.add(resource.resource_id(), None)?;
        Ok(self)
    }

    /// Adds a resource as a child of `parent`. The rules on `parent` cover it too.
    pub fn add_resource_under(
        &mut self,
        resource: impl Resource,
        parent: impl Resource,
    ) -> Result<&mut Self, Error> {
        self.engine.model.resources.add(resource.resource_id(), Some(parent.resource_id()))?;
        Ok(self)
    }

    /// Removes a resource, its subtree and their rules. Routes that name any of them must be
    /// [removed](Self::remove_route) first.
    pub fn remove_resource(&mut self, resource: impl Resource) -> Result<&mut Self, Error> {
        let tree = &self.engine.model.resources;
        let subtree = tree.subtree(tree.find(resource.resource_id())?);
        self.remove_resources(&subtree)
    }

    /// Removes every resource, as [`remove_resource`](Self::remove_resource) would. Rules on all
    /// resources stay.
    pub fn clear_resources(&mut self) -> Result<&mut Self, Error> {
        let resources: Vec<_> = self.engine.model.resources.iter().map(|(at, _)| at).collect();
        self.remove_resources(&resources)
    }

    fn remove_resources(&mut self, resources: &[ResourceIx]) -> Result<&mut Self, Error> {
        let model = &mut self.engine.model;
        for route in self.http.routes() {
            if let Some(id) = route.need.resource()
                && resources.binary_search(&model.resources.find(id)?).is_ok()
            {
                let setting = format!("the route {route}");
                return Err(Error::InUse { kind: IdKind::Resource, id: id.to_string(), setting });
            }
        }
        model.remove_resources(resources);
        Ok(self)
    }

    /// Whether the policy has this resource.
    pub fn has_resource(&self, resource: impl Resource) -> bool {
        self.engine.model.resources.get(resource.resource_id()).is_some()
    }

    /// The resources, each after its parent.
    pub fn resources(&self) -> impl Iterator<Item = &ResourceId> {
        self.engine.model.resources.iter().map(|(_, id)| id)
    }

    /// A resource's parent, if it has one.
    pub fn resource_parent(&self, resource: impl Resource) -> Result<Option<&ResourceId>, Error> {
        let tree = &self.engine.model.resources;
        Ok(tree.id(tree.parent(tree.find(resource.resource_id())?)))
    }

    /// Whether `resource` lies under `ancestor` at any distance.
    pub fn inherits_resource(
        &self,
        resource: impl Resource,
        ancestor: impl Resource,
    ) -> Result<bool, Error> {
        let tree = &self.engine.model.resources;
        let mut above = tree.chain(tree.find(resource.resource_id())?).skip(1);
        let ancestor = tree.find(ancestor.resource_id())?;
        Ok(above.any(|at| at == ancestor))
    }

    /// Whether `parent` is the parent of `resource`.
    pub fn inherits_resource_directly(
        &self,
        resource: impl Resource,
        parent: impl Resource,
    ) -> Result<bool, Error> {
        let tree = &self.engine.model.resources;
        Ok(tree.parent(tree.find(resource.resource_id())?) == tree.find(parent.resource_id())?)
    }
}
