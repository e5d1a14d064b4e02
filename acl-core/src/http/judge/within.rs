//! The place where a stored object lies, which `Access::within` puts in that of the request.
//!
//! The engine knows one requested value for each scope, and compares objects with that. What one value
//! cannot say is tested here: that the place has none, or that it has many.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use super::checked_types::Purpose;
use super::prepared::Judge;
use super::verdict::{Reason, Verdict};
use crate::engine::decide::Engine;
use crate::engine::scopes::{ScopeFault, Scopes};
use crate::filter::scope_cases::{field_of, with_value};
use crate::filter::tree::Filter;
use crate::model::description::Description;
use crate::model::id::Resource;
use crate::value::attribute::{Attribute, AttributeValue, Owned};

#[derive(Debug)]
pub(crate) struct Within {
    /// By name, since outside a request a later check may have another version of the policy. It
    /// leaves out the scopes that the object's type lacks.
    scopes: Vec<(Box<str>, Values)>,
    /// Some object of a chain of `within` has all these scopes, and so says that they go together.
    pub(super) is_of_one_object: bool,
    /// For each call of the chain, in order.
    pub(super) ids: Vec<ParentId>,
    identity: Option<Identity>,
    mistake: Option<Box<str>>,
}

#[derive(Debug, Clone)]
pub(super) enum ParentId {
    Is(Box<str>),
    /// The object has no id that is one text or number.
    Lacking,
    /// A later object contradicts it.
    Elsewhere,
}

/// An object's values for one scope.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Values {
    None,
    One(Owned),
    Many(BTreeSet<Arc<str>>),
}

impl Values {
    /// What is neither a text nor a list of texts is kept as one value, which the engine denies.
    pub(super) fn of(value: AttributeValue<'_>, is_many: bool) -> Self {
        let mut all = BTreeSet::new();
        let mut add = |item: AttributeValue<'_>| Some(all.insert(Arc::from(item.into_text()?)));
        match value {
            AttributeValue::Missing => Self::None,
            value if !is_many => Self::One(value.into()),
            AttributeValue::List(items) if !items.any(|item| add(item).is_none()) => {
                if all.is_empty() { Self::None } else { Self::Many(all) }
            }
            _ => Self::One(Owned::Other),
        }
    }
}

/// What tells `within(&new)` from a parent of the same type: its name, and its id and parents.
#[derive(Debug, PartialEq)]
struct Identity(&'static str, Vec<Owned>);

impl Identity {
    fn of(of: &Description, object: &dyn Resource) -> Self {
        let fields = of.fields.iter().filter(|it| it.marks.is_id || it.marks.mark.is_of_place());
        Self(of.type_name, fields.map(|field| object.attribute(field.name).into()).collect())
    }
}

impl Within {
    /// The place of this object, together with an earlier one unless the two contradict each other.
    pub(crate) fn of(judge: &Judge, object: &dyn Resource, earlier: Option<&Self>) -> Self {
        let mut within = Self::alone(judge, object);
        let Some(earlier) = earlier else { return within };
        // `None` is a value too: a project at the top level is not in its label's workspace.
        let agrees = earlier
            .scopes
            .iter()
            .all(|(name, theirs)| within.values(name).is_none_or(|own| own == theirs));
        let kept = |id: &ParentId| if agrees { id.clone() } else { ParentId::Elsewhere };
        within.ids.splice(..0, earlier.ids.iter().map(kept));
        within.mistake = within.mistake.take().or_else(|| earlier.mistake.clone());
        let lacking =
            earlier.scopes.iter().filter(|(name, _)| agrees && within.values(name).is_none());
        let lacking = Vec::from_iter(lacking.cloned());
        let adds_nothing = within.scopes.len() + lacking.len() == earlier.scopes.len();
        within.is_of_one_object = lacking.is_empty() || (adds_nothing && earlier.is_of_one_object);
        within.scopes.extend(lacking);
        within
    }

    fn alone(judge: &Judge, object: &dyn Resource) -> Self {
        let checked = judge.checked_type(object, Purpose::Within);
        let (of, scopes) = (checked.map(|it| &it.description), &judge.acl.engine.scopes);
        let has_field = |name| of.is_some_and(|of| of.fields.iter().any(|it| it.name == name));
        let values = scopes.declared.iter().enumerate().filter_map(|(scope, name)| {
            let value = object.attribute(name);
            let is_had = !matches!(value, AttributeValue::Missing) || has_field(&**name);
            is_had.then(|| (name.clone(), Values::of(value, scopes.is_many(scope))))
        });
        let id = of.map_or(Some("id"), |of| Some(of.sole_id()?.name));
        let id = id.and_then(|name| object.attribute(name).into_text());
        let of_name = || "`within` was given the name of a resource, and not an object".into();
        Self {
            scopes: values.collect(),
            is_of_one_object: true,
            ids: vec![id.map_or(ParentId::Lacking, |id| ParentId::Is(id.into()))],
            identity: of.map(|of| Identity::of(of, object)),
            mistake: checked
                .and_then(|it| it.mistakes.clone())
                .or_else(|| (!object.is_object()).then(of_name)),
        }
    }

    /// Whether it was made of this very object, as far as its place goes.
    pub(super) fn is_of(&self, of: &Description, object: &dyn Resource) -> bool {
        self.identity == Some(Identity::of(of, object))
    }

    /// `None` if the object's type lacks the scope.
    pub(super) fn values(&self, scope: &str) -> Option<&Values> {
        self.scopes.iter().find(|(name, _)| **name == *scope).map(|(_, values)| values)
    }

    /// What stands in for the request's value of a scope.
    pub(super) fn requested(&self, scope: &str) -> Option<AttributeValue<'_>> {
        Some(match self.values(scope)? {
            Values::None => AttributeValue::Missing,
            Values::One(value) => value.to_attribute(),
            Values::Many(all) => all.first()?.to_attribute(),
        })
    }

    pub(super) fn has_none_of(&self, scope: &str) -> bool {
        self.values(scope) == Some(&Values::None)
    }

    fn numbered<'s>(&'s self, scopes: &'s Scopes) -> impl Iterator<Item = (usize, &'s Values)> {
        self.scopes.iter().filter_map(|(name, values)| Some((scopes.number(name)?, values)))
    }

    /// Refuses an object that lies elsewhere. One that lacks a scope passes, as under a path.
    #[cold]
    pub(super) fn admit(
        &self,
        scopes: &Scopes,
        object: Option<&dyn Resource>,
        verdict: &mut Verdict<'_>,
    ) -> ControlFlow<()> {
        if self.mistake.is_some() {
            (verdict.reason, verdict.detail) = (Reason::Mistake, self.mistake.clone());
            return Break(());
        }
        let Some(object) = object else { return Continue(()) };
        for (scope, values) in self.numbered(scopes) {
            let fault = match (values, object.attribute(&scopes.declared[scope])) {
                (_, AttributeValue::Missing) => continue,
                (Values::None, _) if !scopes.is_many(scope) => ScopeFault::Disagreement,
                (Values::Many(all), own) => match Values::of(own, true) {
                    Values::Many(own) if own.is_superset(all) => continue,
                    _ => ScopeFault::NotBelow,
                },
                _ => continue,
            };
            verdict.reason = Reason::Scope(scope, fault);
            return Break(());
        }
        Continue(())
    }

    /// The objects that [`admit`](Self::admit) passes.
    pub(super) fn filter(&self, engine: &Engine) -> Filter {
        Filter::all(self.numbered(&engine.scopes).map(|(scope, values)| {
            let field = field_of(engine, scope);
            let inside = match values {
                Values::None if !engine.scopes.is_many(scope) => Filter::Nothing,
                Values::Many(all) => Filter::all(all.iter().map(|it| with_value(&field, [it]))),
                _ => Filter::Everything,
            };
            Filter::any([inside, Filter::Lacks(field)])
        }))
    }
}
