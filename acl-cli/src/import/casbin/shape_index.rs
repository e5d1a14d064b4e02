//! Shapes by their leading segments, so that each is compared only with those that it may overlap.

use std::collections::BTreeMap;

use super::shape::{End, Segment, Shape};

#[derive(Default)]
struct Node {
    /// The next nodes, by a segment's text or prefix.
    literals: BTreeMap<String, usize>,
    parameters: BTreeMap<String, usize>,
    /// The numbers of the shapes whose head ends here.
    numbers: Vec<usize>,
}

/// The first node is the root.
pub struct ShapeIndex(Vec<Node>);

impl ShapeIndex {
    /// Several shapes may have one number.
    pub fn new<'s>(shapes: impl Iterator<Item = (usize, &'s Shape)>) -> Self {
        let mut nodes = vec![Node::default()];
        for (number, shape) in shapes {
            let mut at = 0;
            for segment in &shape.head {
                let new = nodes.len();
                let next = match segment {
                    Segment::Literal(text) => nodes[at].literals.entry(text.clone()),
                    Segment::Parameter(prefix) => nodes[at].parameters.entry(prefix.clone()),
                };
                at = *next.or_insert(new);
                nodes.extend((at == new).then(Node::default));
            }
            nodes[at].numbers.push(number);
        }
        Self(nodes)
    }

    /// In ascending order, the numbers of all the shapes that overlap this one, and perhaps others.
    pub fn near(&self, shape: &Shape) -> Vec<usize> {
        let (mut numbers, mut stack) = (Vec::new(), vec![(0, 0)]);
        while let Some((at, depth)) = stack.pop() {
            let Node { literals, parameters, numbers: here } = &self.0[at];
            numbers.extend(here);
            let (text, is_prefix) = match shape.head.get(depth) {
                Some(Segment::Literal(text)) => (text.as_str(), false),
                Some(Segment::Parameter(prefix)) => (prefix.as_str(), true),
                None if matches!(shape.end, End::Closed | End::Slash) => continue,
                None => ("", true),
            };
            let wider = text.char_indices().filter_map(|(end, _)| parameters.get(&text[..end]));
            let within = [literals, parameters].into_iter().flat_map(|next| {
                let later = next.range(text.to_owned()..);
                later.take_while(
                    |(it, _)| if is_prefix { it.starts_with(text) } else { *it == text },
                )
            });
            stack.extend(wider.chain(within.map(|(_, at)| at)).map(|&at| (at, depth + 1)));
        }
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }
}
