//! A policy's rules, as its searches meet them.

use crate::acl::Acl;
use crate::caller::roles::Roles;
use crate::engine::arguments::Who;
use crate::engine::check::Check;
use crate::engine::combine::Combine;
use crate::engine::context::Context;
use crate::engine::decide::applies;
use crate::engine::explanation::Explanation;
use crate::engine::search::{forbids, search};
use crate::error::{Error, IdKind};
use crate::filter::answers::CheckWithoutObject;
use crate::filter::tree::Filter;
use crate::http::judge::hints;
use crate::model::condition::Condition;
use crate::model::id::{Resource, RoleId};
use crate::model::index::{PrivilegeIx, ResourceIx};
use crate::model::logic::Truth;
use crate::model::roles::RoleRef;
use crate::model::rule::{Effect, Rule};
use crate::model::slots::Hit;

/// The name of the built-in condition.
pub const OWNER: &str = crate::engine::conditions::OWNER;

/// A role of one policy, looked up once for many searches.
#[derive(Debug, Clone, Copy)]
pub struct RoleKey(pub(super) RoleRef);

impl RoleKey {
    /// All roles.
    pub const ALL: Self = Self(RoleRef::ALL);

    /// A small number of its own, which is higher than its parents'.
    pub fn position(self) -> usize {
        self.0.index.get()
    }
}

/// A resource and a privilege of one policy, looked up once for many searches.
#[derive(Debug, Clone, Copy)]
pub struct PlaceKey(ResourceIx, PrivilegeIx);

impl PlaceKey {
    /// The same resource, with a privilege that no rule names.
    #[must_use]
    pub fn unnamed(self) -> Self {
        Self(self.0, PrivilegeIx::UNNAMED)
    }
}

/// A rule that a search meets.
#[derive(Debug, Clone, Copy)]
pub struct Step<'a>(Hit<'a>);

/// Tells a rule from the others of its policy.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct StepId(usize);

impl<'a> Step<'a> {
    /// Its identity.
    pub fn id(self) -> StepId {
        StepId(std::ptr::from_ref(self.0.slot).addr())
    }

    /// Whether it is this role's own rule.
    pub fn is_for(self, role: RoleKey) -> bool {
        self.0.role == role.0.index
    }

    /// Whether it is on this very resource, and not one above.
    pub fn is_on(self, place: PlaceKey) -> bool {
        self.0.resource == place.0
    }

    /// Its effect.
    pub fn effect(self) -> Effect {
        self.0.slot.effect
    }

    /// Its condition.
    pub fn condition(self) -> Option<&'a Condition> {
        self.0.slot.condition.as_deref()
    }

    /// Whether it overrides the other roles that a caller holds.
    pub fn vetoes(self, combine: Combine) -> bool {
        self.effect() == Effect::Forbid || combine.vetoes(self.0)
    }
}

/// What it takes for a condition to come out one way.
#[derive(Debug)]
pub enum ComesOut<'a> {
    /// The condition of this name has this value, and so does not fail.
    Named(&'a str, bool),
    /// Every member does.
    Every(Vec<Self>),
    /// Some member does.
    Any(Vec<Self>),
}

impl Truth for ComesOut<'_> {
    fn join(needs_every: bool, members: impl Iterator<Item = Self>) -> Self {
        if needs_every { Self::Every(members.collect()) } else { Self::Any(members.collect()) }
    }
}

/// A rule applies exactly when the truth of the first equals the second.
pub fn applies_when(effect: Effect, condition: &Condition) -> (ComesOut<'_>, bool) {
    let wanted = !applies(effect, None);
    (condition.0.by_names(wanted, ComesOut::Named), wanted)
}

/// A caller who stands for these roles wherever they are held, so that none is misplaced.
pub fn by_name(roles: &[String]) -> Roles {
    Roles::new(roles).by_name()
}

/// Each role and scope that a caller or one of their limits names.
pub fn names_in(caller: &Roles) -> impl Iterator<Item = (IdKind, &str)> {
    [caller].into_iter().chain(caller.limits()).flat_map(|holder| {
        let scoped = holder.scopes().flat_map(|(_, all)| all.lists()).flatten().map(|id| &**id);
        let roles = holder.iter().chain(scoped).map(|id| (IdKind::Role, id));
        roles.chain(holder.scopes().map(|(scope, _)| (IdKind::Scope, scope)))
    })
}

/// The rules of a policy, as its searches meet them.
#[derive(Debug, Clone, Copy)]
pub struct Searcher<'a>(pub &'a Acl);

impl<'a> Searcher<'a> {
    /// Looks up a role.
    pub fn role(self, id: &str) -> Option<RoleKey> {
        self.0.engine.model.roles.get(id).map(RoleKey)
    }

    /// Looks up a resource and a privilege; `None` is all. A privilege outside the declared list is
    /// taken for one that no rule names, as a method's default is.
    pub fn place(self, resource: Option<&str>, privilege: Option<&str>) -> Option<PlaceKey> {
        let (on, all) = self.0.engine.known_place(resource, None)?;
        let named = |id| self.0.engine.model.privileges.get(id).unwrap_or(PrivilegeIx::UNNAMED);
        Some(PlaceKey(on, privilege.map_or(all, named)))
    }

    /// Offers each allow and deny that bears on the question to `take`, in order, until it says `true`.
    pub fn search(self, role: RoleKey, place: PlaceKey, mut take: impl FnMut(Step<'a>) -> bool) {
        search(&self.0.engine.model, role.0, place.0, place.1, |hit| take(Step(hit)));
    }

    /// Whether it is a limit role.
    pub fn is_limit(self, role: RoleKey) -> bool {
        self.0.engine.model.roles.is_limit(role.0)
    }

    /// The forbids that bear on the question. Those for all roles meet a limit through its caller.
    pub fn forbids(self, role: RoleKey, place: PlaceKey) -> impl Iterator<Item = Step<'a>> {
        let roles = [role.0].into_iter().chain(self.is_limit(role).then_some(RoleRef::ALL));
        roles.flat_map(move |role| forbids(&self.0.engine.model, role, place.0, place.1)).map(Step)
    }

    /// Every allow and deny.
    pub fn steps(self) -> impl Iterator<Item = Step<'a>> {
        self.0.engine.model.slots.iter().map(Step)
    }

    /// The rules on the same resource as this one.
    pub fn steps_beside(self, step: Step<'_>) -> impl Iterator<Item = Step<'a>> + use<'a> {
        self.0.engine.model.slots.on(step.0.resource).map(Step)
    }

    /// The rule with its names.
    pub fn rule(self, step: Step<'_>) -> Rule {
        self.0.engine.model.rule(step.0)
    }

    /// Explains a check for a caller, or with `None` for one who has not signed in.
    pub fn explain(
        self,
        caller: Option<&Roles>,
        resource: Option<&dyn Resource>,
        privilege: Option<&str>,
        context: &Context,
    ) -> Result<Explanation, Error> {
        let (who, target) =
            (caller.map_or(Who::Nobody, Who::Held), resource.map(|it| (it.resource_id(), it)));
        Explanation::of(
            &self.0.engine,
            &Check { who, target, privilege, facts: context },
            &self.0.http.implied,
        )
    }

    /// As [`Acl::filter_with`], for a caller or with `None` for one who has not signed in.
    pub fn filter(
        self,
        caller: Option<&Roles>,
        resource: &str,
        privilege: &str,
        context: &Context,
    ) -> Result<Filter, Error> {
        let (who, engine) = (caller.map_or(Who::Nobody, Who::Held), &self.0.engine);
        let check = Check {
            who,
            target: Some((resource, &resource)),
            privilege: Some(privilege),
            facts: context,
        };
        CheckWithoutObject { engine, check, implied: &self.0.http.implied }
            .filter(engine.place(&check)?)
    }

    /// The clauses of the audit log that name a caller's unknown roles and scopes.
    pub fn ignored_roles(self, caller: &Roles) -> Vec<String> {
        let scoped =
            caller.scopes().flat_map(|(scope, all)| all.lists().map(move |list| (scope, list)));
        hints::of_caller(&self.0.engine, caller, scoped.collect(), &mut Default::default())
    }

    /// The mistake in a caller that denies them everything, if there is one.
    pub fn fault(self, caller: &Roles) -> Option<String> {
        let fault = self.0.engine.callers().fault_of(Who::Held(caller), &self.0.http.implied)?;
        Some(fault.describe(&self.0.engine.model.roles))
    }

    /// The ordinary roles that lack `held_in`, in a policy that could give it.
    pub fn roles_without_held_in(self) -> impl Iterator<Item = &'a RoleId> {
        self.0.engine.roles_without_held_in()
    }

    /// Whether a check may name this privilege. Only a method's default gets past a list that
    /// leaves it out.
    pub fn knows_privilege(self, id: &str) -> bool {
        self.0.engine.model.privileges.get(id).is_some()
    }

    /// Whether the policy declares its privileges.
    pub fn declares_privileges(self) -> bool {
        self.0.engine.model.privileges.declared().is_some()
    }
}
