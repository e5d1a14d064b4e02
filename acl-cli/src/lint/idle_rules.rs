//! Finds the rules that no answer needs.
//!
//! A rule that changes an answer below its resource changes one on it too, so each is tried only there.
//! An heir reaches it only if its own role does. If that role does not need it, an heir can only by
//! also meeting a rule that says otherwise. Such heirs are found for 64 rules at a time, a bit each.

use acl_core::internal::Subject;
use acl_core::internal::rules::{PlaceKey, RoleKey, Step};
use acl_core::{Effect, Rule};
use foldhash::{HashMap, HashSet};

use super::ruled::RuledRoles;
use super::{Kind, Report, leaks};
use crate::analysis::diagram::TooManyWays;
use crate::analysis::grid::{Grid, Wanted};
use crate::analysis::rule_chain::{Comparer, RuleChain, Shift};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    Unreached,
    Reached,
    Needed,
}

/// A rule, and what is known so far of its use.
struct Trial<'a> {
    step: Step<'a>,
    rule: &'a Rule,
    role: RoleKey,
    cells: Vec<Cell<'a>>,
    most: Result<Use, TooManyWays>,
}

/// A privilege that a rule covers on its resource.
struct Cell<'a> {
    wanted: Wanted<'a>,
    place: PlaceKey,
    /// What decides for the rule's own role without it. Heirs have that too, so none searches higher.
    last: Option<Step<'a>>,
}

pub(super) fn inspect<'a>(grid: &Grid<'a>, ruled: &RuledRoles<'a>, report: &mut Report) {
    let (mut comparer, mut trials) = (Comparer::default(), Vec::new());
    let rules = HashSet::from_iter(&grid.policy.rules);
    for step in grid.searcher.steps() {
        let Some(rule) = rules.get(&grid.searcher.rule(step)) else { continue };
        let mut trial = Trial::new(grid, step, rule);
        // With an anonymous role, nobody is judged without a role.
        if !step.is_for(RoleKey::ALL) || grid.policy.acl().anonymous().is_none() {
            trial.ask(grid, trial.role, &mut comparer);
        }
        trials.extend((!matches!(trial.most, Ok(Use::Needed))).then_some(trial));
    }
    let is_distinct = distinct_roles(grid);
    let mut open = Vec::from_iter(trials.iter_mut().filter(|trial| trial.is_open()));
    for trials in open.chunks_mut(u64::BITS as usize) {
        ask_heirs(grid, ruled, trials, &is_distinct, &mut comparer);
    }

    let mut idle = HashMap::default();
    for Trial { step, rule, most, .. } in trials {
        let why = match report.settle(most, || (rule.into(), format!("any answer needs `{rule}`")))
        {
            Some(Use::Unreached) => "is never reached: another rule always decides first",
            Some(Use::Reached) => "changes no answer",
            Some(Use::Needed) | None => continue,
        };
        idle.insert(step.id(), (rule, why));
    }
    let explained = leaks::inspect(grid, |step| idle.contains_key(&step.id()), report);
    for (_, (rule, why)) in idle.into_iter().filter(|(id, _)| !explained.contains(id)) {
        report.add(Kind::IdleRule, Subject::from(rule), format!("`{rule}` {why}"));
    }
}

/// By role. Of those that have the same parents and no rules, the first stands for all.
fn distinct_roles(grid: &Grid<'_>) -> Vec<bool> {
    let with_rules = grid.inheritance.only(grid.roles_of(&grid.policy.rules, Wanted::AtOnce));
    let mut seen = HashSet::default();
    let is_distinct = |(role, parents): &(RoleKey, Vec<RoleKey>)| {
        let parents = Vec::from_iter(parents.iter().map(|parent| parent.position()));
        with_rules.contains(*role) || seen.insert((grid.searcher.is_limit(*role), parents))
    };
    grid.inheritance.roles.iter().map(is_distinct).collect()
}

fn ask_heirs<'a>(
    grid: &Grid<'a>,
    ruled: &RuledRoles<'a>,
    trials: &mut [&mut Trial<'a>],
    is_distinct: &[bool],
    comparer: &mut Comparer<'a>,
) {
    // By role, the rules that it has, and those against which it has one.
    let (mut has, mut for_all) = (vec![[0_u64; 2]; grid.inheritance.end], 0);
    for (bit, trial) in trials.iter().enumerate() {
        has[trial.role.position()][0] |= 1 << bit;
        for_all |= u64::from(trial.step.is_for(RoleKey::ALL)) << bit;
        // Any rule of a role's own may hide one for all roles, or veto where that does not.
        let is_against =
            |&it: &Effect| it != trial.step.effect() || trial.step.is_for(RoleKey::ALL);
        let effects = [Effect::Allow, Effect::Deny].into_iter().filter(is_against);
        for &Cell { wanted, last, .. } in &trial.cells {
            for on in grid.upwards(trial.rule.resource().map(|id| id.as_str())) {
                let roles = effects.clone().flat_map(|effect| ruled.with(effect, on, wanted));
                roles.for_each(|role| has[role.position()][1] |= 1 << bit);
                if last.is_some_and(|last| grid.place(on, wanted).is_some_and(|it| last.is_on(it)))
                {
                    break;
                }
            }
        }
    }
    // The ordinary roles with no rule against one for all roles are alike, so only the first is asked.
    let (mut open, mut unasked) = (u64::MAX, for_all);
    for ((role, parents), &is_distinct) in grid.inheritance.roles.iter().zip(is_distinct) {
        let [mut own, mut against] = has[role.position()];
        for parent in parents {
            let above = has[parent.position()];
            (own, against) = (own | above[0], against | above[1]);
        }
        has[role.position()] = [own, against];
        let first = if grid.searcher.is_limit(*role) { 0 } else { unasked & !against };
        unasked &= !first;
        let mut bits = if is_distinct { ((own | for_all) & against | first) & open } else { 0 };
        while bits != 0 {
            let bit = bits.trailing_zeros();
            let trial = &mut trials[bit as usize];
            trial.ask(grid, *role, comparer);
            open &= !(u64::from(!trial.is_open()) << bit);
            bits &= bits - 1;
        }
    }
}

impl<'a> Trial<'a> {
    fn new(grid: &Grid<'a>, step: Step<'a>, rule: &'a Rule) -> Self {
        let resource = rule.resource().map(|id| id.as_str());
        let classes = match rule.privilege() {
            Some(id) if step.effect() == Effect::Allow => vec![Wanted::Named(id)],
            Some(id) => vec![Wanted::Named(id), Wanted::AtOnce],
            None => grid.askable_classes(grid.named_for(resource)).collect(),
        };
        let cell = |wanted| Some(Cell { wanted, place: grid.place(resource, wanted)?, last: None });
        let cells = classes.into_iter().filter_map(cell).collect();
        let role = grid.role_of(rule).unwrap_or(RoleKey::ALL);
        Self { step, rule, role, cells, most: Ok(Use::Unreached) }
    }

    /// Whether another role could show more.
    fn is_open(&self) -> bool {
        match self.most {
            Ok(Use::Unreached) => self.step.is_for(RoleKey::ALL),
            most => matches!(most, Ok(Use::Reached)),
        }
    }

    /// Compares the role's answers with and without the rule.
    fn ask(&mut self, grid: &Grid<'a>, role: RoleKey, comparer: &mut Comparer<'a>) {
        for Cell { place, last, .. } in &mut self.cells {
            let (mut with, mut without) = (RuleChain::DENY, RuleChain::DENY);
            let (mut is_reached, mut is_decided) = (false, false);
            let mut found = None;
            grid.searcher.search(role, *place, |step| {
                let is_it = step.id() == self.step.id();
                is_reached |= is_it;
                is_decided = is_decided || with.push(step, grid.combine);
                found = (!is_it && without.push(step, grid.combine)).then_some(step);
                found.is_some()
            });
            if self.step.is_for(role) {
                *last = found;
            }
            if is_reached {
                let shift = comparer.shift(&[with.trimmed()], &[without.trimmed()]);
                self.most =
                    shift.map(|it| if it == Shift::default() { Use::Reached } else { Use::Needed });
                if !matches!(self.most, Ok(Use::Reached)) {
                    return;
                }
            }
        }
    }
}
