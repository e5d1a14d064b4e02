use std::collections::BTreeSet;
use std::sync::Arc;

use super::Acl;
use crate::engine::combine::Combine;
use crate::error::{Error, IdKind};
use crate::model::condition::Condition;
use crate::model::id::{Privilege, PrivilegeId};
use crate::model::id_set::{PrivilegeSet, ResourceSet, RoleSet, Selection};
use crate::model::privileges::PrivilegeList;
use crate::model::rule::{Effect, Rule};

fn slots<'a>(
    roles: &'a impl RoleSet,
    resources: &'a impl ResourceSet,
    privileges: &'a impl PrivilegeSet,
) -> [Selection<'a>; 3] {
    [roles.selection(), resources.selection(), privileges.selection()]
}

/// # Rules
///
/// Each argument is one id, a list, [`All`](crate::All) or [`Ids`](crate::Ids). A rule lives in a
/// slot (role, resource, privilege), and setting a slot again replaces its rule.
impl Acl {
    /// Allows the privileges on the resources to the roles.
    pub fn allow(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
    ) -> Result<&mut Self, Error> {
        self.set_rules(Effect::Allow, slots(&roles, &resources, &privileges), None)
    }

    /// Denies the privileges on the resources to the roles.
    pub fn deny(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
    ) -> Result<&mut Self, Error> {
        self.set_rules(Effect::Deny, slots(&roles, &resources, &privileges), None)
    }

    /// As [`allow`](Self::allow), but skipped when the condition is false or fails.
    pub fn allow_if(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
        condition: impl Into<Condition>,
    ) -> Result<&mut Self, Error> {
        self.set_rules(
            Effect::Allow,
            slots(&roles, &resources, &privileges),
            Some(condition.into()),
        )
    }

    /// As [`deny`](Self::deny), but skipped when the condition is false. It applies when the
    /// condition fails.
    pub fn deny_if(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
        condition: impl Into<Condition>,
    ) -> Result<&mut Self, Error> {
        self.set_rules(Effect::Deny, slots(&roles, &resources, &privileges), Some(condition.into()))
    }

    /// Refuses the privileges on the resources, and on all below them, to the roles and to all that
    /// inherit them. No allow and no other role of the caller's undoes it, and it replaces no rule.
    pub fn forbid(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
    ) -> Result<&mut Self, Error> {
        self.set_rules(Effect::Forbid, slots(&roles, &resources, &privileges), None)
    }

    /// As [`forbid`](Self::forbid), but skipped when the condition is false. It applies when the
    /// condition fails.
    pub fn forbid_if(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
        condition: impl Into<Condition>,
    ) -> Result<&mut Self, Error> {
        self.set_rules(
            Effect::Forbid,
            slots(&roles, &resources, &privileges),
            Some(condition.into()),
        )
    }

    /// Empties those of the named slots that hold an allow. `All` as the resource reaches "all
    /// resources" and every resource; as the role or the privilege it names only the "all" slot.
    pub fn remove_allow(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
    ) -> Result<&mut Self, Error> {
        self.engine.model.remove_rules(Effect::Allow, slots(&roles, &resources, &privileges))?;
        Ok(self)
    }

    /// As [`remove_allow`](Self::remove_allow), for the slots that hold a deny.
    pub fn remove_deny(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
    ) -> Result<&mut Self, Error> {
        self.engine.model.remove_rules(Effect::Deny, slots(&roles, &resources, &privileges))?;
        Ok(self)
    }

    /// As [`remove_allow`](Self::remove_allow), for the forbids there, whatever their conditions.
    pub fn remove_forbid(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
    ) -> Result<&mut Self, Error> {
        self.engine.model.remove_rules(Effect::Forbid, slots(&roles, &resources, &privileges))?;
        Ok(self)
    }

    fn set_rules(
        &mut self,
        effect: Effect,
        slots: [Selection<'_>; 3],
        condition: Option<Condition>,
    ) -> Result<&mut Self, Error> {
        if let Some(condition) = &condition {
            condition.check_shape()?;
            condition.names().try_for_each(|name| self.engine.conditions.check_name(name))?;
        }
        self.engine.model.set_rules(effect, slots, condition.map(Arc::new))?;
        Ok(self)
    }

    /// The rules, one for each slot and each forbid, in no particular order.
    pub fn rules(&self) -> impl Iterator<Item = Rule> {
        let model = &self.engine.model;
        model.hits().map(|hit| model.rule(hit))
    }

    /// Sets how the answers for a caller's several roles make one.
    pub fn set_combine(&mut self, combine: Combine) -> &mut Self {
        self.engine.combine = combine;
        self
    }

    /// How the answers for a caller's several roles make one.
    pub fn combine(&self) -> Combine {
        self.engine.combine
    }

    /// Closes the set of privileges, to catch typing mistakes: from now on any other is an error in
    /// a rule or a route, and a check treats it as it does an unknown resource. A later call
    /// replaces the list.
    pub fn declare_privileges(
        &mut self,
        privileges: impl IntoIterator<Item = impl Privilege>,
    ) -> Result<&mut Self, Error> {
        let list = privileges.into_iter().map(|id| PrivilegeId::new(id.privilege_id()));
        let list: PrivilegeList = list.collect::<Result<_, _>>()?;
        if list.is_empty() {
            return Err(Error::EmptyList { kind: IdKind::Privilege });
        }
        if let Some(missing) = self.named_privileges().find(|&id| !list.contains(id)) {
            return Err(Error::unknown(IdKind::Privilege, missing));
        }
        self.engine.model.privileges.declare(list);
        Ok(self)
    }

    /// The declared privileges in their order or, with none declared, those that rules and HTTP
    /// settings name, sorted.
    pub fn privileges(&self) -> impl Iterator<Item = &PrivilegeId> {
        let declared = self.engine.model.privileges.declared();
        let named = declared.is_none().then(|| self.named_privileges().collect::<BTreeSet<_>>());
        declared.into_iter().flatten().chain(named.into_iter().flatten())
    }

    fn named_privileges(&self) -> impl Iterator<Item = &PrivilegeId> {
        self.engine.model.privileges_in_rules().chain(self.http.privileges())
    }
}
