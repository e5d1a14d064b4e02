//! The routes that overlapping paths need.
//!
//! In casbin every matching line counts, and here only the narrowest routes do. So wherever two
//! paths overlap, the overlap gets a route too. A narrowest route then lies wholly within each line
//! that matches the request, and it takes the rules of just those lines.

use indexmap::IndexSet;

use super::lines::Effect;
use super::path_lines::PathLines;
use super::shape::{ANY, End, Shape};
use super::shape_index::ShapeIndex;
use crate::failure::Failure;

/// Routes beyond those that the lines spell.
const MOST_OVERLAPS: usize = 10_000;

/// How `/news/*` is written. It matches `/news/` and not `/news`, which no one route does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Star {
    /// As `/news/{part}/{*rest}`. That leaves `/news/` to wider routes, which a deny must not do.
    OneOrMore,
    /// As `/news/{*rest}`, with a route of its own for `/news`.
    WithStem,
}

impl Star {
    pub fn of(lines: &PathLines<'_>) -> Self {
        let mut rules = lines.objects.iter().flat_map(|object| &object.rules);
        let denies = rules.any(|(rule, _)| rule.effect == Effect::Deny);
        if denies { Self::WithStem } else { Self::OneOrMore }
    }

    pub fn as_route(self, shape: &Shape) -> Shape {
        let mut route = shape.clone();
        if self == Self::OneOrMore && shape.end == End::Open {
            route.head.push(ANY.clone());
        }
        route
    }
}

/// The lines' own shapes come first.
pub fn shapes(lines: &PathLines<'_>) -> Result<IndexSet<Shape>, Failure> {
    let own = || lines.objects.iter().flat_map(|object| &object.paths.shapes);
    let mut spelled: IndexSet<_> = own().cloned().collect();
    if Star::of(lines) == Star::WithStem {
        spelled.extend(own().filter(|shape| shape.end == End::Open).map(Shape::stem));
    }

    let index = ShapeIndex::new(spelled.iter().enumerate());
    let (mut all, mut next) = (spelled.clone(), 0);
    while let Some(shape) = all.get_index(next).cloned() {
        all.extend(index.near(&shape).into_iter().flat_map(|at| shape.overlap(&spelled[at])));
        if all.len() > spelled.len() + MOST_OVERLAPS {
            return Err(Failure::TooMany("the policy's overlapping paths"));
        }
        next += 1;
    }
    Ok(all)
}

/// A request must also meet the narrowest route that differs only by a final slash. For a route
/// with one, these are the shapes without one whose requests must meet it. `near` has all that
/// overlap its stem.
pub fn bound_by(slashed: &Shape, near: &[&Shape]) -> Vec<Shape> {
    let stem = slashed.stem();
    let exact =
        near.iter().filter(|it| matches!(it.end, End::Closed | End::Slash)).map(|it| it.stem());
    let narrower: Vec<_> = exact.filter(|it| *it != stem && it.lies_within(&stem)).collect();
    let overlaps = near.iter().flat_map(|other| stem.overlap(other));
    overlaps.filter(|overlap| !narrower.iter().any(|it| overlap.lies_within(it))).collect()
}
