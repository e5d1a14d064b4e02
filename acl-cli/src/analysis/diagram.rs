//! A value for every way in which conditions can turn out, as a decision diagram.
//!
//! Every path asks about the conditions in one order, and equal parts are stored once. So alternatives
//! take a fork each, and are not tried in every combination.

use std::hash::Hash;

use acl_core::internal::rules::{ComesOut, applies_when};
use acl_core::{Condition, Effect};
use foldhash::HashMap;
use foldhash::fast::RandomState;
use indexmap::IndexSet;

use super::outcomes::VALUES;

/// The forks that joining two diagrams may visit.
const MOST_FORKS: usize = 500_000;

#[derive(Debug, Clone, Copy, thiserror::Error)]
#[error("its conditions combine in too many ways to try them all")]
pub struct TooManyWays;

/// Which meaning of a name: a redefined condition has two, and so has one that reads the caller's roles.
#[derive(Clone, Copy)]
pub enum Meaning {
    First,
    Second,
}

/// The order in which diagrams ask about conditions.
pub struct Order<'a>(HashMap<&'a str, u32>);

impl<'a> Order<'a> {
    /// A new name goes right after the one that was met before it. Diagrams stay small when names that
    /// are written together are asked about together.
    pub fn of(names: impl IntoIterator<Item = &'a str>) -> Self {
        let (mut next, mut last) = (HashMap::default(), None);
        for name in names {
            if !next.contains_key(&Some(name)) {
                let after = next.insert(last, Some(name)).flatten();
                next.insert(Some(name), after);
            }
            last = Some(name);
        }
        let after = |name| next.get(&name).copied().flatten();
        Self(std::iter::successors(after(None), |&name| after(Some(name))).zip(0..).collect())
    }

    /// The value of one of its conditions; `None` is failure.
    pub fn value(&self, name: &str, meaning: Meaning) -> Diagram<Option<bool>> {
        let fork = Node::Fork(2 * self.0[name] + meaning as u32, [0, 1, 2]);
        Diagram(VALUES.map(Node::Leaf).into_iter().chain([fork]).collect())
    }
}

/// Gives the value of each named condition.
pub type Values<'v> = &'v dyn Fn(&str) -> Result<Diagram<Option<bool>>, TooManyWays>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node<T> {
    Leaf(T),
    /// A condition's place in the order, and the node for each of its [`VALUES`].
    Fork(u32, [u32; 3]),
}

/// A node comes after those that it leads to, and the last leads to all.
pub struct Diagram<T>(Vec<Node<T>>);

impl<T: Copy + Eq + Hash> Diagram<T> {
    pub fn always(value: T) -> Self {
        Self(vec![Node::Leaf(value)])
    }

    /// Each value that some way gives.
    pub fn values(&self) -> impl Iterator<Item = T> {
        self.0.iter().filter_map(|node| if let Node::Leaf(it) = *node { Some(it) } else { None })
    }

    pub fn map<U>(self, change: impl Fn(T) -> U) -> Diagram<U> {
        let nodes = self.0.into_iter().map(|node| match node {
            Node::Leaf(value) => Node::Leaf(change(value)),
            Node::Fork(place, next) => Node::Fork(place, next),
        });
        Diagram(nodes.collect())
    }

    /// In each way, `join` of both values.
    pub fn zip<U: Copy + Eq + Hash>(
        &self,
        other: &Self,
        join: impl Fn(T, T) -> U,
    ) -> Result<Diagram<U>, TooManyWays> {
        let (mut nodes, mut made) = (IndexSet::<_, RandomState>::default(), HashMap::default());
        let (mut stack, mut forks) = (vec![[self, other].map(|it| it.0.len() as u32 - 1)], 0);
        while let Some(&pair) = stack.last() {
            let node = match [self.0[pair[0] as usize], other.0[pair[1] as usize]] {
                [Node::Leaf(one), Node::Leaf(other)] => Node::Leaf(join(one, other)),
                both => {
                    let place = |node| if let Node::Fork(at, _) = node { at } else { u32::MAX };
                    let first = place(both[0]).min(place(both[1]));
                    let branches = |side: usize| match both[side] {
                        Node::Fork(at, next) if at == first => next,
                        _ => [pair[side]; 3],
                    };
                    let (own, others) = (branches(0), branches(1));
                    let next = [0, 1, 2].map(|value| [own[value], others[value]]);
                    if let Some(&unmade) = next.iter().find(|pair| !made.contains_key(*pair)) {
                        stack.push(unmade);
                        continue;
                    }
                    forks += 1;
                    Node::Fork(first, next.map(|pair| made[&pair]))
                }
            };
            if forks > MOST_FORKS {
                return Err(TooManyWays);
            }
            let at = match node {
                Node::Fork(_, next) if next == [next[0]; 3] => next[0],
                _ => nodes.insert_full(node).0 as u32,
            };
            made.insert(pair, at);
            stack.pop();
        }
        Ok(Diagram(nodes.into_iter().collect()))
    }

    /// Joins the diagrams of all items by halves, so that no large one is copied for each item.
    pub fn fold<I>(
        items: &[I],
        of_item: &dyn Fn(&I) -> Result<Self, TooManyWays>,
        of_none: T,
        join: fn(T, T) -> T,
    ) -> Result<Self, TooManyWays> {
        match items {
            [] => Ok(Self::always(of_none)),
            [item] => of_item(item),
            _ => {
                let (first, second) = items.split_at(items.len() / 2);
                let of_half = |half| Self::fold(half, of_item, of_none, join);
                of_half(first)?.zip(&of_half(second)?, join)
            }
        }
    }
}

impl Diagram<bool> {
    /// Whether a rule with this effect and condition applies.
    pub fn applies(
        effect: Effect,
        condition: &Condition,
        values: Values<'_>,
    ) -> Result<Self, TooManyWays> {
        let (comes_out, wanted) = applies_when(effect, condition);
        Ok(Self::comes_out(&comes_out, values)?.map(|does| does == wanted))
    }

    fn comes_out(what: &ComesOut<'_>, values: Values<'_>) -> Result<Self, TooManyWays> {
        let of_member = |member: &ComesOut<'_>| Self::comes_out(member, values);
        match what {
            ComesOut::Named(name, wanted) => Ok(values(name)?.map(|it| it == Some(*wanted))),
            ComesOut::Every(members) => Self::fold(members, &of_member, true, bool::min),
            ComesOut::Any(members) => Self::fold(members, &of_member, false, bool::max),
        }
    }
}
