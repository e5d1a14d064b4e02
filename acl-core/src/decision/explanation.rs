//! A decision with its reasons.

use std::fmt;

use super::conditions::ConditionError;
use super::engine::{Engine, allows, applies};
use super::query::Question;
use super::search::search;
use crate::error::{Error, IdKind};
use crate::model::id::{ResourceId, RoleId};
use crate::model::index::ResourceIx;
use crate::model::rule::{Effect, OrAll, Rule, Shown};

/// A decision, the rule that made it, and the way to that rule. Printed, it reads:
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
}

/// What the search found for one role of an [`Explanation`].
#[derive(Debug, Clone)]
pub struct Finding {
    role: Option<RoleId>,
    rule: Option<Rule>,
    vetoes: bool,
    failure: Option<ConditionError>,
    role_path: Vec<RoleId>,
    resource_path: Vec<ResourceId>,
    skipped: Vec<(Rule, Option<ConditionError>)>,
}

impl Explanation {
    /// What the decision comes to.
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

    /// The first rule that applied to it.
    pub fn rule(&self) -> Option<&Rule> {
        self.rule.as_ref()
    }

    /// Why that rule's condition failed, if it is a deny that applied for that reason.
    pub fn failure(&self) -> Option<&ConditionError> {
        self.failure.as_ref()
    }

    /// The chain of inheritance from this role to the rule's.
    pub fn role_path(&self) -> &[RoleId] {
        &self.role_path
    }

    /// The way up the tree from the resource asked about to the rule's.
    pub fn resource_path(&self) -> &[ResourceId] {
        &self.resource_path
    }

    /// The rules passed over on the way because their conditions were false or, with the error,
    /// because they failed.
    pub fn skipped(&self) -> impl Iterator<Item = (&Rule, Option<&ConditionError>)> {
        self.skipped.iter().map(|(rule, failure)| (rule, failure.as_ref()))
    }
}

impl Engine {
    pub(crate) fn explain(
        &self,
        question: &Question<'_>,
        anonymous: Option<&RoleId>,
    ) -> Result<Explanation, Error> {
        let model = &self.model;
        let (resource, privilege) = self.place(question)?;
        let mut findings = Vec::new();
        let decided = self.judge(question.who, anonymous, |seat| {
            let (mut skipped, mut failure) = (Vec::new(), None);
            let hit = search(model, seat.1, resource, privilege, |hit| {
                let holds = self.holds(hit, question, seat);
                let taken = applies(hit.slot.effect, holds.as_ref().ok().copied());
                if taken {
                    failure = holds.err();
                } else {
                    skipped.push((model.rule(hit), holds.err()));
                }
                taken
            });
            let role = seat.1.index;
            findings.push(Finding {
                role: model.roles.id(role).cloned(),
                rule: hit.map(|hit| model.rule(hit)),
                vetoes: hit.is_some_and(|hit| self.combine.vetoes(hit)),
                failure,
                role_path: hit.map_or_else(Vec::new, |hit| model.roles.way(role, hit.role)),
                resource_path: hit.map_or_else(Vec::new, |hit| self.way_up(resource, hit.resource)),
                skipped,
            });
            hit
        });
        let hit = decided.map_err(|unknown| unknown.error(question.who, anonymous))?;
        Ok(Explanation {
            effect: if allows(hit) { Effect::Allow } else { Effect::Deny },
            rule: hit.map(|hit| model.rule(hit)),
            resource: model.resources.id(resource).cloned(),
            privilege: question.privilege.map(str::to_owned),
            findings,
        })
    }

    fn way_up(&self, from: ResourceIx, to: ResourceIx) -> Vec<ResourceId> {
        let tree = &self.model.resources;
        tree.chain(from).take_while(|&at| at >= to).filter_map(|at| tree.id(at).cloned()).collect()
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
        self.findings.iter().try_for_each(|finding| finding.write(f))
    }
}

impl Finding {
    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n  {}: ", OrAll(IdKind::Role, self.role.as_deref()))?;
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
