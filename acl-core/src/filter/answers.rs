//! The three questions about objects that are not at hand: which, whether any, and whether all.

use std::sync::Arc;

use super::held_roles::{HeldRoles, operand};
use super::partial::Partial;
use super::tree::{Field, Filter, Source};
use super::unknowns::{Functions, IfUnknown, Obstacles};
use crate::engine::callers::{Implied, Judged, Stop};
use crate::engine::check::Check;
use crate::engine::decide::{Engine, Place};
use crate::engine::roles::Roles;
use crate::engine::scopes::request_value;
use crate::error::Error;
use crate::model::attribute::{AttributeOf, AttributeType};
use crate::model::lineage::RoleKind;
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

/// What is known of the objects' value for a scope.
#[derive(Clone)]
enum Known {
    Is(Arc<str>),
    Lacks,
    Open,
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
        let (callers, mut global) = (engine.callers(), Judged::new());
        callers.everywhere(check.who, implied, &mut global)?;
        let cases = self.cases(range).filter(|_| callers.fault(check.who, &global).is_none());
        let filters = cases.into_iter().flatten().map(|(objects, values)| {
            let held =
                |holder, limit, global| self.held_roles(holder, limit, global, &values, functions);
            let mut own = held(check.who.caller(), None, global.to_vec());
            if own.lacks_a_role_somewhere() {
                own.set_anonymous(callers.anonymous_role(implied)?);
            }
            let allowed = |held_roles: &HeldRoles<'_>| {
                Partial { engine, check, held_roles, own_roles: &own, functions, obstacles }
                    .filter(place)
            };
            let limits = check.who.limits().iter().enumerate().map(|(index, limit)| {
                allowed(&held(Some(limit), Some(index), callers.of_limit(limit).collect()))
            });
            Ok(Filter::all([objects, allowed(&own)].into_iter().chain(limits)))
        });
        Ok(Filter::any(filters.collect::<Result<Vec<_>, _>>()?))
    }

    /// Under a scope that the request names, an object has that value or none. Each way is a case:
    /// its objects, and what is known of each scope. `None` if the request's values deny.
    fn cases(&self, range: Range) -> Option<Vec<(Filter, Vec<Known>)>> {
        let mut cases = vec![(Filter::Everything, Vec::new())];
        for scope in &self.engine.scopes.declared {
            for holder in self.check.who.caller().into_iter().chain(self.check.who.limits()) {
                request_value(&self.check, scope, holder.memberships(scope)).ok()?;
            }
            let field = self.field_of(scope);
            let ways = match request_value(&self.check, scope, None).ok()?.map(Arc::from) {
                None => vec![(Filter::Everything, Known::Open)],
                Some(value) if range == Range::InScope => {
                    vec![(Filter::Everything, Known::Is(value))]
                }
                Some(value) => vec![
                    (
                        Filter::among(&field, Vec::from_iter(operand(&field, &value))),
                        Known::Is(value),
                    ),
                    (Filter::Lacks(field), Known::Lacks),
                ],
            };
            for (objects, values) in std::mem::take(&mut cases) {
                cases.extend(ways.iter().cloned().map(|(within, value)| {
                    (Filter::all([objects.clone(), within]), [&values[..], &[value]].concat())
                }));
            }
        }
        Some(cases)
    }

    /// The roles of the caller, or of their limit with this index, in one case.
    fn held_roles(
        &self,
        holder: Option<&'a Roles>,
        limit: Option<usize>,
        mut everywhere: Vec<RoleRef>,
        values: &[Known],
        functions: Functions,
    ) -> HeldRoles<'a> {
        let (callers, kind) =
            (self.engine.callers(), limit.map_or(RoleKind::Ordinary, |_| RoleKind::Limit));
        let mut open = Vec::new();
        for (scope, value) in self.engine.scopes.declared.iter().zip(values) {
            let Some(memberships) = holder.and_then(|it| it.memberships(scope)) else { continue };
            match value {
                Known::Open => open.push((scope, memberships)),
                Known::Lacks => {}
                Known::Is(value) => {
                    let list = memberships.find(value).map_or(&[][..], |it| memberships.list(it));
                    everywhere.extend(callers.of_membership(scope, list, kind));
                }
            }
        }
        let mut held_roles = HeldRoles::new(everywhere);
        for (scope, memberships) in open {
            let field = self.field_of(scope);
            // Under a name that no attribute has, so that nothing else can contradict it.
            let stand_in = functions.run.then(|| Field {
                name: format!("#{scope} {limit:?}").into(),
                kind: AttributeType::Int,
                ..field.clone()
            });
            held_roles.add_scope(field, memberships, stand_in, |list| {
                callers.of_membership(scope, list, kind)
            });
        }
        held_roles
    }

    fn field_of(&self, scope: &str) -> Field {
        let (kind, source) = match self.engine.attributes.of(AttributeOf::Resource).get(scope) {
            Some(&kind @ (AttributeType::Int | AttributeType::String)) => (kind, Source::Attribute),
            _ => (AttributeType::String, Source::Scope),
        };
        Field { name: scope.into(), kind, source }
    }
}
