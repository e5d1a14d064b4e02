//! Every reading of a path that has escapes, empty segments, empty parameters or backslashes.
//!
//! A router takes a prefix as sent, and whatever is mounted there reads the rest in its own way:
//! it may decode, drop empty segments, or split at decoded slashes. So each odd segment is a fork.
//! All forks walk the trie together, and those that the routes cannot tell apart become one, which
//! keeps the work linear in the path. A request must be allowed under every reading, so adding one
//! can only refuse more.

use std::ops::{ControlFlow, Range};

use foldhash::fast::RandomState;
use indexmap::{IndexMap, IndexSet};

use super::reading::{Departure, Reading, Segments};
use super::shape::End;
use super::spelling::{BadPath, decode, encode_segment};
use super::trie::{Trie, Walk};

/// A path, decoded segment by segment.
pub(crate) struct OddPath<'a> {
    text: String,
    end: End,
    /// Each segment's place in `text`, and its spelling if a router would not take that for the
    /// literal that it decodes to.
    segments: Vec<(Range<usize>, Option<&'a str>)>,
}

/// What the reader splits decoded segments at. Whatever is mounted further in splits at no less.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Splits {
    Nothing,
    Slashes,
    /// A file server on Windows.
    BackslashesToo,
}

impl Splits {
    fn separators(self) -> &'static [char] {
        &['/', '\\'][..self as usize]
    }
}

/// All that the routes and their conditions can tell of a reading so far: the walk, and the number
/// of the list of values that parameters took on it.
type Key = (Walk, usize);

#[derive(Clone, Copy)]
struct Fork {
    splits: Splits,
    departure: Departure,
    /// Its last segment's place in [`Explorer::trail`].
    last: Option<usize>,
}

type Forks = IndexMap<Key, Fork, RandomState>;

struct Explorer<'e> {
    trie: &'e Trie,
    text: &'e str,
    end: End,
    /// Segments, each with the one before it.
    trail: Vec<(Range<usize>, Option<usize>)>,
    /// Lists of values, each as a shorter list's number and one more.
    values: IndexSet<(usize, &'e str), RandomState>,
    /// The forks that have left the trie, each with what is left of the path as one segment.
    ended: Forks,
    steps_left: usize,
}

impl<'a> OddPath<'a> {
    pub(crate) fn new(path: &'a str, end: End) -> Result<Self, BadPath> {
        let (mut text, mut segments) = (String::with_capacity(path.len()), Vec::new());
        for raw in path.split('/').skip(1) {
            let decoded = decode(raw)?;
            let ordinary = (raw.is_ascii() && decoded == raw) || encode_segment(&decoded) == raw;
            text.extend(["/", &decoded]);
            segments.push((text.len() - decoded.len()..text.len(), (!ordinary).then_some(raw)));
        }
        Ok(Self { text, end, segments })
    }

    /// The segments that a file server would split, up to the first empty one. Beyond that, a
    /// segment's position depends on the reading.
    pub(crate) fn splittable(&self) -> Vec<usize> {
        let filled = self.segments.iter().take_while(|(range, _)| !range.is_empty());
        let splittable = |range: &Range<usize>| self.text[range.clone()].contains(['/', '\\']);
        filled.enumerate().filter(|(_, (range, _))| splittable(range)).map(|(at, _)| at).collect()
    }

    /// Calls `visit` with each reading until it breaks, the plain meaning first. No reading splits
    /// a segment that `is_whole` names.
    pub(crate) fn for_each_reading(
        &self,
        trie: &Trie,
        is_whole: impl Fn(usize) -> bool,
        visit: &mut dyn FnMut(Reading<'_>, &Walk) -> ControlFlow<()>,
    ) -> Result<(), BadPath> {
        let text = &*self.text;
        let (trail, values, ended) = Default::default();
        let steps_left = 8192 + 8 * text.len();
        let mut explorer = Explorer { trie, text, end: self.end, trail, values, ended, steps_left };
        let first = Fork { splits: Splits::Nothing, departure: Departure::None, last: None };
        let mut forks = Forks::from_iter([((trie.start(), 0), first)]);
        for (at, (range, sent)) in self.segments.iter().enumerate() {
            forks = explorer.fork(&forks, range.clone(), *sent, is_whole(at))?;
            if forks.is_empty() {
                break;
            }
        }
        forks.extend(std::mem::take(&mut explorer.ended));
        if forks.len() > 32 + (1 << 16) / (1 + text.len()) {
            return Err(BadPath::TooManyReadings);
        }
        forks.sort_by_key(|_, fork| fork.departure);
        let _ = forks.iter().try_for_each(|((walk, _), &fork)| explorer.visit(fork, walk, visit));
        Ok(())
    }
}

impl<'e> Explorer<'e> {
    /// Takes one segment of the path as sent, in every way.
    fn fork(
        &mut self,
        forks: &Forks,
        range: Range<usize>,
        sent: Option<&str>,
        is_whole: bool,
    ) -> Result<Forks, BadPath> {
        let segment = &self.text[range.clone()];
        let is_split_by = |splits: Splits| !is_whole && segment.contains(splits.separators());
        let mut next = Forks::default();
        for (key, &fork) in forks.iter().filter(|(_, fork)| !is_split_by(fork.splits)) {
            self.take(key, fork, range.clone(), &mut next)?;
            if sent.is_some() && fork.splits == Splits::Nothing {
                self.step(
                    key,
                    fork.departing(Departure::Undecoded),
                    range.clone(),
                    sent,
                    &mut next,
                )?;
            }
        }
        for splits in
            [Splits::Slashes, Splits::BackslashesToo].into_iter().filter(|&s| is_split_by(s))
        {
            let able = forks.iter().filter(|(_, fork)| fork.splits <= splits);
            let split = |fork: &Fork| Fork { splits, ..fork.departing(Departure::Split) };
            let mut within: Forks = able.map(|(key, fork)| (key.clone(), split(fork))).collect();
            let mut start = range.start;
            for piece in segment.split(splits.separators()) {
                for (key, fork) in std::mem::take(&mut within) {
                    self.take(&key, fork, start..start + piece.len(), &mut within)?;
                }
                start += piece.len() + 1;
            }
            within.into_iter().for_each(|(key, fork)| merge(&mut next, key, fork));
        }
        Ok(next)
    }

    /// An empty segment fills a parameter for axum, matches nothing for actix-web, and is dropped
    /// by a normaliser or a file server.
    fn take(
        &mut self,
        key: &Key,
        fork: Fork,
        range: Range<usize>,
        into: &mut Forks,
    ) -> Result<(), BadPath> {
        self.step(key, fork, range.clone(), None, into)?;
        if range.is_empty() {
            let fork = fork.departing(Departure::Empties);
            self.step(key, fork, range, Some(""), into)?;
            merge(into, key.clone(), fork);
        }
        Ok(())
    }

    fn step(
        &mut self,
        (from, values): &Key,
        fork: Fork,
        range: Range<usize>,
        sent: Option<&str>,
        into: &mut Forks,
    ) -> Result<(), BadPath> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(BadPath::TooManyReadings)?;
        let (trie, mut walk, segment) = (self.trie, from.clone(), &self.text[range.clone()]);
        let is_taken = trie.step(&mut walk, segment, sent);
        let mut left_empty = trie.left_empty(from, segment).peekable();
        // axum leaves a parameter empty only before a slash.
        let has_slash = range.end < self.text.len() || self.end == End::Slash;
        let wider = (has_slash && left_empty.peek().is_some()).then(|| walk.clone());
        let number = if is_taken { self.with_value(*values, segment) } else { *values };
        self.keep((walk, number), fork, range.clone(), into);
        if let Some(mut walk) = wider {
            left_empty.for_each(|to| trie.reach(&mut walk, to));
            let key = (walk, self.with_value(*values, segment));
            self.keep(key, fork.departing(Departure::EmptyParameter), range, into);
        }
        Ok(())
    }

    fn with_value(&mut self, values: usize, value: &'e str) -> usize {
        1 + self.values.insert_full((values, value)).0
    }

    /// Notes a fork that has just taken this segment.
    fn keep(&mut self, (walk, values): Key, mut fork: Fork, range: Range<usize>, into: &mut Forks) {
        let mut push = |range| {
            self.trail.push((range, fork.last));
            fork.last = Some(self.trail.len() - 1);
        };
        if walk.has_ended() {
            if !self.ended.contains_key(&(walk.clone(), values)) {
                push(range.start..self.text.len());
                self.ended.insert((walk, values), fork);
            }
        } else {
            push(range);
            merge(into, (walk, values), fork);
        }
    }

    /// What a `{*..}` spans is visited as sent, and as each kind of file server tidies it.
    fn visit(
        &self,
        fork: Fork,
        walk: &Walk,
        visit: &mut dyn FnMut(Reading<'_>, &Walk) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let trail = std::iter::successors(fork.last, |&at| self.trail[at].1);
        let trail: Vec<_> = trail.map(|at| &self.text[self.trail[at].0.clone()]).collect();
        let write = |splits: Splits| {
            let (mut text, mut ends) = (String::new(), Vec::with_capacity(trail.len()));
            for segment in trail.iter().rev() {
                let pieces = segment.split(splits.separators());
                let kept = pieces.filter(|piece| splits == Splits::Nothing || !piece.is_empty());
                text.extend(kept.flat_map(|piece| ["/", piece]));
                ends.push(text.len());
            }
            (text, ends)
        };
        let (text, ends) = write(Splits::Nothing);
        let segments = Segments { text: &text, ends: &ends };
        visit(Reading { segments, spanned: segments, departure: fork.departure }, walk)?;
        for (splits, untidy, departure) in [
            (Splits::Slashes, text.contains("//") || text.ends_with('/'), Departure::Empties),
            (Splits::BackslashesToo, text.contains('\\'), Departure::Split),
        ] {
            if untidy {
                let (text, ends) = write(splits);
                let spanned = Segments { text: &text, ends: &ends };
                visit(
                    Reading { segments, spanned, departure: departure.max(fork.departure) },
                    walk,
                )?;
            }
        }
        ControlFlow::Continue(())
    }
}

impl Fork {
    fn departing(self, departure: Departure) -> Self {
        Self { departure: self.departure.max(departure), ..self }
    }
}

/// Of two forks that the routes cannot tell apart, the one that departs less stands for both.
fn merge(forks: &mut Forks, key: Key, fork: Fork) {
    let kept = forks.entry(key).or_insert(fork);
    let splits = kept.splits.min(fork.splits);
    *kept = Fork { splits, ..if fork.departure < kept.departure { fork } else { *kept } };
}
