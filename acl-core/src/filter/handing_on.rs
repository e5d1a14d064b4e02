//! The objects on which `caller.holds` or `caller.can_issue` comes out as wanted.
//!
//! The object may decide both which roles are asked about, and which the caller has. So the roles that
//! could be handed on are grouped by where the caller has them. The test is true if every role that is
//! asked about is in some group, and the caller has each group that is touched.

use std::cell::RefCell;

use indexmap::IndexMap;

use super::comparison::test;
use super::held_roles::HeldRoles;
use super::tree::{Filter, Operand};
use crate::expression::tree::Operator;
use crate::model::lineage::RoleKind;
use crate::model::logic::Truth;
use crate::model::roles::RoleGraph;

/// The kind of role, the name or the names that are asked about, and the answer that is wanted.
type Question = (RoleKind, Operand, bool);

/// Answers for one caller. A rule asks once for each of their roles, so the answers are kept.
pub(super) struct HandingOn<'h> {
    graph: &'h RoleGraph,
    /// By the kind of role, those who must each have it: the caller as given, or all of their limits.
    holders: [Vec<HeldRoles<'h>>; 2],
    answers: RefCell<Vec<(Question, Filter)>>,
}

impl<'h> HandingOn<'h> {
    pub(super) fn new(graph: &'h RoleGraph, holders: [Vec<HeldRoles<'h>>; 2]) -> Self {
        Self { graph, holders, answers: RefCell::default() }
    }

    pub(super) fn filter(&self, kind: RoleKind, asked: Operand, wanted: bool) -> Filter {
        let (mut answers, question) = (self.answers.borrow_mut(), (kind, asked, wanted));
        let at = answers.iter().position(|(known, _)| *known == question).unwrap_or_else(|| {
            let filter = build(self.graph, &self.holders[kind as usize], &question);
            answers.push((question, filter));
            answers.len() - 1
        });
        answers[at].1.clone()
    }
}

/// The names of the roles that could be handed on, by which of each holder's roles bring them.
fn groups(
    graph: &RoleGraph,
    holders: &[HeldRoles<'_>],
    kind: RoleKind,
) -> IndexMap<Vec<Vec<usize>>, Vec<Operand>> {
    let mut bringing = IndexMap::<_, Vec<Vec<usize>>>::new();
    if holders.is_empty() {
        bringing.extend(graph.iter().map(|(role, _)| (role, Vec::new())));
    }
    for (number, holder) in holders.iter().enumerate() {
        for (at, held) in holder.roles.iter().enumerate() {
            for role in graph.with_ancestors(held.index) {
                bringing.entry(role).or_insert_with(|| vec![Vec::new(); holders.len()])[number]
                    .push(at);
            }
        }
    }
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for (role, by) in bringing {
        if graph.can_be_handed_on(role, kind) && by.iter().all(|roles| !roles.is_empty()) {
            let name = graph.id(role).map(|id| Operand::String(id.as_str().into()));
            groups.entry(by).or_default().extend(name);
        }
    }
    groups
}

fn build(
    graph: &RoleGraph,
    holders: &[HeldRoles<'_>],
    &(kind, ref asked, wanted): &Question,
) -> Filter {
    let groups = groups(graph, holders, kind);
    let is_list = matches!(asked, Operand::List(_))
        || asked.field().is_some_and(|it| it.kind.item().is_some());
    let [within, touches] =
        if is_list { [Operator::SubsetOf, Operator::Overlaps] } else { [Operator::In; 2] };
    let against = |operator, names: Vec<_>, wanted| {
        test(asked.clone(), operator, Operand::List(names.into()), wanted)
    };
    let known = against(within, groups.values().flatten().cloned().collect(), wanted);
    let each = groups.into_iter().map(|(bringing, names)| {
        let held = Filter::all(
            holders
                .iter()
                .zip(bringing)
                .map(|(it, by)| it.held(|at| by.binary_search(&at).is_ok())),
        );
        let held = if wanted { held } else { held.complement() };
        Truth::join(!wanted, [held, against(touches, names, !wanted)].into_iter())
    });
    Truth::join(wanted, [known].into_iter().chain(each))
}
