//! Finds the routes that match a list of segments, in time that follows the path and not the table.

use smallvec::{SmallVec, smallvec};

use super::matched::EntryIx;
use super::segment::Segment;
use super::shape::{End, Part, Shape};
use super::spelling::encode_segment;
use crate::model::names::Names;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeIx(u32);

#[derive(Debug, Default)]
struct Node {
    literals: Names<NodeIx>,
    literal_texts: Vec<Box<str>>,
    bare: Option<NodeIx>,
    /// Affixed parameters and `{*name}`.
    others: Vec<(Part, NodeIx)>,
    /// A `{*name}` leads here, and takes further segments.
    repeats: bool,
    /// The routes, by number, that end here, and those that also match everything below.
    closed: Vec<EntryIx>,
    open: Vec<EntryIx>,
    /// The escaped forms in which patterns wrote the segment that leads here.
    spellings: Vec<Box<str>>,
}

/// Where some segments lead.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Walk {
    at: SmallVec<[NodeIx; 4]>,
    /// The nodes met so far that have open routes.
    passed: SmallVec<[NodeIx; 4]>,
}

impl Walk {
    /// Whether further segments change nothing.
    #[inline]
    pub(crate) fn has_ended(&self) -> bool {
        self.at.is_empty()
    }
}

#[derive(Debug)]
pub(crate) struct Trie(Vec<Node>);

impl Default for Trie {
    fn default() -> Self {
        Self(vec![Node::default()])
    }
}

impl Trie {
    #[inline]
    fn node(&self, at: NodeIx) -> &Node {
        &self.0[at.0 as usize]
    }

    pub(crate) fn insert(&mut self, shape: &Shape, written: &[Segment], route: EntryIx) {
        let mut at = 0;
        for (position, part) in shape.parts.iter().enumerate() {
            let fresh = NodeIx(self.0.len() as u32);
            let node = &mut self.0[at];
            let child = match part {
                Part::Literal(literal) => node.literals.get(&**literal).unwrap_or_else(|| {
                    node.literals.insert(literal, fresh);
                    node.literal_texts.push(literal.clone());
                    fresh
                }),
                _ if part.is_bare() => *node.bare.get_or_insert(fresh),
                _ => match node.others.iter().find(|(known, _)| known == part) {
                    Some(&(_, child)) => child,
                    None => {
                        node.others.push((part.clone(), fresh));
                        fresh
                    }
                },
            };
            if child == fresh {
                self.0.push(Node { repeats: *part == Part::Many, ..Node::default() });
            }
            at = child.0 as usize;
            if let Some(written) = written.get(position).and_then(|one| one.written.as_ref())
                && !self.0[at].spellings.contains(written)
            {
                self.0[at].spellings.push(written.clone());
            }
        }
        let node = &mut self.0[at];
        if shape.end == End::Open { &mut node.open } else { &mut node.closed }.push(route);
    }

    #[inline]
    pub(crate) fn start(&self) -> Walk {
        let at: SmallVec<_> = smallvec![NodeIx(0)];
        Walk { passed: if self.0[0].open.is_empty() { smallvec![] } else { at.clone() }, at }
    }

    /// Takes a decoded segment, and says whether a one-segment parameter took it.
    ///
    /// With `sent`, it is matched as a router matches that spelling: only where a pattern wrote it
    /// so, and if it is empty, by no parameter.
    #[inline]
    pub(crate) fn step(&self, walk: &mut Walk, segment: &str, sent: Option<&str>) -> bool {
        let mut taken = false;
        for from in std::mem::take(&mut walk.at) {
            let mut reach = |to| self.reach(walk, to);
            let node = self.node(from);
            if let Some(to) = node.literals.get(segment)
                && sent.is_none_or(|sent| self.node(to).spellings.iter().any(|s| **s == *sent))
            {
                reach(to);
            }
            if let Some(to) = node.bare.filter(|_| sent != Some("")) {
                taken = true;
                reach(to);
            }
            for (part, to) in &node.others {
                if part.capture(segment).is_some()
                    && sent.is_none_or(|sent| self.has_affixes(sent, part, *to))
                {
                    taken |= *part != Part::Many;
                    reach(*to);
                }
            }
            if node.repeats {
                reach(from);
            }
        }
        taken
    }

    #[inline]
    pub(crate) fn reach(&self, walk: &mut Walk, to: NodeIx) {
        if !walk.at.contains(&to) {
            walk.at.push(to);
        }
        if !self.node(to).open.is_empty() && !walk.passed.contains(&to) {
            walk.passed.push(to);
        }
    }

    /// Where else the segment leads if a parameter with affixes may be empty.
    #[inline]
    pub(crate) fn left_empty(&self, walk: &Walk, segment: &str) -> impl Iterator<Item = NodeIx> {
        let others = walk.at.iter().flat_map(|&at| &self.node(at).others);
        others.filter(move |(part, _)| part.is_left_empty_by(segment)).map(|&(_, to)| to)
    }

    /// Whether the affixes were sent in their ordinary spelling, or as a pattern wrote them.
    #[cold]
    fn has_affixes(&self, sent: &str, part: &Part, to: NodeIx) -> bool {
        let Part::One { before, after } = part else { return true };
        let fits =
            |(before, after): (&str, &str)| sent.starts_with(before) && sent.ends_with(after);
        fits((&encode_segment(before), &encode_segment(after)))
            || self.node(to).spellings.iter().filter_map(|one| one.split_once("{}")).any(fits)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// The segments that lead elsewhere than any other would; `None` if no list can say.
    pub(crate) fn literals(&self, walk: &Walk) -> Option<Vec<&str>> {
        let nodes = || walk.at.iter().map(|&at| self.node(at));
        let has_affixes =
            nodes().flat_map(|node| &node.others).any(|(part, _)| *part != Part::Many);
        (!has_affixes)
            .then(|| nodes().flat_map(|node| &node.literal_texts).map(|it| &**it).collect())
    }

    /// The routes, by number, whose paths match if the walk is over.
    #[inline]
    pub(crate) fn routes(&self, walk: &Walk) -> impl Iterator<Item = EntryIx> {
        let open = walk.passed.iter().flat_map(|&at| &self.node(at).open);
        open.chain(walk.at.iter().flat_map(|&at| &self.node(at).closed)).copied()
    }
}
