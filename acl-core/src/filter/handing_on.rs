//! The objects on which `caller.holds` or `caller.can_issue` comes out as wanted.
//!
//! The object may decide both which roles are asked about, and which the caller has. So the roles that
//! could be handed on are grouped by where the caller has them. The test is true if every role that is
//! asked about is in some group, and the caller has each group that is touched.

use indexmap::{IndexMap, IndexSet};

use super::comparison::test;
use super::held_roles::HeldRoles;
use super::tree::{Filter, Operand};
use crate::expression::tree::Operator;
use crate::model::lineage::RoleKind;
use crate::model::logic::Truth;
use crate::model::roles::RoleGraph;

/// By the kind of role, those who must each have it: the caller as given, or all of their limits.
pub(super) type Holders<'h> = [Vec<HeldRoles<'h>>; 2];

/// `asked` is one role's name, or a list of them.
pub(super) fn handing_on(
    graph: &RoleGraph,
    kind: RoleKind,
    holders: &[HeldRoles<'_>],
    asked: Operand,
    wanted: bool,
) -> Filter {
    let candidates: IndexSet<_> = match holders.first() {
        Some(first) => first.roles.iter().flat_map(|it| graph.with_ancestors(it.index)).collect(),
        None => graph.iter().map(|(role, _)| role).collect(),
    };
    // By which of each holder's roles bring them.
    let mut groups = IndexMap::<Vec<Vec<bool>>, Vec<Operand>>::new();
    for role in candidates.into_iter().filter(|&role| graph.can_be_handed_on(role, kind)) {
        let bringing = |holder: &HeldRoles<'_>| {
            holder.roles.iter().map(|&held| graph.is_or_inherits(held, role)).collect()
        };
        let name = graph.id(role).map(|id| Operand::String(id.as_str().into()));
        groups.entry(holders.iter().map(bringing).collect()).or_default().extend(name);
    }
    let is_list = matches!(asked, Operand::List(_))
        || asked.field().is_some_and(|it| it.kind.item().is_some());
    let [within, touches] =
        if is_list { [Operator::SubsetOf, Operator::Overlaps] } else { [Operator::In; 2] };
    let against = |operator, names: Vec<_>, wanted| {
        test(asked.clone(), operator, Operand::List(names.into()), wanted)
    };
    let known = against(within, groups.values().flatten().cloned().collect(), wanted);
    let each = groups.into_iter().map(|(bringing, names)| {
        let held = Filter::all(holders.iter().zip(bringing).map(|(it, by)| it.held(|at| by[at])));
        let held = if wanted { held } else { held.complement() };
        Truth::join(!wanted, [held, against(touches, names, !wanted)].into_iter())
    });
    Truth::join(wanted, [known].into_iter().chain(each))
}
