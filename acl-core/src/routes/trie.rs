//! Finds the routes that match a reading, in time that follows the path and not the table.

use smallvec::SmallVec;

use super::pattern::Segment;
use super::reading::Reading;
use super::route::Route;
use crate::model::names::Names;

/// A method's number in one table.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct MethodIx(pub(crate) u32);

impl MethodIx {
    /// In a route, every method; in a request, one that the table does not name.
    pub(crate) const ANY: Self = Self(0);
    pub(crate) const GET: Self = Self(1);
    pub(crate) const HEAD: Self = Self(2);

    #[inline]
    fn covers(self, other: Self) -> bool {
        (self == Self::ANY) | (self == other) | ((self == Self::GET) & (other == Self::HEAD))
    }
}

/// A route's number in the table, with what is needed to compare its extent to another's.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mark {
    pub(crate) entry: usize,
    /// A bit for each position that takes any segment.
    parameters: u64,
    len: usize,
    method: MethodIx,
    open: bool,
}

impl Mark {
    /// Holds only for routes that match one reading, since then their literals agree.
    #[inline]
    fn lies_within(&self, outer: &Self) -> bool {
        let shared = if outer.len >= 64 { u64::MAX } else { (1 << outer.len) - 1 };
        outer.method.covers(self.method)
            && (if outer.open { self.len >= outer.len } else { !self.open })
            && self.parameters & shared & !outer.parameters == 0
    }
}

pub(crate) type Matches<'t> = SmallVec<[&'t Mark; 8]>;

/// Those matches that have no other strictly inside them.
#[inline]
pub(crate) fn narrowest<'m, 't>(matches: &'m [&'t Mark]) -> impl Iterator<Item = &'t Mark> + 'm {
    matches.iter().copied().filter(move |&mark| {
        !matches.iter().any(|&other| {
            other.entry != mark.entry && other.lies_within(mark) && !mark.lies_within(other)
        })
    })
}

#[derive(Debug, Default)]
struct Node {
    literals: Names<usize>,
    parameter: Option<usize>,
    marks: Vec<Mark>,
    /// The escaped forms in which patterns wrote the literal that leads here.
    spellings: Vec<Box<str>>,
}

#[derive(Debug)]
pub(crate) struct Trie(Vec<Node>);

impl Default for Trie {
    fn default() -> Self {
        Self(vec![Node::default()])
    }
}

impl Trie {
    pub(crate) fn insert(&mut self, route: &Route, method: MethodIx, entry: usize) {
        let shape = route.shape();
        let (mut at, mut parameters) = (0, 0);
        for (position, segment) in shape.segments.iter().enumerate() {
            let fresh = self.0.len();
            let node = &mut self.0[at];
            at = match segment {
                Some(literal) => node.literals.get(&**literal).unwrap_or_else(|| {
                    node.literals.insert(literal, fresh);
                    fresh
                }),
                None => {
                    parameters |= 1 << position;
                    *node.parameter.get_or_insert(fresh)
                }
            };
            if at == fresh {
                self.0.push(Node::default());
            }
            if let Some(Segment::Literal(_, Some(written))) = route.pattern.segments.get(position)
                && !self.0[at].spellings.contains(written)
            {
                self.0[at].spellings.push(written.clone());
            }
        }
        let (len, open) = (shape.segments.len(), shape.open);
        self.0[at].marks.push(Mark { entry, parameters, len, method, open });
    }

    #[inline]
    pub(crate) fn find<'t>(&'t self, method: MethodIx, path: &Reading<'_>, into: &mut Matches<'t>) {
        self.descend(0, 0, method, path, into);
    }

    /// Recurses only where a literal and a parameter both match, which parameters' limit bounds.
    fn descend<'t>(
        &'t self,
        mut at: usize,
        mut depth: usize,
        method: MethodIx,
        path: &Reading<'_>,
        into: &mut Matches<'t>,
    ) {
        loop {
            let node = &self.0[at];
            let segment = path.bytes(depth);
            for mark in &node.marks {
                if mark.method.covers(method) & (mark.open | segment.is_none()) {
                    into.push(mark);
                }
            }
            let Some(segment) = segment else { return };
            let literal = if node.literals.len() == 0 { None } else { node.literals.get(segment) };
            let literal = literal.filter(|&child| match path.undecoded(depth) {
                None => true,
                Some(raw) => self.0[child].spellings.iter().any(|written| **written == *raw),
            });
            let parameter =
                node.parameter.filter(|_| !segment.is_empty() || path.empty_fills_parameter);
            depth += 1;
            at = match (literal, parameter) {
                (Some(literal), Some(parameter)) => {
                    self.descend(parameter, depth, method, path, into);
                    literal
                }
                (Some(only), None) | (None, Some(only)) => only,
                (None, None) => return,
            };
        }
    }
}
