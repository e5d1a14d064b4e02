//! A decision with its reasons.

use std::fmt;

use super::callers::{Implied, Stop};
use super::check::Check;
use super::decide::{Engine, Place, SearchObserver, allows, applies};
use super::failure::ConditionError;
use super::mistakes::Misplaced;
use crate::error::{Error, IdKind};
use crate::model::id::{ResourceId, RoleId};
use crate::model::index::ResourceIx;
use crate::model::roles::RoleRef;
use crate::model::rule::{Effect, Rule};
use crate::model::shown::{OrAll, Shown};
use crate::model::slots::Hit;

/// A decision, with the rule that made it and how that rule was found.
/// [`Acl::explain`](crate::Acl::explain) returns one. It prints like this:
///
/// ```text
/// denied: update on latest
///   editor: deny update on news to staff
///     role: editor -> staff
///     resource: latest -> news
/// ```
#[derive(Debug, Clone)]
pub struct Explanation {
    effect: Effect,
    rule: Option<Rule>,
    resource: Option<ResourceId>,
    privilege: Option<String>,
    findings: Vec<Finding>,
    /// What denied it, if not the rules.
    fault: Option<String>,
    misplaced: Option<String>,
    limit: Option<usize>,
}

/// The part of an [`Explanation`] that is about one of the caller's roles.
#[derive(Debug, Clone)]
pub struct Finding {
    limit: Option<usize>,
    role: Option<RoleId>,
    rule: Option<Rule>,
    vetoes: bool,
    failure: Option<ConditionError>,
    role_path: Vec<RoleId>,
    resource_path: Vec<ResourceId>,
    skipped: Vec<(Rule, Option<ConditionError>)>,
}

impl Explanation {
    /// The result of the check, as an [`Effect`].
    pub fn effect(&self) -> Effect {
        self.effect
    }

    /// Whether access is allowed.
    pub fn is_allowed(&self) -> bool {
        self.effect == Effect::Allow
    }

    /// The deciding rule. With none, access is denied by default.
    pub fn rule(&self) -> Option<&Rule> {
        self.rule.as_ref()
    }

    /// The index in [`Roles::limits`](crate::Roles::limits) of the limit that refused, if the
    /// caller's own roles allow and a limit does not.
    pub fn limit(&self) -> Option<usize> {
        self.limit
    }

    /// One finding for each role that was judged before the answer was certain.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter()
    }
}

impl Finding {
    /// The role; `None` is all roles.
    pub fn role(&self) -> Option<&RoleId> {
        self.role.as_ref()
    }

    /// The index of the limit that holds the role; `None` for the caller's own.
    pub fn limit(&self) -> Option<usize> {
        self.limit
    }

    /// The first rule that applied to it.
    pub fn rule(&self) -> Option<&Rule> {
        self.rule.as_ref()
    }

    /// Why that rule's condition failed, if it is a deny or a forbid that applied for that reason.
    pub fn failure(&self) -> Option<&ConditionError> {
        self.failure.as_ref()
    }

    /// The chain of inheritance from this role to the rule's.
    pub fn role_path(&self) -> &[RoleId] {
        &self.role_path
    }

    /// The chain of parents from the resource that was checked to the rule's resource.
    pub fn resource_path(&self) -> &[ResourceId] {
        &self.resource_path
    }

    /// The rules that were skipped because their conditions were false or failed. A failed one
    /// comes with its error.
    pub fn skipped(&self) -> impl Iterator<Item = (&Rule, Option<&ConditionError>)> {
        self.skipped.iter().map(|(rule, failure)| (rule, failure.as_ref()))
    }
}

/// Takes down the findings of one check.
struct Recorder<'m> {
    engine: &'m Engine,
    resource: ResourceIx,
    skipped: Vec<(Rule, Option<ConditionError>)>,
    failure: Option<ConditionError>,
    findings: Vec<Finding>,
    limit: Option<usize>,
    misplaced: Option<Misplaced>,
}

impl<'m> SearchObserver<'m> for Recorder<'m> {
    fn enter_limit(&mut self, limit: usize) {
        self.limit = Some(limit);
    }

    fn misplaced(&mut self, first: Misplaced) {
        self.misplaced = Some(first);
    }

    fn restart(&mut self) {
        (self.findings, self.limit) = Default::default();
    }

    fn meet(&mut self, hit: Hit<'m>, holds: Result<bool, ConditionError>) {
        if applies(hit.slot.effect, holds.as_ref().ok().copied()) {
            self.failure = holds.err();
            return;
        }
        // A forbid is met once for each role that it lists.
        let rule = self.engine.model.rule(hit);
        if rule.effect != Effect::Forbid || self.skipped.iter().all(|(known, _)| *known != rule) {
            self.skipped.push((rule, holds.err()));
        }
    }

    fn conclude(&mut self, RoleRef { index: role, .. }: RoleRef, hit: Option<Hit<'m>>) {
        let Engine { model, combine, .. } = self.engine;
        let way_up = |hit: Hit<'_>| {
            let way = model.resources.chain(self.resource).take_while(|&at| at >= hit.resource);
            way.filter_map(|at| model.resources.id(at).cloned()).collect()
        };
        self.findings.push(Finding {
            limit: self.limit,
            role: model.roles.id(role).cloned(),
            rule: hit.map(|hit| model.rule(hit)),
            vetoes: hit.is_some_and(|hit| combine.vetoes(hit)),
            failure: self.failure.take(),
            role_path: hit.map_or_else(Vec::new, |hit| model.roles.way(role, hit.role)),
            resource_path: hit.map_or_else(Vec::new, way_up),
            skipped: std::mem::take(&mut self.skipped),
        });
    }
}

impl Explanation {
    pub(crate) fn of(engine: &Engine, check: &Check<'_>, implied: &Implied) -> Result<Self, Error> {
        Self::at(engine, check, engine.place(check)?, implied)
    }

    /// For a check whose resource and privilege have been looked up.
    pub(crate) fn at(
        engine: &Engine,
        check: &Check<'_>,
        place: Place,
        implied: &Implied,
    ) -> Result<Self, Error> {
        let (resource, _) = place;
        let (skipped, failure, findings, limit, misplaced) = Default::default();
        let mut recorder =
            Recorder { engine, resource, skipped, failure, findings, limit, misplaced };
        let (hit, fault) = match engine.decide(check, place, implied, &mut recorder) {
            Err(Stop::Scope(scope, fault)) => {
                (None, Some(fault.describe(&engine.scopes.declared[scope])))
            }
            Err(Stop::Caller(fault)) => (None, Some(fault.describe(&engine.model.roles))),
            found => (found?, None),
        };
        Ok(Self {
            effect: if allows(hit) { Effect::Allow } else { Effect::Deny },
            rule: hit.map(|hit| engine.model.rule(hit)),
            resource: engine.model.resources.id(resource).cloned(),
            privilege: check.privilege.map(str::to_owned),
            findings: recorder.findings,
            fault,
            misplaced: recorder
                .misplaced
                .map(|it| it.describe(&engine.model.roles, &engine.scopes)),
            limit: recorder.limit.filter(|_| !allows(hit)),
        })
    }
}

/// Says that the limit with this index refuses.
pub(crate) struct RefusedByLimit(pub(crate) usize);

impl fmt::Display for RefusedByLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the caller's own roles allow it, but their limit {} does not", self.0 + 1)
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {} on {}",
            if self.is_allowed() { "allowed" } else { "denied" },
            OrAll(IdKind::Privilege, self.privilege.as_deref()),
            OrAll(IdKind::Resource, self.resource.as_deref()),
        )?;
        for note in self.fault.iter().chain(&self.misplaced) {
            write!(f, "\n  {note}")?;
        }
        self.findings.iter().try_for_each(|finding| finding.write(f))?;
        let Some(limit) = self.limit else { return Ok(()) };
        write!(f, "\n  {}", RefusedByLimit(limit))?;
        let has_roles = self.findings.iter().any(|finding| finding.limit == self.limit);
        f.write_str(if has_roles || self.fault.is_some() {
            ""
        } else {
            ": it holds no limit role here"
        })
    }
}

impl Finding {
    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n  {}", OrAll(IdKind::Role, self.role.as_deref()))?;
        self.limit.iter().try_for_each(|limit| write!(f, " (limit {})", limit + 1))?;
        f.write_str(": ")?;
        match &self.rule {
            None => f.write_str("no rule applies, and the default is to deny")?,
            Some(rule) => {
                write!(f, "{rule}{}", if self.vetoes { " (a veto)" } else { "" })?;
                if let Some(failure) = &self.failure {
                    write!(f, "\n    applies because {failure}")?;
                }
                write_way(f, IdKind::Role, &self.role_path, rule.role.is_none())?;
                write_way(f, IdKind::Resource, &self.resource_path, rule.resource.is_none())?;
            }
        }
        self.skipped.iter().try_for_each(|(rule, failure)| match failure {
            Some(failure) => write!(f, "\n    skipped: {rule} ({failure})"),
            None => write!(f, "\n    skipped: {rule} (does not hold)"),
        })
    }
}

fn write_way(
    f: &mut fmt::Formatter<'_>,
    kind: IdKind,
    path: &[impl std::ops::Deref<Target = str>],
    to_all: bool,
) -> fmt::Result {
    let mut steps: Vec<_> = path.iter().map(|id| Shown(id).to_string()).collect();
    steps.extend(to_all.then(|| OrAll(kind, None).to_string()));
    if steps.len() > 1 { write!(f, "\n    {kind}: {}", steps.join(" -> ")) } else { Ok(()) }
}
