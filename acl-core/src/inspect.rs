//! What the `acl` command reads of a policy beyond the public API. It all runs the code that
//! requests do.

use std::collections::BTreeSet;
use std::ops::ControlFlow::Continue;
use std::sync::Arc;

use crate::acl::Acl;
use crate::decision::combine::Combine;
use crate::decision::context::Context;
use crate::decision::engine::applies;
use crate::decision::roles::Roles;
use crate::decision::search::search;
use crate::gate::judge::{Case, Check, Deferring, or_none};
use crate::gate::ruling::Ground;
use crate::model::condition::Condition;
use crate::model::id::PrivilegeId;
use crate::model::index::{PrivilegeIx, ResourceIx};
use crate::model::roles::RoleRef;
use crate::model::rule::{Effect, Rule};
use crate::model::slots::Hit;
use crate::routes::matched::Origin;
use crate::routes::method::Method;
use crate::routes::reading::Departure;
use crate::routes::route::{Route, Target};
use crate::routes::settings::Settings;
use crate::routes::shape::Shape;
use crate::routes::spelling::BadPath;
use crate::shared::Routed;

/// One thing that the layer asks of a request.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Need<'a> {
    /// The route that asks it; `None` if no route matches.
    pub route: Option<&'a Route>,
    /// What it asks.
    pub demand: Demand<'a>,
}

/// What a [`Need`] asks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Demand<'a> {
    /// A privilege on a resource; `None` is all.
    Privilege(Option<&'a str>, Option<&'a str>),
    /// Nothing.
    Public,
    /// Nothing, but the handler must decide.
    Deferred,
    /// No strict route matches, so nobody may.
    Unlisted,
}

/// What the layer does with a request.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// It goes through.
    Allowed,
    /// It goes through, and the handler must decide.
    Deferred,
    /// 401 or 403.
    Denied,
    /// 400.
    BadPath,
}

impl Routed {
    /// The policy with the routes that a middleware with no settings of its own would use.
    pub fn new(acl: impl Into<Arc<Acl>>) -> Self {
        Self::with_settings(acl.into(), &Settings::default())
    }

    /// The policy.
    pub fn acl(&self) -> &Acl {
        &self.acl
    }

    /// Every route in force.
    pub fn routes(&self) -> impl Iterator<Item = (&Route, Origin)> {
        self.table.entries.iter().map(|entry| (&entry.route, entry.origin))
    }

    /// What each of [`Self::routes`] matches.
    pub fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.table.entries.iter().map(|entry| &entry.shape)
    }

    /// Whether the routes are a closed list.
    pub fn is_strict(&self) -> bool {
        self.acl.is_strict()
    }

    /// Whether some reading of the path splits a segment.
    pub fn splits(&self, method: &str, path: &str) -> bool {
        let mut splits = false;
        let _ = self.table.resolve(self.table.methods.get(method), path, |matched| {
            splits |= matched.reading.departure == Departure::Split;
            Continue(())
        });
        splits
    }

    /// The methods that the settings or the routes name.
    pub fn named_methods(&self) -> impl Iterator<Item = &Method> {
        let in_routes = self.routes().filter_map(|(route, _)| route.pattern.method());
        self.acl.http.methods.keys().chain(in_routes)
    }

    /// The privilege that a method needs; `None` is all.
    pub fn method_privilege(&self, method: &str) -> Option<&PrivilegeId> {
        self.table.methods.privilege(self.table.methods.get(method)).0
    }

    /// All that the layer asks of a request, under every reading of its path.
    pub fn needs(&self, method: &str, path: &str) -> Result<Vec<Need<'_>>, BadPath> {
        let mut needs = Vec::new();
        self.table.resolve(self.table.methods.get(method), path, |matched| {
            for entry in or_none(matched.applying()) {
                let route = entry.map(|entry| &entry.route);
                let demand = match route.map(|route| &route.target) {
                    Some(Target::Public) => Demand::Public,
                    Some(Target::Deferred) => Demand::Deferred,
                    None if self.is_strict() => Demand::Unlisted,
                    Some(Target::Resource(..)) | None => {
                        let check = Check::of_route(entry, &self.table, method);
                        Demand::Privilege(check.privilege, check.target.map(|(id, _)| id))
                    }
                };
                let need = Need { route, demand };
                if !needs.contains(&need) {
                    needs.push(need);
                }
            }
            Continue(())
        })?;
        Ok(needs)
    }

    /// The resources that an annotation on this request asks about; `None` is all.
    pub fn annotated(&self, method: &str, path: &str) -> Result<BTreeSet<Option<&str>>, BadPath> {
        let mut resources = BTreeSet::new();
        self.table.resolve(self.table.methods.get(method), path, |matched| {
            let entries = or_none(matched.naming_resources().into_iter());
            let entries = entries.filter(|entry| entry.is_some() || !self.is_strict());
            resources.extend(entries.map(|entry| Some(entry?.route.resource()?.as_str())));
            Continue(())
        })?;
        Ok(resources)
    }

    /// The layer's answer to a request.
    pub fn verdict(&self, line: (&str, &str), caller: Option<&Roles>, with: &Context) -> Verdict {
        let case = Case::new(line, caller, &with.values);
        match self.judge_request(&case, Deferring::Listed) {
            (ruling, _) if matches!(ruling.ground, Ground::BadPath(_)) => Verdict::BadPath,
            (ruling, _) if !ruling.passes() => Verdict::Denied,
            (_, true) => Verdict::Deferred,
            (_, false) => Verdict::Allowed,
        }
    }
}

/// A role of one policy, looked up once for many searches.
#[derive(Debug, Clone, Copy)]
pub struct RoleKey(RoleRef);

impl RoleKey {
    /// All roles.
    pub const ALL: Self = Self(RoleRef::ALL);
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
pub struct StepId(usize, usize, usize);

impl<'a> Step<'a> {
    /// Its identity.
    pub fn id(self) -> StepId {
        StepId(self.0.role.get(), self.0.resource.get(), self.0.slot.privilege.get())
    }

    /// Whether it is this role's own rule.
    pub fn is_for(self, role: RoleKey) -> bool {
        self.0.role == role.0.index
    }

    /// Whether both are on one resource.
    pub fn is_beside(self, other: Self) -> bool {
        self.0.resource == other.0.resource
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
        combine.vetoes(self.0)
    }
}

/// Whether a rule applies when `named` answers for each condition; `None` is failure.
pub fn applies_when(
    effect: Effect,
    condition: &Condition,
    mut named: impl FnMut(&str) -> Option<bool>,
) -> bool {
    applies(effect, condition.0.evaluate(&mut named))
}

/// The rules of a policy, as its searches meet them.
#[derive(Debug, Clone, Copy)]
pub struct Searcher<'a>(pub &'a Acl);

impl<'a> Searcher<'a> {
    /// Looks up a role.
    pub fn role(self, id: &str) -> Option<RoleKey> {
        self.0.engine.model.roles.get(id).map(RoleKey)
    }

    /// Looks up a resource and a privilege; `None` is all.
    pub fn place(self, resource: Option<&str>, privilege: Option<&str>) -> Option<PlaceKey> {
        self.0.engine.known_place(resource, privilege).map(|(on, to)| PlaceKey(on, to))
    }

    /// Offers each rule that bears on the question to `take`, in order, until it returns `true`.
    pub fn search(self, role: RoleKey, place: PlaceKey, mut take: impl FnMut(Step<'a>) -> bool) {
        search(&self.0.engine.model, role.0, place.0, place.1, |hit| take(Step(hit)));
    }

    /// Every rule.
    pub fn steps(self) -> impl Iterator<Item = Step<'a>> {
        self.0.engine.model.slots.iter().map(Step)
    }

    /// The rule with its names.
    pub fn rule(self, step: Step<'_>) -> Rule {
        self.0.engine.model.rule(step.0)
    }

    /// Whether the policy declares its privileges.
    pub fn declares_privileges(self) -> bool {
        self.0.engine.model.privileges.declared.is_some()
    }
}
