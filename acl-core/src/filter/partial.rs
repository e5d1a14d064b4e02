//! Evaluates the rules without an object. What still depends on the object is returned as a filter.
//!
//! A condition can hold, be false or fail, so there are two filters for it: the objects on which it
//! holds, and those on which it is false. An allow needs the first, and to get past a deny or a
//! forbid needs the second. A failure is in neither, and so never grants.

use super::handing_on::HandingOn;
use super::held_roles::HeldRoles;
use super::rewrite::Rewriter;
use super::tree::Filter;
use super::unknowns::{Functions, IfUnknown, Obstacles};
use crate::engine::callers::Callers;
use crate::engine::check::Check;
use crate::engine::decide::{Engine, Place};
use crate::engine::query::Query;
use crate::engine::search::{forbids, search};
use crate::model::rule::Effect;
use crate::model::slots::Hit;

/// Alternating allows and denies nest a filter.
const ALTERNATIONS: usize = 128;

/// Which of a condition's two filters is wanted.
#[derive(Clone, Copy, PartialEq)]
enum Where {
    Holds,
    IsFalse,
}

/// What one role's first applying rule must be.
#[derive(Clone, Copy, PartialEq)]
enum FirstRule {
    Allows,
    /// Anything but a veto, or no rule at all.
    DoesNotVeto,
}

pub(super) struct Partial<'p, 'm> {
    pub(super) engine: &'m Engine,
    pub(super) check: Check<'p>,
    /// The roles that are judged: the caller's own, or a limit's.
    pub(super) held_roles: &'p HeldRoles<'p>,
    /// The roles that conditions see.
    pub(super) own_roles: &'p HeldRoles<'p>,
    pub(super) handing_on: &'p HandingOn<'p>,
    pub(super) callers: Callers<'p>,
    pub(super) functions: Functions,
    pub(super) obstacles: &'p Obstacles<'m>,
}

/// Filters, each with the indexes of the roles that it belongs to.
type Groups = Vec<(Filter, Vec<usize>)>;

fn gather(groups: &mut Groups, filter: Filter, role_index: usize) {
    match groups.iter_mut().find(|(known, _)| *known == filter) {
        Some((_, role_indexes)) => role_indexes.push(role_index),
        None => groups.push((filter, vec![role_index])),
    }
}

impl<'m> Partial<'_, 'm> {
    pub(super) fn filter(&self, (resource, privilege): Place) -> Filter {
        let Engine { model, combine, .. } = self.engine;
        // Where a role is held, one of its allowances is enough, and all its conditions must be met.
        let (mut allowances, mut conditions) = (Groups::new(), Groups::new());
        for (role_index, &role) in self.held_roles.roles.iter().enumerate() {
            let mut rules = Vec::new();
            search(model, role, resource, privilege, |hit| {
                rules.push(hit);
                hit.slot.condition.is_none()
            });
            gather(
                &mut allowances,
                self.rule_chain(&rules, role_index, FirstRule::Allows),
                role_index,
            );
            if rules.iter().any(|&hit| combine.vetoes(hit)) {
                gather(
                    &mut conditions,
                    self.rule_chain(&rules, role_index, FirstRule::DoesNotVeto),
                    role_index,
                );
            }
            for hit in forbids(model, role, resource, privilege) {
                gather(
                    &mut conditions,
                    self.rule(hit, role_index, Where::IsFalse, self.functions.unknown),
                    role_index,
                );
            }
        }
        let held = |role_indexes: &[usize]| {
            self.held_roles.held(|role_index| role_indexes.contains(&role_index))
        };
        let allowances = allowances.into_iter().filter(|(filter, _)| *filter != Filter::Nothing);
        let allowed = Filter::any(
            allowances.map(|(filter, role_indexes)| Filter::all([held(&role_indexes), filter])),
        );
        let conditions = conditions.into_iter().filter(|(filter, _)| *filter != Filter::Everything);
        let met = conditions
            .map(|(filter, role_indexes)| Filter::any([filter, held(&role_indexes).complement()]));
        Filter::all([allowed].into_iter().chain(met))
    }

    /// The objects on which one role's first applying rule is as `wanted`.
    fn rule_chain(&self, rules: &[Hit<'m>], role_index: usize, wanted: FirstRule) -> Filter {
        let short_of_veto = wanted == FirstRule::DoesNotVeto;
        let passes = |hit: &Hit<'_>| {
            hit.slot.effect == Effect::Allow || (short_of_veto && !self.engine.combine.vetoes(*hit))
        };
        let (unknown, runs) =
            (self.functions.unknown, rules.chunk_by(|a, b| passes(a) == passes(b)));
        if runs.clone().count() > ALTERNATIONS {
            self.obstacles.give_up();
            return unknown.objects();
        }
        runs.rev().fold(Filter::of(short_of_veto), |rest, run| {
            let members = run.iter().map(|&hit| match hit.slot.effect {
                Effect::Allow => self.rule(hit, role_index, Where::Holds, unknown),
                _ if passes(&hit) => {
                    self.rule(hit, role_index, Where::IsFalse, unknown.opposite()).complement()
                }
                _ => self.rule(hit, role_index, Where::IsFalse, unknown),
            });
            if passes(&run[0]) {
                Filter::any(members.chain([rest]))
            } else {
                Filter::all(members.chain([rest]))
            }
        })
    }

    /// The objects on which a rule's condition comes out as `wanted`.
    fn rule(&self, hit: Hit<'m>, role_index: usize, wanted: Where, unknown: IfUnknown) -> Filter {
        let wanted = wanted == Where::Holds;
        let Some(condition) = &hit.slot.condition else { return Filter::of(wanted) };
        let query = &Query::new(self.check, &self.callers, &self.held_roles.roles, role_index);
        let Self { engine, own_roles: held_roles, handing_on, functions, obstacles, .. } = *self;
        Rewriter { engine, held_roles, handing_on, functions, obstacles, query, hit, unknown }
            .condition(&condition.0, wanted)
    }
}
