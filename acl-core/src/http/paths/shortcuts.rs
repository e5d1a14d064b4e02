//! The trie's walks worked out ahead, so that a plain path takes one lookup for each segment and
//! ends at the routes that apply.
//!
//! Without it, a decision takes 1.7 times as long on 1,000 plain routes, and 9 times on GitHub's API.

use std::num::NonZeroU32;
use std::ops::Range;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::matched::{EntryIx, Matches, RouteEntry};
use super::reading::{PLAIN_SEGMENTS, Segments};
use super::trie::{Trie, Walk};
use crate::http::needs::method::MethodIx;
use crate::model::names::Names;

/// Steps worked out for each node of the trie. Patterns that overlap in very many ways use them up,
/// and the paths beyond take the trie.
const STEPS_PER_NODE: usize = 8;

/// No pattern has this literal.
const OTHER_SEGMENT: &str = "\0";

/// Kept small, as is all that a request reads here: what it pays for is cache lines.
#[derive(Debug, Default)]
struct State {
    /// Where any segment but its literals leads; `None` if the steps from here were not worked out.
    other: Option<NonZeroU32>,
    has_literals: bool,
    /// Its [`End`]s, narrower methods first. Empty if a path that ends here has no shortcut.
    ends: Range<u32>,
}

/// What a method finds at the end of a path.
#[derive(Debug)]
pub(crate) struct End {
    method: MethodIx,
    /// If exactly one route applies: that one, and the first in the table that has the same need.
    pub(crate) only: Option<[EntryIx; 2]>,
}

#[derive(Debug, Default)]
pub(crate) struct Shortcuts {
    states: Vec<State>,
    /// A number for each literal.
    literals: Names<u32>,
    /// From a state and a literal to a state.
    steps: HashMap<(u32, u32), u32>,
    ends: Vec<End>,
    /// For each end. The commonest request never reads them.
    matches: Vec<Matches>,
}

impl Shortcuts {
    /// A path at which some route is not `simple` is left to the trie.
    pub(crate) fn new(
        trie: &Trie,
        entries: &[RouteEntry],
        simple: impl Fn(&RouteEntry) -> bool,
    ) -> Self {
        let mut firsts = HashMap::default();
        let firsts: Vec<EntryIx> = (0..)
            .zip(entries)
            .map(|(at, it)| *firsts.entry(&it.route.need).or_insert(at))
            .collect();
        let mut walks = IndexSet::<Walk, RandomState>::from_iter([trie.start()]);
        let (mut all, mut depths) = (Self::default(), vec![0]);
        let mut budget = STEPS_PER_NODE * trie.len();
        while let Some(walk) = walks.get_index(all.states.len()).cloned() {
            let (mut state, number) = (State::default(), all.states.len());
            let routes: Vec<EntryIx> = trie.routes(&walk).collect();
            if routes.iter().all(|&at| simple(&entries[at as usize])) {
                state.ends = all.add_ends(entries, &routes, &firsts);
            }
            let depth = depths[number];
            if budget > 0
                && depth < PLAIN_SEGMENTS
                && let Some(literals) = trie.literals(&walk)
            {
                budget = budget.saturating_sub(1 + literals.len());
                let mut step = |segment| {
                    let mut next = walk.clone();
                    trie.step(&mut next, segment, None);
                    let (number, is_new) = walks.insert_full(next);
                    depths.extend(is_new.then_some(depth + 1));
                    number as u32
                };
                // No step leads back to the start.
                (state.other, state.has_literals) =
                    (NonZeroU32::new(step(OTHER_SEGMENT)), !literals.is_empty());
                for text in literals {
                    let literal = all.literals.get(text).unwrap_or(all.literals.len() as u32);
                    all.literals.insert(text, literal);
                    all.steps.insert((number as u32, literal), step(text));
                }
            }
            all.states.push(state);
        }
        all
    }

    fn add_ends(
        &mut self,
        entries: &[RouteEntry],
        routes: &[EntryIx],
        firsts: &[EntryIx],
    ) -> Range<u32> {
        let named = routes.iter().map(|&at| entries[at as usize].method);
        let mut methods: Vec<_> = named.chain([MethodIx::ANY]).collect();
        methods.sort_by(|a, b| b.cmp(a));
        methods.dedup();
        let start = self.ends.len() as u32;
        for method in methods {
            let own =
                routes.iter().copied().filter(|&at| entries[at as usize].method.covers(method));
            let matches = Matches::new(entries, own);
            let only = matches.only().map(|at| [at, firsts[at as usize]]);
            self.ends.push(End { method, only });
            self.matches.push(matches);
        }
        start..self.ends.len() as u32
    }

    /// `None` where the trie must be walked.
    #[inline]
    pub(crate) fn find(
        &self,
        method: MethodIx,
        segments: Segments<'_>,
    ) -> Option<(&End, &Matches)> {
        let (mut number, mut state, mut start) = (0, self.states.first()?, 1);
        for &end in segments.ends {
            let segment = segments.text.as_bytes().get(start..end)?;
            let literal = if state.has_literals { self.literals.get(segment) } else { None };
            number = match literal.and_then(|literal| self.steps.get(&(number, literal))) {
                Some(&next) => next,
                None => state.other?.get(),
            };
            (state, start) = (&self.states[number as usize], end + 1);
        }
        let at =
            state.ends.clone().find(|&at| self.ends[at as usize].method.covers(method))? as usize;
        Some((&self.ends[at], &self.matches[at]))
    }
}
