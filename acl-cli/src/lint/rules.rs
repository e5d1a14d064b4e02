//! Findings about rules, from one search in each cell that a rule on its own resource decides.
//!
//! Any other cell repeats the search on the resource's parent, which has been inspected before it.

use acl_core::internal::Subject;
use acl_core::internal::rules::{PlaceKey, RoleKey, Step, StepId};
use acl_core::internal::shown::{OrAll, Shown};
use acl_core::{Effect, IdKind};
use foldhash::{HashMap, HashSet};

use super::{Kind, Report, leaks};
use crate::analysis::grid::{Grid, Wanted};
use crate::analysis::rule_chain::{Comparer, RuleChain, Shift};
use crate::failure::Failure;

struct Caller<'a> {
    /// `None` for anonymous callers where they have no role.
    id: Option<&'a str>,
    key: RoleKey,
    parents: Vec<(&'a str, RoleKey)>,
}

struct Cell<'c, 'a> {
    caller: &'c Caller<'a>,
    resource: Option<&'a str>,
    wanted: Wanted<'a>,
    place: PlaceKey,
}

struct Inspector<'i, 'a> {
    grid: &'i Grid<'a>,
    report: &'i mut Report,
    comparer: Comparer<'a>,
    /// The rules that some search meets, and whether an answer needs them.
    needed: HashMap<StepId, bool>,
    /// One finding for each role and deciding rule, and for each rival of that rule among parents.
    seen: HashSet<(Option<&'a str>, StepId, Option<StepId>)>,
    /// Each rule in words, since one may stand in thousands of findings.
    texts: HashMap<StepId, String>,
}

pub(super) fn inspect(grid: &Grid<'_>, report: &mut Report) -> Result<(), Failure> {
    let callers = callers(grid);
    let (comparer, needed, seen) = Default::default();
    let text = |step: Step<'_>| (step.id(), grid.searcher.rule(step).to_string());
    let texts = grid.searcher.steps().map(text).collect();
    let mut inspector = Inspector { grid, report, comparer, needed, seen, texts };
    let mut rules = HashMap::<_, Vec<_>>::default();
    for rule in grid.policy.rules.iter().filter(|rule| rule.effect() != Effect::Forbid) {
        rules.entry(rule.resource().map(|id| id.as_str())).or_default().push(rule);
    }
    let rules_on = |resource| rules.get(&resource).into_iter().flatten().copied();
    let mut steps = Vec::new();
    for resource in grid.resources() {
        for wanted in grid.askable_classes(grid.named_for(resource)) {
            let Some(place) = grid.place(resource, wanted) else { continue };
            let reached = grid.inheritance.with_heirs(grid.roles_of(rules_on(resource), wanted));
            let above = grid.upwards(resource).flat_map(rules_on);
            let allows = above.filter(|rule| rule.effect() == Effect::Allow);
            let has_own_allow = grid.inheritance.only(grid.roles_of(allows, wanted));
            // By role, its first rule if that is on this resource. Parents come before their heirs.
            let mut firsts = vec![None; grid.inheritance.end];
            for caller in callers.iter().filter(|caller| reached.contains(caller.key)) {
                steps.clear();
                grid.searcher.search(caller.key, place, |step| {
                    steps.push(step);
                    step.condition().is_none()
                });
                let Some(&first) = steps.first().filter(|step| step.is_on(place)) else { continue };
                firsts[caller.key.position()] = Some(first);
                let cell = Cell { caller, resource, wanted, place };
                inspector.note_needed(&cell, &steps)?;
                if !first.is_for(caller.key)
                    && !first.is_for(RoleKey::ALL)
                    && wanted != Wanted::AtOnce
                {
                    if first.effect() == Effect::Deny && has_own_allow.contains(caller.key) {
                        inspector.inherited_deny(&cell, first);
                    }
                    inspector.parent_order(&cell, first, &firsts);
                }
            }
        }
    }
    let is_idle = |step: Step<'_>| inspector.needed.get(&step.id()) != Some(&true);
    let explained = leaks::inspect(grid, is_idle, inspector.report);
    for step in grid.searcher.steps().filter(|step| !explained.contains(&step.id())) {
        let why = match inspector.needed.get(&step.id()) {
            Some(true) => continue,
            Some(false) => "changes no answer",
            None => "is never reached: another rule always decides first",
        };
        let rule = grid.searcher.rule(step);
        inspector.report.add(Kind::IdleRule, Subject::from(&rule), format!("`{rule}` {why}"));
    }
    Ok(())
}

fn callers<'a>(grid: &Grid<'a>) -> Vec<Caller<'a>> {
    let acl = grid.policy.acl();
    let keyed = |id: &'a acl_core::RoleId| Some((id.as_str(), grid.searcher.role(id)?));
    let roles = acl.roles().filter_map(keyed).map(|(id, key)| {
        let parents = acl.role_parents(id).into_iter().flatten().filter_map(keyed).collect();
        Caller { id: Some(id), key, parents }
    });
    let nobody = Caller { id: None, key: RoleKey::ALL, parents: Vec::new() };
    roles.chain(acl.anonymous().is_none().then_some(nobody)).collect()
}

impl<'a> Inspector<'_, 'a> {
    fn note_needed(&mut self, cell: &Cell<'_, 'a>, steps: &[Step<'a>]) -> Result<(), Failure> {
        let Grid { searcher, combine, .. } = *self.grid;
        for step in steps {
            let needed = self.needed.entry(step.id()).or_default();
            if !*needed {
                let mut without = RuleChain::DENY;
                searcher.search(cell.caller.key, cell.place, |other| {
                    other.id() != step.id() && without.push(other, combine)
                });
                let with = RuleChain::of(steps.iter().copied(), combine);
                *needed = self.comparer.shift(&[with], &[without.trimmed()])? != Shift::default();
            }
        }
        Ok(())
    }

    fn inherited_deny(&mut self, cell: &Cell<'_, 'a>, deny: Step<'a>) {
        let Caller { id, key, .. } = *cell.caller;
        let mut own = None;
        self.grid.searcher.search(key, cell.place, |step| {
            own = Some(step).filter(|step| step.is_for(key));
            own.is_some()
        });
        if let Some(allow) = own.filter(|step| step.effect() == Effect::Allow)
            && self.seen.insert((id, deny.id(), None))
        {
            let [deny, allow] = [deny, allow].map(|step| self.grid.searcher.rule(step));
            let role = OrAll(IdKind::Role, id);
            let message = format!("{role} inherits `{deny}`, which beats its own `{allow}`");
            self.report.add(Kind::InheritedDeny, Subject::from(&deny), message);
        }
    }

    /// Whichever parent is listed last is searched first, so each parent's own rules on the
    /// deciding resource are what some order would give.
    fn parent_order(&mut self, cell: &Cell<'_, 'a>, first: Step<'a>, firsts: &[Option<Step<'a>>]) {
        let Caller { id, parents, .. } = cell.caller;
        if parents.len() < 2 {
            return;
        }
        let (mut winner, mut rival) = (None, None);
        for &(name, parent) in parents.iter().rev() {
            if let Some(step) = firsts[parent.position()].filter(|it| !it.is_for(RoleKey::ALL)) {
                let slot = if step.effect() == first.effect() { &mut winner } else { &mut rival };
                slot.get_or_insert((name, step));
            }
        }
        if let Some(((winner, _), (loser, rival))) = winner.zip(rival)
            && self.seen.insert((*id, first.id(), Some(rival.id())))
        {
            let [first, rival] = [first, rival].map(|step| &self.texts[&step.id()]);
            let privilege = cell.wanted;
            let (role, on) = (OrAll(IdKind::Role, *id), OrAll(IdKind::Resource, cell.resource));
            let (winner, loser) = (Shown(winner), Shown(loser));
            let message = format!(
                "for {role} and {privilege} on {on}, `{first}` beats `{rival}` only because \
                 {winner} is listed after {loser}"
            );
            self.report.add(
                Kind::ParentOrder,
                Subject::Id(IdKind::Role, id.unwrap_or_default().to_owned()),
                message,
            );
        }
    }
}
