//! Findings about what loads, and then refuses far more than it seems to.

use acl_core::internal::Subject;
use acl_core::{AttributeOf, AttributeType, Condition, Effect, IdKind};
use foldhash::HashSet;

use super::{Kind, Report};
use crate::analysis::grid::Grid;

pub(super) fn inspect(grid: &Grid<'_>, report: &mut Report) {
    anonymous_forbids(grid, report);
    list_scopes(grid, report);
}

/// Only where a rule would allow anonymous callers something.
fn anonymous_forbids(grid: &Grid<'_>, report: &mut Report) {
    let (searcher, anonymous) = (grid.searcher, grid.anonymous_role());
    let fails = |when: Option<&Condition>| when.is_some_and(|it| searcher.needs_caller_id(it));
    let mut seen = HashSet::default();
    for resource in grid.resources() {
        let classes = grid.askable_classes(grid.named_for(resource));
        for place in classes.filter_map(|wanted| grid.place(resource, wanted)) {
            let mut is_allowed = false;
            searcher.search(anonymous, place, |step| {
                is_allowed = step.effect() == Effect::Allow;
                is_allowed || step.condition().is_none()
            });
            let failing =
                searcher.forbids(anonymous, place).filter(|it| is_allowed && fails(it.condition()));
            for step in failing.filter(|step| seen.insert(step.id())) {
                let rule = searcher.rule(step);
                let message = format!(
                    "`{rule}` applies to every anonymous caller, since they have no caller.id and \
                     its condition fails: begin the expression with `has(caller.id) &&`, or with \
                     `!has(caller.id) ||` if that is meant"
                );
                report.add(Kind::AnonymousForbid, Subject::from(&rule), message);
            }
        }
    }
}

fn list_scopes(grid: &Grid<'_>, report: &mut Report) {
    let acl = grid.policy.acl();
    for (of, name, kind) in acl.attributes() {
        if of == AttributeOf::Resource
            && matches!(kind, AttributeType::IntList | AttributeType::StringList)
            && acl.scopes().any(|scope| scope == name)
            && !acl.scope_is_many(name)
        {
            let message = format!(
                "the scope {name} has one value, and resource.{name} is a list, so every object \
                 that has it is denied: declare the scope as {{ name = \"{name}\", many = true }}"
            );
            report.add(
                Kind::ListScope,
                Subject::Id(IdKind::Attribute, format!("{of}.{name}")),
                message,
            );
        }
    }
}
