//! What a request says of its objects' scopes.
//!
//! Under a scope that the request names, an object has that value or none. Each way is a case, in
//! which other roles are held. Where the request says nothing, the value is left to the object.
//! Cases double with each such scope, so after the first few the value is left to the object too,
//! beside a test that it is the request's or missing. That passes the same objects, by a longer filter.
//! For a scope that has many, to have the request's value is to list it, perhaps among others.

use std::sync::Arc;

use super::tree::{Field, Filter, Operand, Relation, Source};
use crate::caller::id_spelling::plain_int;
use crate::caller::roles::Roles;
use crate::caller::value_tree::Values;
use crate::engine::check::Check;
use crate::engine::decide::Engine;
use crate::engine::scope_values::ScopeValues;
use crate::value::attribute::{AttributeOf, AttributeType};

/// The most cases that a filter is made of.
const CASES: usize = 8;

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
    /// Only objects that have the request's value, or none, are in the case.
    Narrowed(Field),
    /// The field is a list with this value, and perhaps others.
    Lists(Field, Arc<str>),
}

impl Known {
    /// A value that every object has.
    pub(super) fn value(&self) -> Option<&str> {
        if let Self::Is(value) | Self::Lists(_, value) = self { Some(value) } else { None }
    }

    /// The field, if the object may have values that are not known.
    pub(super) fn open_field(&self) -> Option<&Field> {
        if let Self::Open(field) | Self::Narrowed(field) | Self::Lists(field, _) = self {
            Some(field)
        } else {
            None
        }
    }

    /// The objects that have one of these values.
    pub(super) fn among(&self, values: &Values) -> Filter {
        match self.open_field() {
            _ if self.value().is_some_and(|it| values.get(it).is_some()) => Filter::Everything,
            Some(field) => with_value(field, values.iter().map(|(value, _)| value)),
            None => Filter::Nothing,
        }
    }
}

/// The objects that have one of these values for a scope.
pub(crate) fn with_value<'v>(
    field: &Field,
    values: impl IntoIterator<Item = &'v Arc<str>>,
) -> Filter {
    let operand = |value: &Arc<str>| match field.kind.item().unwrap_or(field.kind) {
        AttributeType::Int => plain_int(value).map(Operand::Int),
        _ => Some(Operand::String(value.clone())),
    };
    with_operand(field, values.into_iter().filter_map(operand).collect())
}

/// The objects whose field is one of these or, if it is a list, has one of them.
pub(super) fn with_operand(field: &Field, values: Vec<Operand>) -> Filter {
    if field.kind.item().is_none() || values.is_empty() {
        return Filter::among(field, values);
    }
    Filter::Test(Operand::Field(field.clone()), Relation::Overlaps, Operand::List(values.into()))
}

#[derive(Clone, Default)]
pub(super) struct Case {
    /// What its objects pass.
    pub(super) tests: Vec<Filter>,
    /// By the scope's number.
    pub(super) known: Vec<Known>,
}

/// `None` if the request's values deny the caller on every object.
pub(super) fn cases(
    engine: &Engine,
    check: &Check<'_>,
    limits: &[Roles],
    range: Range,
) -> Option<Vec<Case>> {
    let values = ScopeValues { scopes: &engine.scopes, check };
    let mut cases = vec![Case::default()];
    for (scope, name) in engine.scopes.declared.iter().enumerate() {
        let (field, requested) = (field_of(engine, scope), values.requested(scope).ok()?);
        let holders = check.who.caller().into_iter().chain(limits);
        for memberships in holders.filter_map(|holder| holder.memberships(name)) {
            values.check_spelling(scope, requested.as_ref(), memberships).ok()?;
        }
        let lacking = (range == Range::All).then(|| (Filter::Lacks(field.clone()), Known::Lacks));
        let ways = match requested.map(|it| Arc::from(it.into_text())) {
            None => vec![(Filter::Everything, Known::Open(field))],
            Some(value) if cases.len() == CASES => {
                let either =
                    Filter::any([with_value(&field, [&value]), Filter::Lacks(field.clone())]);
                vec![(either, Known::Narrowed(field))]
            }
            Some(value) => {
                let having = match (engine.scopes.is_many(scope), range) {
                    (true, _) => (with_value(&field, [&value]), Known::Lists(field, value)),
                    (false, Range::All) => (with_value(&field, [&value]), Known::Is(value)),
                    (false, Range::InScope) => (Filter::Everything, Known::Is(value)),
                };
                [having].into_iter().chain(lacking).collect()
            }
        };
        if ways.len() == 2 {
            cases = cases.into_iter().flat_map(|case| [case.clone(), case]).collect();
        }
        for (case, (within, value)) in cases.iter_mut().zip(ways.iter().cycle()) {
            case.tests.push(within.clone());
            case.known.push(value.clone());
        }
    }
    Some(cases)
}

/// The objects whose value for this scope is missing or has a text. A check denies any other to every
/// caller, such as one with a number beyond `i64`.
pub(crate) fn with_valid_value(engine: &Engine, scope: usize) -> Filter {
    let field = as_text(engine, scope);
    Filter::any([Filter::Has(field.clone()), Filter::Lacks(field)])
}

/// The scope's attribute under its declared type, if it has one that suits a scope.
pub(crate) fn field_of(engine: &Engine, scope: usize) -> Field {
    let field = as_text(engine, scope);
    match engine.attributes.of(AttributeOf::Resource).get(&*field.name) {
        Some(&kind)
            if engine.scopes.is_many(scope)
                || matches!(kind, AttributeType::Int | AttributeType::String) =>
        {
            Field { kind, source: Source::Attribute, ..field }
        }
        _ => field,
    }
}

fn as_text(engine: &Engine, scope: usize) -> Field {
    let is_many = engine.scopes.is_many(scope);
    let kind = if is_many { AttributeType::StringList } else { AttributeType::String };
    Field { name: (*engine.scopes.declared[scope]).into(), kind, source: Source::Scope }
}
