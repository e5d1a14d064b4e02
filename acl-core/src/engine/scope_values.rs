//! The values of the scopes in one check, and the memberships that they pick.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::check::{Ambiguous, Check};
use super::scopes::{ScopeFault, Scopes};
use crate::caller::memberships::Memberships;
use crate::caller::value_tree::{Requested, ValueTree};
use crate::value::attribute::AttributeValue;

/// A fault, with the number of its scope.
pub(crate) type Faulty = (usize, ScopeFault);

#[inline(always)]
fn text(value: AttributeValue<'_>) -> Result<Option<Cow<'_, str>>, Ambiguous> {
    match value {
        AttributeValue::Missing => Ok(None),
        value => value.into_text().map(Some).ok_or(Ambiguous),
    }
}

#[derive(Clone, Copy)]
pub(crate) struct ScopeValues<'s, 'a> {
    pub(crate) scopes: &'s Scopes,
    pub(crate) check: &'s Check<'a>,
}

impl<'a> ScopeValues<'_, 'a> {
    /// The context's attribute, or else the path parameter.
    #[inline(always)]
    pub(crate) fn requested(self, scope: usize) -> Result<Option<Requested<'a>>, Ambiguous> {
        let (name, facts) = (&self.scopes.declared[scope], self.check.facts);
        match text(facts.attribute(name))? {
            Some(given) => Ok(Some(Requested::Attribute(given))),
            None => Ok(facts.param(name)?.map(Requested::Param)),
        }
    }

    /// Fails if a path parameter is another spelling of a value in one of these memberships. It does
    /// not look at the object, so that checks and filters agree.
    pub(crate) fn check_spelling(
        self,
        scope: usize,
        requested: Option<&Requested<'a>>,
        memberships: &Memberships,
    ) -> Result<(), Faulty> {
        let outer = self.scopes.outer(scope);
        let path = outer.iter().map(|&it| self.requested(it).ok()?).chain([requested.cloned()]);
        if let Some(level) =
            memberships.within(outer.len()).and_then(|it| it.misspelled_level(path))
        {
            return Err((outer.get(level).copied().unwrap_or(scope), ScopeFault::NearMiss));
        }
        let mut of_wrong_depth = memberships.of_wrong_depth(outer.len());
        match requested.is_some_and(|it| of_wrong_depth.any(|all| all.are_misspelled_by(it))) {
            true => Err((scope, ScopeFault::NearMiss)),
            false => Ok(()),
        }
    }

    /// Whether the object or the context has a value that these memberships have only in an unusual
    /// spelling. They then do not count, since equal texts alone are equal.
    #[cold]
    pub(crate) fn are_missed_by(self, scope: usize, memberships: &Memberships) -> bool {
        let Some(tree) = memberships.within(self.scopes.outer(scope).len()) else { return false };
        self.scopes.nesting(scope).enumerate().any(|(level, scope)| {
            let (held, name) = (tree.level(level), &self.scopes.declared[scope]);
            let is_missed = |value: AttributeValue<'_>| {
                value.into_text().is_some_and(|it| held.has_only_respelled(&it))
            };
            match self.check.object().map(|object| object.attribute(name)) {
                Some(AttributeValue::List(items)) => items.any(is_missed),
                own => is_missed(own.unwrap_or_else(|| self.check.facts.attribute(name))),
            }
        })
    }

    /// The object's value or, for a name alone, the request's.
    #[inline(always)]
    fn value(
        self,
        scope: usize,
        requested: Option<Requested<'a>>,
    ) -> Result<Option<Cow<'a, str>>, ScopeFault> {
        let requested = requested.map(Requested::into_text);
        let Some(object) = self.check.object() else { return Ok(requested) };
        let own = text(object.attribute(&self.scopes.declared[scope]));
        match own.map_err(|Ambiguous| ScopeFault::NotOneValue)? {
            Some(own) if requested.is_some_and(|requested| requested != own) => {
                Err(ScopeFault::Disagreement)
            }
            own => Ok(own),
        }
    }

    /// Tells `hold` the number of each list of roles that is held in this scope. The scopes before it
    /// have been found free of faults.
    #[inline(always)]
    pub(crate) fn for_each_list(
        self,
        scope: usize,
        memberships: Option<&Memberships>,
        mut hold: impl FnMut(usize),
    ) -> Result<(), Faulty> {
        let requested = self.requested(scope).map_err(|it| (scope, it.into()))?;
        // The commonest case has one level to look at, and one list at most.
        let values = match memberships.map(|all| all.all_within(0)) {
            Some(Some(tree)) if self.scopes.is_plain(scope) => Some(tree.node(ValueTree::ROOT)),
            None if !self.scopes.is_many(scope) => None,
            _ => {
                return self
                    .lists(scope, requested, memberships)
                    .map(|all| all.into_iter().for_each(hold));
            }
        };
        if values.zip(requested.as_ref()).is_some_and(|(all, it)| all.are_misspelled_by(it)) {
            return Err((scope, ScopeFault::NearMiss));
        }
        let value = self.value(scope, requested).map_err(|fault| (scope, fault))?;
        if let Some(list) = values.zip(value.as_deref()).and_then(|(all, value)| all.get(value)) {
            hold(list);
        }
        Ok(())
    }

    /// Each once, since the values that an object lists often share one.
    fn lists(
        self,
        scope: usize,
        requested: Option<Requested<'a>>,
        memberships: Option<&Memberships>,
    ) -> Result<SmallVec<[usize; 8]>, Faulty> {
        if let Some(memberships) = memberships {
            self.check_spelling(scope, requested.as_ref(), memberships)?;
        }
        let mut lists = SmallVec::new();
        let mut visit = |value| {
            let list = self.list_under(scope, value, memberships)?;
            lists.extend(list.filter(|list| !lists.contains(list)));
            Ok(())
        };
        let visited = match self.scopes.is_many(scope) {
            true => self.for_each_listed(scope, requested, &mut visit),
            false => self.value(scope, requested).and_then(|value| value.map_or(Ok(()), visit)),
        };
        visited.map(|()| lists).map_err(|fault| (scope, fault))
    }

    /// Visits the object's values for a scope that has many.
    fn for_each_listed(
        self,
        scope: usize,
        requested: Option<Requested<'a>>,
        visit: &mut dyn FnMut(Cow<'a, str>) -> Result<(), ScopeFault>,
    ) -> Result<(), ScopeFault> {
        let mut awaited = requested.map(Requested::into_text);
        let Some(object) = self.check.object() else {
            return awaited.map_or(Ok(()), |_| Err(ScopeFault::NameAlone));
        };
        let mut visited = Ok(());
        match object.attribute(&self.scopes.declared[scope]) {
            AttributeValue::Missing => return Ok(()),
            AttributeValue::List(items) => items.for_each(|item| {
                let value = visited.and(item.into_text().ok_or(ScopeFault::NotAList));
                awaited.take_if(|awaited| value.as_ref() == Ok(awaited));
                visited = value.and_then(&mut *visit);
            }),
            _ => return Err(ScopeFault::NotAList),
        }
        visited.and(awaited.map_or(Ok(()), |_| Err(ScopeFault::NotListed)))
    }

    fn list_under(
        self,
        scope: usize,
        value: Cow<'_, str>,
        memberships: Option<&Memberships>,
    ) -> Result<Option<usize>, ScopeFault> {
        let Some(memberships) = memberships else { return Ok(None) };
        let outer = self.scopes.outer(scope);
        if memberships.of_wrong_depth(outer.len()).any(|values| values.get(&value).is_some()) {
            return Err(ScopeFault::WrongDepth);
        }
        let outer_values = outer.iter().map(|&it| self.value(it, self.requested(it).ok()?).ok()?);
        let tree = memberships.within(outer.len());
        Ok(tree.and_then(|tree| tree.node(tree.find(outer_values)?).get(&value)))
    }
}
