//! What a request says of its objects' scopes.
//!
//! Under a scope that the request names, an object has that value or none. Each way is a case, in
//! which other roles are held. Where the request says nothing, the value is left to the object.

use std::sync::Arc;

use super::tree::{Field, Filter, Operand, Source};
use crate::engine::check::Check;
use crate::engine::decide::Engine;
use crate::engine::scope_values::ScopeValues;
use crate::engine::value_tree::Values;
use crate::model::attribute::{AttributeOf, AttributeType};

/// Which objects a question is about.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Range {
    All,
    /// Those that have the request's value for each scope.
    InScope,
}

/// What is known of the objects' value for a scope.
#[derive(Clone)]
pub(super) enum Known {
    Is(Arc<str>),
    Lacks,
    Open(Field),
}

impl Known {
    pub(super) fn value(&self) -> Option<&str> {
        if let Self::Is(value) = self { Some(value) } else { None }
    }

    /// The objects whose value is one of these.
    pub(super) fn among(&self, values: &Values) -> Filter {
        match self {
            Self::Is(value) => Filter::of(values.get(value).is_some()),
            Self::Lacks => Filter::Nothing,
            Self::Open(field) => with_value(field, values.iter().map(|(value, _)| value)),
        }
    }
}

/// The objects that have one of these values for a scope. No int is the text `07`.
pub(super) fn with_value<'v>(
    field: &Field,
    values: impl IntoIterator<Item = &'v Arc<str>>,
) -> Filter {
    let operand = |value: &Arc<str>| match field.kind {
        AttributeType::Int => {
            value.parse().ok().filter(|it: &i64| it.to_string() == **value).map(Operand::Int)
        }
        _ => Some(Operand::String(value.clone())),
    };
    Filter::among(field, values.into_iter().filter_map(operand).collect())
}

pub(super) struct Case {
    pub(super) objects: Filter,
    /// By the scope's number.
    pub(super) known: Vec<Known>,
}

/// `None` if the request's values deny the caller on every object.
pub(super) fn cases(engine: &Engine, check: &Check<'_>, range: Range) -> Option<Vec<Case>> {
    let values = ScopeValues { scopes: &engine.scopes, check };
    let mut cases = vec![Case { objects: Filter::Everything, known: Vec::new() }];
    for (scope, name) in engine.scopes.declared.iter().enumerate() {
        let (field, requested) = (field_of(engine, scope), values.requested(scope).ok()?);
        let holders = check.who.caller().into_iter().chain(check.who.limits());
        for memberships in holders.filter_map(|holder| holder.memberships(name)) {
            values.check_spelling(scope, requested.as_ref(), memberships).ok()?;
        }
        let ways = match requested.map(|it| Arc::from(it.into_text())) {
            None => vec![(Filter::Everything, Known::Open(field))],
            Some(value) if range == Range::InScope => vec![(Filter::Everything, Known::Is(value))],
            Some(value) => vec![
                (with_value(&field, [&value]), Known::Is(value)),
                (Filter::Lacks(field), Known::Lacks),
            ],
        };
        for Case { objects, known } in std::mem::take(&mut cases) {
            cases.extend(ways.iter().cloned().map(|(within, value)| Case {
                objects: Filter::all([objects.clone(), within]),
                known: [&known[..], &[value]].concat(),
            }));
        }
    }
    Some(cases)
}

fn field_of(engine: &Engine, scope: usize) -> Field {
    let name = &*engine.scopes.declared[scope];
    let (kind, source) = match engine.attributes.of(AttributeOf::Resource).get(name) {
        Some(&kind @ (AttributeType::Int | AttributeType::String)) => (kind, Source::Attribute),
        _ => (AttributeType::String, Source::Scope),
    };
    Field { name: name.into(), kind, source }
}
