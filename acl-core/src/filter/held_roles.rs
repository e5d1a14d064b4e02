//! On which objects a caller, or one of their limits, holds which roles.

use foldhash::HashSet;

use super::scope_cases::{Known, with_operand, with_value};
use super::tree::{Field, Filter, Operand};
use crate::caller::value_tree::ValueTree;
use crate::engine::callers::{Callers, Holder};
use crate::model::roles::RoleRef;
use crate::value::attribute::AttributeType;

/// How memberships enter a filter.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Values,
    /// Only which lists of roles are held somewhere, which takes no look at each membership. That
    /// serves to ask whether any object passes.
    Lists,
}

/// Every role that is held on some object. Others name them by their index in `roles`.
pub(super) struct HeldRoles<'a> {
    pub(super) roles: Vec<RoleRef>,
    /// This many of the first are held on every object.
    everywhere: usize,
    /// Held where no other is.
    anonymous: Option<usize>,
    scopes: Vec<Scoped<'a>>,
    /// The objects that no membership denies by its wrong depth, or by a limit role in the caller's own.
    pub(super) unbarred: Filter,
}

/// The memberships in a scope where the request leaves a value to the object.
struct Scoped<'a> {
    places: Places<'a>,
    /// The role indexes of each list of roles.
    lists: Vec<Vec<usize>>,
}

/// Where the lists of roles are held.
enum Places<'a> {
    /// With what is known of each level, outermost first.
    Values(&'a ValueTree, Vec<&'a Known>),
    /// Each list's number stands for its values, in a field that no attribute has, so that nothing
    /// else can contradict it.
    Numbers(Field),
}

impl<'a> HeldRoles<'a> {
    /// `everywhere` has the roles that are held whatever the scope.
    pub(super) fn new(
        callers: Callers<'_>,
        holder: Holder<'a>,
        mut everywhere: Vec<RoleRef>,
        known: &'a [Known],
        detail: Detail,
    ) -> Self {
        let limit = if let Holder::Limit(index, _) = holder { Some(index) } else { None };
        let (mut open, mut barred) = (Vec::new(), Vec::new());
        for (scope, name) in callers.scopes.declared.iter().enumerate() {
            let Some(memberships) = holder.roles().and_then(|it| it.memberships(name)) else {
                continue;
            };
            let outer = callers.scopes.outer(scope).len();
            barred.extend(memberships.of_wrong_depth(outer).map(|it| known[scope].among(it)));
            let Some(tree) = memberships.within(outer) else { continue };
            let levels = Vec::from_iter(callers.scopes.nesting(scope).map(|it| &known[it]));
            if let Some(list) = tree.find(levels.iter().map(|level| level.value())) {
                everywhere.extend(callers.of_membership(scope, memberships.list(list), holder));
            }
            let open_levels = levels.iter().filter_map(|it| it.open_field()).count();
            // Numbers would forget that only the request's value is meant.
            let is_free = open_levels == levels.len()
                && !levels.iter().any(|it| matches!(it, Known::Narrowed(_)));
            let places = match known[scope].open_field() {
                _ if open_levels == 0 => continue,
                Some(field) if detail == Detail::Lists && is_free => {
                    let name = format!("#{name} {limit:?}").into();
                    let kind =
                        field.kind.item().map_or(AttributeType::Int, |_| AttributeType::IntList);
                    Places::Numbers(Field { name, kind, ..field.clone() })
                }
                _ => Places::Values(tree, levels),
            };
            open.push((scope, memberships, places));
        }
        // Each role's rules are turned into filters, and a token may name one role any number of times.
        if holder.roles().is_some() && everywhere.len() > 8 {
            let mut seen = HashSet::default();
            everywhere.retain(|role| seen.insert(role.index));
        }
        let mut held = Self {
            everywhere: everywhere.len(),
            roles: everywhere,
            anonymous: None,
            scopes: Vec::new(),
            unbarred: Filter::any(barred).complement(),
        };
        for (scope, memberships, places) in open {
            let role_indexes = |list| {
                callers.of_membership(scope, list, holder).map(|role| held.index_of(role)).collect()
            };
            let lists = memberships.lists().map(role_indexes).collect();
            held.scopes.push(Scoped { places, lists });
        }
        if limit.is_none() && callers.roles.has_limit_roles() {
            let at_fault = held.held(|at| callers.roles.is_limit(held.roles[at]));
            held.unbarred = Filter::all([held.unbarred, at_fault.complement()]);
        }
        held
    }

    fn index_of(&mut self, role: RoleRef) -> usize {
        self.roles.iter().position(|it| it.index == role.index).unwrap_or_else(|| {
            self.roles.push(role);
            self.roles.len() - 1
        })
    }

    pub(super) fn lacks_a_role_somewhere(&self) -> bool {
        self.everywhere == 0
    }

    pub(super) fn set_anonymous(&mut self, role: RoleRef) {
        self.anonymous = Some(self.index_of(role));
    }

    /// The objects on which one of the roles that `is_meant` picks is judged.
    pub(super) fn held(&self, is_meant: impl Fn(usize) -> bool) -> Filter {
        let is_always_one = self.anonymous.is_some() && (0..self.roles.len()).all(&is_meant);
        if is_always_one || (0..self.everywhere).any(&is_meant) {
            return Filter::Everything;
        }
        let anonymous = self
            .anonymous
            .filter(|&role_index| is_meant(role_index))
            .map(|_| self.through_scopes(&|_| true).complement());
        Filter::any(anonymous.into_iter().chain([self.through_scopes(&is_meant)]))
    }

    fn through_scopes(&self, is_meant: &dyn Fn(usize) -> bool) -> Filter {
        Filter::any(self.scopes.iter().map(|Scoped { places, lists }| {
            let meant =
                Vec::from_iter(lists.iter().map(|list| list.iter().any(|&it| is_meant(it))));
            match places {
                Places::Values(tree, levels) => under(tree, ValueTree::ROOT, levels, &meant),
                Places::Numbers(field) => {
                    let numbers = (0..).zip(meant).filter(|&(_, meant)| meant);
                    with_operand(field, numbers.map(|(list, _)| Operand::Int(list)).collect())
                }
            }
        }))
    }
}

/// The objects whose values lead from this node to a list that is `meant`. Past the last level,
/// `node` is the number of a list.
fn under(tree: &ValueTree, node: usize, levels: &[&Known], meant: &[bool]) -> Filter {
    let Some((level, inner)) = levels.split_first() else { return Filter::of(meant[node]) };
    let (values, below) = (tree.node(node), |node| under(tree, node, inner, meant));
    let Some(field) = level.open_field() else {
        return level.value().and_then(|value| values.get(value)).map_or(Filter::Nothing, below);
    };
    let (mut wholly, mut partly) = (Vec::new(), Vec::new());
    for (value, node) in values.iter() {
        match below(node) {
            Filter::Nothing => {}
            Filter::Everything => wholly.push(value),
            within => partly.push(Filter::all([with_value(field, [value]), within])),
        }
    }
    Filter::any([with_value(field, wholly)].into_iter().chain(partly))
}
