//! The trie's walks worked out ahead, so that a plain path takes one lookup for each segment and
//! ends at the routes that apply.

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::matched::{Entry, EntryIx, Matches};
use super::method::MethodIx;
use super::reading::{PLAIN_SEGMENTS, Segments};
use super::trie::{Trie, Walk};
use crate::model::names::Names;

/// Steps worked out for each node of the trie. Patterns that overlap in very many ways use them up,
/// and the paths beyond take the trie.
const STEPS_PER_NODE: usize = 8;

/// No pattern has this literal.
const OTHER_SEGMENT: &str = "\0";

#[derive(Debug, Default)]
struct State {
    literals: Names<u32>,
    /// Where any other segment leads; `None` if the steps from here were not worked out.
    other: Option<u32>,
    /// For a path that ends here, by method, narrower methods first. Empty if it has no shortcut.
    ends: Box<[(MethodIx, Matches)]>,
}

#[derive(Debug, Default)]
pub(crate) struct Shortcuts(Vec<State>);

impl Shortcuts {
    /// A path at which some route is not `simple` is left to the trie.
    pub(crate) fn new(trie: &Trie, entries: &[Entry], simple: impl Fn(&Entry) -> bool) -> Self {
        let mut walks = IndexSet::<Walk, RandomState>::from_iter([trie.start()]);
        let (mut states, mut depths) = (Vec::new(), vec![0]);
        let mut budget = STEPS_PER_NODE * trie.len();
        while let Some(walk) = walks.get_index(states.len()).cloned() {
            let (mut state, depth) = (State::default(), depths[states.len()]);
            let routes: Vec<EntryIx> = trie.routes(&walk).collect();
            if routes.iter().all(|&at| simple(&entries[at as usize])) {
                state.ends = ends(entries, &routes);
            }
            let literals =
                if budget > 0 && depth < PLAIN_SEGMENTS { trie.literals(&walk) } else { None };
            if let Some(literals) = literals {
                budget = budget.saturating_sub(1 + literals.len());
                let mut step = |segment| {
                    let mut next = walk.clone();
                    trie.step(&mut next, segment, None);
                    let (number, is_new) = walks.insert_full(next);
                    depths.extend(is_new.then_some(depth + 1));
                    number as u32
                };
                state.other = Some(step(OTHER_SEGMENT));
                literals
                    .into_iter()
                    .for_each(|literal| state.literals.insert(literal, step(literal)));
            }
            states.push(state);
        }
        Self(states)
    }

    /// `None` where the trie must be walked.
    #[inline]
    pub(crate) fn find(&self, method: MethodIx, segments: Segments<'_>) -> Option<&Matches> {
        let (mut state, mut start) = (self.0.first()?, 1);
        for &end in segments.ends {
            let segment = segments.text.as_bytes().get(start..end)?;
            let literal =
                if state.literals.len() == 0 { None } else { state.literals.get(segment) };
            (state, start) = (&self.0[literal.or(state.other)? as usize], end + 1);
        }
        state.ends.iter().find(|(own, _)| own.covers(method)).map(|(_, matches)| matches)
    }
}

fn ends(entries: &[Entry], routes: &[EntryIx]) -> Box<[(MethodIx, Matches)]> {
    let named = routes.iter().map(|&at| entries[at as usize].method);
    let mut methods: Vec<_> = named.chain([MethodIx::ANY]).collect();
    methods.sort_by(|a, b| b.cmp(a));
    methods.dedup();
    let matches = |method| {
        let own = routes.iter().copied().filter(|&at| entries[at as usize].method.covers(method));
        (method, Matches::new(entries, own))
    };
    methods.into_iter().map(matches).collect()
}
