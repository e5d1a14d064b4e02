use std::collections::BTreeSet;
use std::sync::Arc;

use super::Acl;
use crate::engine::combine::Combine;
use crate::error::{Error, IdKind};
use crate::model::condition::Condition;
use crate::model::id::{Privilege, PrivilegeId};
use crate::model::id_set::{PrivilegeSet, ResourceSet, RoleSet, Selection};
use crate::model::lineage::RoleKind;
use crate::model::privileges::PrivilegeList;
use crate::model::rule::{Effect, Rule, RuleReason};

fn slots<'a>(
    roles: &'a impl RoleSet,
    resources: &'a impl ResourceSet,
    privileges: &'a impl PrivilegeSet,
) -> [Selection<'a>; 3] {
    [roles.selection(), resources.selection(), privileges.selection()]
}

/// # Rules
///
/// Each argument is one id, a list, [`All`](crate::All) or [`Ids`](crate::Ids). Each combination of
/// role, resource and privilege has at most one allow or deny, so setting it again replaces its
/// rule.
impl Acl {
    /// Allows the roles the privileges on the resources. It replaces any allow or deny that was set
    /// for the same role, resource and privilege.
    pub fn allow(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
    ) -> Result<&mut Self, Error> {
        self.set_rules(Effect::Allow, slots(&roles, &resources, &privileges), None)
    }

    /// Denies the roles the privileges on the resources. It replaces any allow or deny that was set
    /// for the same role, resource and privilege.
    pub fn deny(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
    ) -> Result<&mut Self, Error> {
        self.set_rules(Effect::Deny, slots(&roles, &resources, &privileges), None)
    }

    /// Adds an [`allow`](Self::allow) that applies only when the condition holds. It is skipped
    /// when the condition is false or [fails](crate::ConditionError).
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

    /// Adds a [`deny`](Self::deny) that is skipped when the condition is false. It applies when the
    /// condition holds or [fails](crate::ConditionError).
    pub fn deny_if(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
        condition: impl Into<Condition>,
    ) -> Result<&mut Self, Error> {
        self.set_rules(Effect::Deny, slots(&roles, &resources, &privileges), Some(condition.into()))
    }

    /// Adds a forbid, which is a denial that nothing can override: neither an allow nor another of
    /// the caller's roles.
    ///
    /// It covers the resources and all below them, for the roles and all that inherit from them. It
    /// replaces no other rule.
    pub fn forbid(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
    ) -> Result<&mut Self, Error> {
        self.set_rules(Effect::Forbid, slots(&roles, &resources, &privileges), None)
    }

    /// Adds a [`forbid`](Self::forbid) that is skipped when the condition is false. It applies when
    /// the condition holds or [fails](crate::ConditionError).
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

    /// Adds a [`deny`](Self::deny), or with a condition a [`deny_if`](Self::deny_if), that tells
    /// whom it refuses why. The text is the `detail` of a 401 or 403.
    pub fn deny_with_reason(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
        condition: Option<Condition>,
        reason: &str,
    ) -> Result<&mut Self, Error> {
        let slots = slots(&roles, &resources, &privileges);
        self.set_rules_with_reason(Effect::Deny, slots, condition, Some(reason))
    }

    /// Adds a [`forbid`](Self::forbid) that tells whom it refuses why, as
    /// [`deny_with_reason`](Self::deny_with_reason) does.
    pub fn forbid_with_reason(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
        condition: Option<Condition>,
        reason: &str,
    ) -> Result<&mut Self, Error> {
        let slots = slots(&roles, &resources, &privileges);
        self.set_rules_with_reason(Effect::Forbid, slots, condition, Some(reason))
    }

    /// Removes the allows for these combinations of role, resource and privilege.
    ///
    /// With `All` as the resource, it removes the rule on all resources and also the rule on each
    /// single resource. With `All` as the role or the privilege, it removes only the rule that was
    /// itself set with `All` there.
    pub fn remove_allow(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
    ) -> Result<&mut Self, Error> {
        self.engine.model.remove_rules(Effect::Allow, slots(&roles, &resources, &privileges))?;
        Ok(self)
    }

    /// Removes denies, as [`remove_allow`](Self::remove_allow) removes allows.
    pub fn remove_deny(
        &mut self,
        roles: impl RoleSet,
        resources: impl ResourceSet,
        privileges: impl PrivilegeSet,
    ) -> Result<&mut Self, Error> {
        self.engine.model.remove_rules(Effect::Deny, slots(&roles, &resources, &privileges))?;
        Ok(self)
    }

    /// Removes forbids, whatever their conditions, as [`remove_allow`](Self::remove_allow) removes
    /// allows.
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
        self.set_rules_with_reason(effect, slots, condition, None)
    }

    fn set_rules_with_reason(
        &mut self,
        effect: Effect,
        slots: [Selection<'_>; 3],
        condition: Option<Condition>,
        reason: Option<&str>,
    ) -> Result<&mut Self, Error> {
        let reason = reason.map(RuleReason::new).transpose()?;
        if let Some(condition) = &condition {
            condition.check_shape()?;
            condition.names().try_for_each(|name| self.engine.conditions.check_name(name))?;
        }
        if effect != Effect::Allow && self.engine.conditions.hands_on(RoleKind::Ordinary) {
            slots[0].iter().flatten().try_for_each(|id| self.engine.check_ban(id))?;
        }
        self.engine.model.set_rules(effect, slots, condition.map(Arc::new), reason)?;
        Ok(self)
    }

    /// Lists every allow, deny and forbid, in no particular order. Each is for one combination of
    /// role, resource and privilege.
    pub fn rules(&self) -> impl Iterator<Item = Rule> {
        let model = &self.engine.model;
        model.hits().map(|hit| model.rule(hit))
    }

    /// Sets how a caller with several roles is decided when those roles get different answers.
    pub fn set_combine(&mut self, combine: Combine) -> &mut Self {
        self.engine.combine = combine;
        self
    }

    /// How a caller with several roles is decided.
    pub fn combine(&self) -> Combine {
        self.engine.combine
    }

    /// Declares the list of valid privileges, to catch typing mistakes.
    ///
    /// Any other privilege is then an error in a rule or a route, and a check treats it as it does
    /// an unknown resource. A later call replaces the list.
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

    /// Lists the declared privileges in their order. If none are declared, it lists those that
    /// rules and HTTP settings name, sorted.
    pub fn privileges(&self) -> impl Iterator<Item = &PrivilegeId> {
        let declared = self.engine.model.privileges.declared();
        let named = declared.is_none().then(|| self.named_privileges().collect::<BTreeSet<_>>());
        declared.into_iter().flatten().chain(named.into_iter().flatten())
    }

    fn named_privileges(&self) -> impl Iterator<Item = &PrivilegeId> {
        self.engine.model.privileges_in_rules().chain(self.http.privileges())
    }
}
