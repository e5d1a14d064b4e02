//! The values of those memberships of a scope that have one depth, such as organisation and project.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::map::{Entry, IndexMap};

use super::id_spelling::{may_be_unusual, usual_spellings};

/// Values of one scope, each with a number.
#[derive(Clone, Default)]
pub(crate) struct Values {
    numbers: IndexMap<Arc<str>, usize, RandomState>,
    /// The usual spelling of each value that is an id in an unusual one, such as `7` for `007`.
    respelled: BTreeSet<Box<str>>,
}

impl Values {
    /// `number` is given the number that the value had.
    #[inline]
    fn update(&mut self, value: Arc<str>, number: impl FnOnce(Option<usize>) -> usize) {
        if may_be_unusual(&value) {
            self.respelled.extend(usual_spellings(&value));
        }
        match self.numbers.entry(value) {
            Entry::Occupied(mut known) => *known.get_mut() = number(Some(*known.get())),
            Entry::Vacant(new) => _ = new.insert(number(None)),
        }
    }

    #[inline]
    pub(crate) fn get(&self, value: &str) -> Option<usize> {
        self.numbers.get(value).copied()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&Arc<str>, usize)> {
        self.numbers.iter().map(|(value, &number)| (value, number))
    }

    /// Whether a path parameter is none of the values, and the same integer or UUID as one of them.
    #[inline]
    pub(crate) fn are_misspelled_by(&self, requested: &Requested<'_>) -> bool {
        let Requested::Param(value) = *requested else { return false };
        (!self.respelled.is_empty() || may_be_unusual(value)) && self.has_near_miss(value)
    }

    /// Whether a value in its usual spelling is held only in another.
    pub(crate) fn has_only_respelled(&self, value: &str) -> bool {
        self.respelled.contains(value) && self.get(value).is_none()
    }

    fn has_near_miss(&self, value: &str) -> bool {
        let is_held = |usual: &str| self.get(usual).is_some() || self.respelled.contains(usual);
        (self.respelled.contains(value) || usual_spellings(value).iter().any(|it| is_held(it)))
            && self.get(value).is_none()
    }
}

/// A request's value for a scope.
#[derive(Clone)]
pub(crate) enum Requested<'a> {
    /// The application gave it, so its spelling is trusted.
    Attribute(Cow<'a, str>),
    Param(&'a str),
}

impl<'a> Requested<'a> {
    #[inline]
    pub(crate) fn into_text(self) -> Cow<'a, str> {
        match self {
            Self::Attribute(text) => text,
            Self::Param(text) => Cow::Borrowed(text),
        }
    }
}

/// An outer value's number is that of the [`Values`] within it. An innermost value's is that of its
/// list of roles.
#[derive(Clone)]
pub(crate) struct ValueTree {
    /// The outermost are the first.
    nodes: Vec<Values>,
    /// For each level but the outermost, all its values, whatever they lie within.
    levels: Vec<Values>,
}

impl ValueTree {
    pub(crate) const ROOT: usize = 0;

    /// For values that lie within this many others.
    pub(crate) fn new(outer: usize) -> Self {
        // Room for a usual caller, who is made anew for each request.
        let numbers = IndexMap::with_capacity_and_hasher(14, RandomState::default());
        Self {
            nodes: vec![Values { numbers, ..Values::default() }],
            levels: vec![Values::default(); outer],
        }
    }

    /// How many outer values each membership names.
    #[inline]
    pub(crate) fn outer(&self) -> usize {
        self.levels.len()
    }

    #[inline]
    pub(crate) fn node(&self, number: usize) -> &Values {
        &self.nodes[number]
    }

    pub(crate) fn level(&self, level: usize) -> &Values {
        level.checked_sub(1).map_or(self.node(Self::ROOT), |inner| &self.levels[inner])
    }

    #[inline]
    pub(crate) fn has_respelled(&self) -> bool {
        (0..=self.outer()).any(|level| !self.level(level).respelled.is_empty())
    }

    pub(crate) fn innermost(&self) -> &Values {
        self.level(self.outer())
    }

    /// `list` is given the number of the list that the membership had, and gives its new one.
    pub(crate) fn update(
        &mut self,
        outer: &[Arc<str>],
        value: Arc<str>,
        list: impl FnOnce(Option<usize>) -> usize,
    ) {
        let mut node = Self::ROOT;
        for value in outer {
            node = self.nodes[node].get(value).unwrap_or_else(|| {
                let inner = self.nodes.len();
                self.nodes.push(Values::default());
                self.nodes[node].update(value.clone(), |_| inner);
                inner
            });
        }
        for (level, value) in self.levels.iter_mut().zip(outer.iter().chain([&value]).skip(1)) {
            level.update(value.clone(), |_| 0);
        }
        self.nodes[node].update(value, list);
    }

    /// The number that these values lead to, outermost first.
    #[inline]
    pub(crate) fn find(
        &self,
        values: impl IntoIterator<Item = Option<impl AsRef<str>>>,
    ) -> Option<usize> {
        values.into_iter().try_fold(Self::ROOT, |node, value| self.node(node).get(value?.as_ref()))
    }

    /// The level at which a path parameter is another spelling of a value. Within an outer value that
    /// the request does not give, every value of the level counts.
    #[inline]
    pub(crate) fn misspelled_level<'a>(
        &self,
        requested: impl Iterator<Item = Option<Requested<'a>>>,
    ) -> Option<usize> {
        let mut node = Some(Self::ROOT);
        for (level, requested) in requested.enumerate() {
            let values = node.map_or_else(|| self.level(level), |node| self.node(node));
            if requested.as_ref().is_some_and(|it| values.are_misspelled_by(it)) {
                return Some(level);
            }
            node = match node.and(requested) {
                Some(value) if level < self.outer() => Some(values.get(&value.into_text())?),
                _ => None,
            };
        }
        None
    }

    /// Each membership's values, outermost first, and the number of its list.
    pub(crate) fn memberships(&self) -> Vec<(Vec<&str>, usize)> {
        (0..=self.outer()).fold(vec![(Vec::new(), Self::ROOT)], |above, _| {
            let within = above.iter().flat_map(|(outer, node)| {
                let values = self.node(*node).iter();
                values.map(move |(value, number)| ([outer, &[&**value][..]].concat(), number))
            });
            within.collect()
        })
    }
}
