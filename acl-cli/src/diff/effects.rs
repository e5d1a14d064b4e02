//! Who gains and who loses when a request has to pass other checks than before.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use serde::Serialize;

use super::callers::{Caller, RoleKind, Who};
use crate::analysis::grid::{Grid, Wanted};
use crate::analysis::rule_chain::{Answer, Comparer, RuleChain, Shift};

#[derive(Default, Serialize)]
pub struct Effects<'a> {
    pub gains: BTreeSet<Who<'a>>,
    pub losses: BTreeSet<Who<'a>>,
    /// Those whose gain and loss are assumed, since their conditions combine in too many ways.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub not_compared: BTreeSet<Who<'a>>,
}

impl Effects<'_> {
    pub fn is_empty(&self) -> bool {
        self.gains.is_empty() && self.losses.is_empty()
    }
}

pub struct RequestComparer<'j, 'a> {
    pub grids: &'j [Grid<'a>; 2],
    callers: &'j [Caller<'a>],
    comparer: Comparer<'a>,
}

/// Under each policy, the checks that must all allow. `None` allows nobody.
type Checks<'a> = [Vec<Option<(Option<&'a str>, Wanted<'a>)>>; 2];

impl<'j, 'a> RequestComparer<'j, 'a> {
    pub fn new(grids: &'j [Grid<'a>; 2], callers: &'j [Caller<'a>]) -> Self {
        Self { grids, callers, comparer: Comparer::default() }
    }

    pub fn compare(&mut self, checks: &Checks<'a>, deferred: [bool; 2], effects: &mut Effects<'a>) {
        let grids = self.grids;
        let places = [0, 1].map(|side| {
            checks[side]
                .iter()
                .map(|check| check.and_then(|(on, wanted)| grids[side].place(on, wanted)))
                .collect::<Vec<_>>()
        });
        let mut by_kind = IndexMap::<_, (Vec<_>, bool, bool)>::new();
        for caller in self.callers {
            let chains = [0, 1].map(|side| -> Vec<_> {
                places[side].iter().map(|&at| grids[side].chain(caller.keys[side], at)).collect()
            });
            let shift = self.comparer.shift(&chains[0], &chains[1]).and_then(|mut shift| {
                // Whoever passes the layer both times gains or loses the handler's own check.
                if deferred[0] != deferred[1] && self.comparer.may_allow(&chains.concat())? {
                    shift.gain |= deferred[0];
                    shift.loss |= deferred[1];
                }
                Ok(shift)
            });
            effects.not_compared.extend(shift.is_err().then_some(caller.who));
            let shift = caller.own(shift.unwrap_or(Shift::IN_DOUBT));
            effects.gains.extend(shift.gain.then_some(caller.who));
            effects.losses.extend(shift.loss.then_some(caller.who));
            if let Some(kind) = caller.role_kind() {
                let (roles, role_gains, role_loses) = by_kind.entry(kind).or_default();
                (*role_gains, *role_loses) = (*role_gains | shift.gain, *role_loses | shift.loss);
                roles.push(chains);
            }
        }
        for (kind, (roles, role_gains, role_loses)) in by_kind {
            let who = match kind {
                RoleKind::Ordinary => Who::SeveralRoles,
                RoleKind::Limit => Who::LimitWithSeveralRoles,
            };
            let gains = !role_gains && several_roles_may_pass_only(1, checks, &roles);
            let loses = !role_loses && several_roles_may_pass_only(0, checks, &roles);
            effects.gains.extend(gains.then_some(who));
            effects.losses.extend(loses.then_some(who));
        }
    }
}

/// Whether some roles together may meet every check of `side`, and fail one that only the other
/// side makes. With conditions it may say yes wrongly, and never no.
fn several_roles_may_pass_only(
    side: usize,
    checks: &Checks<'_>,
    roles: &[[Vec<RuleChain<'_>>; 2]],
) -> bool {
    let other = 1 - side;
    let always_vetoes =
        |chain: &RuleChain<'_>| !chain.may(Answer::Allow) && !chain.may(Answer::Deny);
    let holdable: Vec<_> =
        roles.iter().filter(|role| !role[side].iter().any(always_vetoes)).collect();
    let met_by = |team: &[&[Vec<RuleChain<'_>>; 2]]| {
        (0..checks[side].len()).all(|at| team.iter().any(|role| role[side][at].may(Answer::Allow)))
    };
    (0..checks[other].len()).filter(|&at| !checks[side].contains(&checks[other][at])).any(|at| {
        let denied = |role: &&[Vec<RuleChain<'_>>; 2]| role[other][at].may(Answer::Deny);
        let team: Vec<_> = holdable.iter().copied().filter(denied).collect();
        let vetoes = holdable.iter().any(|role| role[other][at].may(Answer::Veto));
        (checks[side].len() > 1 && met_by(&team)) || (vetoes && met_by(&holdable))
    })
}
