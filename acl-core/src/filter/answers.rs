//! The three questions about objects that are not at hand: which, whether any, and whether all.

use std::sync::Arc;

use super::held_roles::{HeldRoles, operand};
use super::partial::Partial;
use super::tree::{Field, Filter, Source};
use super::unknowns::{Functions, IfUnknown, Obstacles};
use crate::engine::arguments::Who;
use crate::engine::callers::{Implied, Judged, Stop, anonymous_role, everywhere};
use crate::engine::check::Check;
use crate::engine::decide::{Engine, Place};
use crate::engine::scopes::request_value;
use crate::error::Error;
use crate::model::attribute::{AttributeOf, AttributeType};
use crate::model::roles::RoleRef;

/// Whether a caller has a privilege on a resource's objects.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "lowercase"))]
pub enum Answer {
    /// On every one.
    Yes,
    /// On none.
    No,
    /// It depends on the object.
    Depends,
}

impl std::fmt::Display for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Yes => "yes",
            Self::No => "no",
            Self::Depends => "depends",
        })
    }
}

/// Which objects a question is about.
#[derive(Clone, Copy, PartialEq)]
enum Range {
    All,
    /// Those that have the request's value for each scope.
    InScope,
}

/// A check whose object is not known.
pub(crate) struct CheckWithoutObject<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) check: Check<'a>,
    pub(crate) implied: &'a Implied,
}

impl<'a> CheckWithoutObject<'a> {
    /// A function bears on the answer if the filter differs with how it comes out.
    pub(crate) fn filter(&self, place: Place) -> Result<Filter, Error> {
        let obstacles = Obstacles::default();
        let build =
            |unknown| self.build(place, Range::All, Functions { run: false, unknown }, &obstacles);
        let filter = build(IfUnknown::Exclude)?;
        let met = obstacles.functions.borrow().first().copied();
        if let Some((hit, name)) = met
            && build(IfUnknown::Include)? != filter
        {
            let reason = format!(
                "`{}` bears on it, and {name:?} is a function: write that condition as an expression",
                self.engine.model.rule(hit)
            );
            return Err(Error::Unfilterable { reason });
        }
        if obstacles.is_too_large() {
            let reason = "its conditions multiply out too far: compare fewer bools with ==, and alternate fewer allows and denies";
            return Err(Error::Unfilterable { reason: reason.into() });
        }
        Ok(if filter.is_satisfiable() { filter } else { Filter::Nothing })
    }

    /// `false` only if no object, of this resource or one below it, could be allowed.
    pub(crate) fn may_allow_any(&self, (resource, privilege): Place) -> bool {
        let model = &self.engine.model;
        let may = |resource| {
            self.estimate((resource, privilege), Range::All, IfUnknown::Include).is_satisfiable()
        };
        let has_rules = |&at: &_| at != resource && model.slots.on(at).next().is_some();
        may(resource) || model.resources.subtree(resource).into_iter().filter(has_rules).any(may)
    }

    pub(crate) fn answer(&self, place: Place) -> Answer {
        match [IfUnknown::Include, IfUnknown::Exclude]
            .map(|unknown| self.estimate(place, Range::InScope, unknown))
        {
            [best, _] if !best.is_satisfiable() => Answer::No,
            [_, worst] if !worst.complement().is_satisfiable() => Answer::Yes,
            _ => Answer::Depends,
        }
    }

    fn estimate(&self, place: Place, range: Range, unknown: IfUnknown) -> Filter {
        self.build(place, range, Functions { run: true, unknown }, &Obstacles::default())
            .unwrap_or(Filter::Nothing)
    }

    fn build(
        &self,
        place: Place,
        range: Range,
        functions: Functions,
        obstacles: &Obstacles<'a>,
    ) -> Result<Filter, Stop<'a>> {
        let Self { engine, check, implied } = *self;
        if engine.stale {
            return Err(Stop::Stale);
        }
        let graph = &engine.model.roles;
        let caller = if let Who::Held(caller) = check.who { Some(caller) } else { None };
        let mut global = Judged::new();
        everywhere(graph, &engine.scopes, check.who, implied, &mut global)?;
        // Under a scope that the request names, an object has that value or none. Each way is a case,
        // with the roles that are held in it.
        let mut cases = vec![(Filter::Everything, global.into_vec())];
        let mut open = Vec::new();
        for scope in &engine.scopes.declared {
            let (field, memberships) =
                (self.field_of(scope), caller.and_then(|it| it.memberships(scope)));
            let Ok(requested) = request_value(&check, scope) else {
                return Ok(Filter::Nothing);
            };
            let Some(value) = requested else {
                open.extend(memberships.map(|memberships| (field, memberships)));
                continue;
            };
            let held =
                memberships.and_then(|all| Some(all.list(all.find(&value)?))).unwrap_or_default();
            let held: Vec<RoleRef> = held.iter().filter_map(|id| graph.get(id)).collect();
            let equal = Filter::among(&field, Vec::from_iter(operand(&field, &Arc::from(value))));
            for (objects, roles) in std::mem::take(&mut cases) {
                let within = if range == Range::All { equal.clone() } else { Filter::Everything };
                cases.push((Filter::all([objects.clone(), within]), [&roles[..], &held].concat()));
                if range == Range::All {
                    cases.push((Filter::all([objects, Filter::Lacks(field.clone())]), roles));
                }
            }
        }
        let filters = cases.into_iter().map(|(objects, roles)| {
            let mut held_roles = HeldRoles::new(roles);
            for (field, memberships) in &open {
                held_roles.add_scope(graph, field.clone(), memberships, !functions.run);
            }
            if held_roles.lacks_a_role_somewhere() {
                held_roles.set_anonymous(anonymous_role(graph, implied)?);
            }
            let partial = Partial { engine, check, held_roles: &held_roles, functions, obstacles };
            Ok(Filter::all([objects, partial.filter(place)]))
        });
        Ok(Filter::any(filters.collect::<Result<Vec<_>, _>>()?))
    }

    fn field_of(&self, scope: &str) -> Field {
        let (kind, source) = match self.engine.attributes.of(AttributeOf::Resource).get(scope) {
            Some(&kind @ (AttributeType::Int | AttributeType::String)) => (kind, Source::Attribute),
            _ => (AttributeType::String, Source::Scope),
        };
        Field { name: scope.into(), kind, source }
    }
}
