//! The routes that match one reading of a request: which of them apply, and their parameters.

use std::ops::Range;

use smallvec::SmallVec;

use super::reading::Reading;
use super::route::Route;
use super::shape::{End, Part, Shape};
use crate::engine::check::Ambiguous;
use crate::http::needs::method::MethodIx;
use crate::http::needs::need::Found;

/// Where a route comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum RouteOrigin {
    /// The policy or the middleware's builder.
    Declared,
    /// The resource tree.
    Derived,
}

/// A route in a table.
#[derive(Debug)]
pub(crate) struct RouteEntry {
    pub(crate) route: Route,
    pub(crate) origin: RouteOrigin,
    pub(crate) shape: Shape,
    pub(crate) method: MethodIx,
    pub(crate) found: Found,
}

impl RouteEntry {
    fn lies_within(&self, outer: &Self) -> bool {
        outer.method.covers(self.method) && self.shape.paths_lie_within(&outer.shape)
    }

    /// Whether it matches only with an empty parameter, and a route that is no wider has that segment
    /// as a literal, which a router prefers.
    #[cold]
    pub(super) fn gives_way<'t>(
        &self,
        mut matching: impl Iterator<Item = &'t Self>,
        reading: &Reading<'_>,
    ) -> bool {
        let mut spelled = self.shape.clone();
        let parts = spelled.parts.iter_mut().take_while(|part| **part != Part::Many);
        for (part, segment) in parts.zip(reading.segments.iter()) {
            if part.is_left_empty_by(segment) {
                *part = Part::Literal(segment.into());
            }
        }
        spelled != self.shape && matching.any(|other| other.shape.paths_lie_within(&spelled))
    }

    /// The segments of a reading that the pattern's segment `at` matched; one past the last is its
    /// `{*rest}`. `None` if a pattern with `{*name}` inside matched in several places.
    fn locate(&self, at: usize, reading: &Reading<'_>) -> Option<Range<usize>> {
        let (pattern, len) = (&self.route.pattern, reading.segments.len());
        let Some(many) = pattern.many().filter(|&many| many <= at) else {
            return Some(at..if at == pattern.segments.len() { len } else { at + 1 });
        };
        let spare = len.checked_sub(pattern.segments.len())?;
        let fits = |gap: &usize| {
            let mut after = pattern.segments.iter().zip(*gap..).skip(many + 1);
            after.all(|(own, at)| own.part.capture(reading.segments.join(at..at + 1)).is_some())
        };
        let mut gaps = (if self.shape.end == End::Open { 0 } else { spare }..=spare).filter(fits);
        let gap = gaps.next().filter(|_| gaps.next().is_none())?;
        Some(if at == many { at } else { at + gap }..at + gap + 1)
    }

    fn param<'r>(&self, name: &str, reading: &Reading<'r>) -> Result<Option<&'r str>, Ambiguous> {
        let pattern = &self.route.pattern;
        let Some(at) = pattern.place_of(name) else { return Ok(None) };
        let range = self.locate(at, reading).ok_or(Ambiguous)?;
        Ok(match pattern.segments.get(at).map(|segment| &segment.part) {
            None | Some(Part::Many) => Some(reading.spanned.join(range)),
            Some(one) => one.capture_even_empty(reading.segments.join(range)),
        })
    }

    /// The places of the reading's segments that it takes for ids.
    fn opaque_places(&self, reading: &Reading<'_>) -> impl Iterator<Item = usize> {
        let opaque = self.route.pattern.segments.iter().enumerate().filter(|(_, it)| it.opaque);
        opaque.filter_map(|(at, _)| Some(self.locate(at, reading)?.start))
    }
}

/// A route's position in its table.
pub(crate) type EntryIx = u32;

/// The routes that match a request.
#[derive(Debug)]
pub(crate) struct Matches {
    /// Those that apply come first.
    all: SmallVec<[EntryIx; 4]>,
    applying: usize,
}

impl Matches {
    pub(crate) fn new(table: &[RouteEntry], matching: impl Iterator<Item = EntryIx>) -> Self {
        let matching: SmallVec<[EntryIx; 8]> = matching.collect();
        let applies = |&at: &EntryIx| {
            let entry = &table[at as usize];
            let mut others = matching.iter().filter(|&&it| it != at).map(|&it| &table[it as usize]);
            !others.any(|other| other.lies_within(entry) && !entry.lies_within(other))
        };
        let (mut all, wider): (SmallVec<_>, SmallVec<_>) =
            matching.iter().copied().partition(applies);
        let applying = all.len();
        all.extend(wider);
        Self { all, applying }
    }

    /// The route that applies, if there is exactly one.
    pub(crate) fn only(&self) -> Option<EntryIx> {
        (self.applying == 1).then(|| self.all[0])
    }
}

pub(crate) struct Matched<'t, 'r> {
    pub(crate) reading: Reading<'r>,
    pub(crate) table: &'t [RouteEntry],
    pub(crate) matches: &'r Matches,
    /// A shortcut's [`End::only`](super::shortcuts::End::only).
    pub(crate) only: Option<[EntryIx; 2]>,
}

impl<'t, 'r> Matched<'t, 'r> {
    #[inline]
    fn entries(&self, numbers: &[EntryIx]) -> impl Iterator<Item = &'t RouteEntry> {
        numbers.iter().map(|&at| &self.table[at as usize])
    }

    /// The routes that have no other strictly inside them. All must allow.
    #[inline]
    pub(crate) fn applying(&self) -> impl Iterator<Item = &'t RouteEntry> {
        self.entries(&self.matches.all[..self.matches.applying])
    }

    /// If a shortcut has found just one route to apply: that, and one to read its need from. Many
    /// requests share the latter, which keeps it in the processor's cache.
    #[inline]
    pub(crate) fn only(&self) -> Option<[&'t RouteEntry; 2]> {
        let [own, alike] = self.only?;
        Some([&self.table[own as usize], &self.table[alike as usize]])
    }

    /// The routes that would apply if none were public or deferred: they say which resource an
    /// annotation means.
    pub(crate) fn naming_resources(&self) -> SmallVec<[&'t RouteEntry; 4]> {
        let names = |&at: &EntryIx| self.table[at as usize].route.need.resource().is_some();
        let matches = Matches::new(self.table, self.matches.all.iter().copied().filter(names));
        Matched { matches: &matches, only: None, ..*self }.applying().collect()
    }

    /// Keeps the places of those segments that the routes which apply all take for ids.
    pub(crate) fn keep_opaque(&self, places: &mut Vec<usize>) {
        if self.matches.all.is_empty() {
            places.clear();
        }
        for entry in self.applying() {
            let opaque: SmallVec<[usize; 4]> = entry.opaque_places(&self.reading).collect();
            places.retain(|at| opaque.contains(at));
        }
    }

    /// A parameter of the routes that apply or, failing that, of wider ones.
    pub(crate) fn param(&self, name: &str) -> Result<Option<&'r str>, Ambiguous> {
        let agree =
            |found: Option<&'r str>, entry: &RouteEntry| match entry.param(name, &self.reading)? {
                Some(value) if found.is_some_and(|found| found != value) => Err(Ambiguous),
                value => Ok(value.or(found)),
            };
        match self.applying().try_fold(None, agree)? {
            None => self.entries(&self.matches.all).try_fold(None, agree),
            value => Ok(value),
        }
    }
}
