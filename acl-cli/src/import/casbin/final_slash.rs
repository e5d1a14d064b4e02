//! Lines whose path ends in a slash.
//!
//! casbin tells `/news/` from `/news`, but a request here must meet the routes of both. Where they
//! disagree the path without the slash keeps its answer, unless that would lose a deny.

use indexmap::IndexSet;

use super::findings::{Findings, Severity};
use super::lines::Effect;
use super::overlaps;
use super::path_lines::{Object, ObjectSet, PathLines};
use super::shape::{End, Shape};
use super::shape_index::ShapeIndex;
use crate::failure::Failure;

/// The shapes of the routes, after leaving out the allows that a final slash makes harmful.
pub fn settle(
    lines: &mut PathLines<'_>,
    findings: &mut Findings,
) -> Result<IndexSet<Shape>, Failure> {
    loop {
        let mut shapes = overlaps::shapes(lines)?;
        // Where no line allows, the request is refused without a route.
        shapes.retain(|shape| {
            shape.end != End::Slash
                || !lines.said(&lines.including(shape), Effect::Allow).is_empty()
        });

        let index = ShapeIndex::new(shapes.iter().enumerate());
        let (mut harmful, mut narrowed) = (ObjectSet::new(), ObjectSet::new());
        for slashed in shapes.iter().filter(|shape| shape.end == End::Slash) {
            let own = lines.including(slashed);
            let with_slash = own.iter().filter(|&&at| ends_in_slash(&lines.objects[at]));
            let stem = slashed.stem();
            let near = Vec::from_iter(index.near(&stem).into_iter().map(|at| &shapes[at]));
            let bound = overlaps::bound_by(slashed, &near);
            if bound.iter().any(|plain| may_refuse(lines, &own, &lines.including(plain))) {
                harmful.extend(with_slash.clone());
            }
            let mut plain = near.iter().filter(|it| it.lies_within(&stem));
            if plain.any(|plain| may_refuse(lines, &lines.including(plain), &own)) {
                narrowed.extend(with_slash);
            }
        }

        let mut report = |objects: &ObjectSet, effect, severity, message: &str| {
            let rules = objects.iter().flat_map(|&at| &lines.objects[at].rules);
            for (rule, _) in rules.filter(|(rule, _)| rule.effect == effect) {
                findings.add(rule.line, severity, format!("{:?} {message}", rule.object));
            }
        };
        if lines.said(&harmful, Effect::Allow).is_empty() {
            let message = "cannot be denied apart from the same path without its final slash";
            report(&harmful, Effect::Deny, Severity::Inexact, message);
            let message = "may be refused to those who are refused it without its final slash";
            report(&narrowed, Effect::Allow, Severity::Warning, message);
            return Ok(shapes);
        }
        let message = "is left out, since other lines say otherwise of it without its final slash";
        report(&harmful, Effect::Allow, Severity::Warning, message);
        lines.leave_out_allows(&harmful);
    }
}

fn ends_in_slash(object: &Object<'_>) -> bool {
    object.paths.shapes.iter().any(|shape| shape.end == End::Slash)
}

/// Whether the lines of `second` might allow a request that those of `first` do not.
fn may_refuse(lines: &PathLines<'_>, first: &ObjectSet, second: &ObjectSet) -> bool {
    let allowed = lines.said(second, Effect::Allow);
    let keeps_all = allowed.lies_within(&lines.said(first, Effect::Allow))
        && lines.said(first, Effect::Deny).lies_within(&lines.said(second, Effect::Deny));
    !allowed.is_empty() && !keeps_all
}
