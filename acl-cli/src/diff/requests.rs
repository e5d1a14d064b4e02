//! Changes in who may make which request, where the request now asks for something else. Where it
//! asks for the same, the changes in access say it all.

use std::collections::BTreeSet;

use acl_core::IdKind;
use acl_core::internal::shown::OrAll;
use acl_core::internal::{Demand, RouteRequirement};
use indexmap::IndexMap;
use serde::Serialize;

use super::callers::{Caller, RoleKind, Who};
use crate::analysis::grid::{Grid, Wanted, classes};
use crate::analysis::requests::Requests;
use crate::analysis::rule_chain::{Answer, Comparer, RuleChain};
use crate::failure::Failure;
use crate::output::list;

type Demands<'a> = BTreeSet<Demand<'a>>;

/// What a class of requests asks under one policy.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Ask<'a> {
    /// With any scope with many values that the path names to a check. That refuses everyone, since
    /// the layer has no object to list the other values.
    Layer(Demands<'a>, Option<&'a str>),
    /// Any privilege on these resources, if the route has an annotation.
    Annotation(BTreeSet<Option<&'a str>>),
}

#[derive(Serialize)]
pub struct Change<'a> {
    pub requests: Vec<Span>,
    pub before: String,
    pub after: String,
    pub gains: BTreeSet<Who<'a>>,
    pub losses: BTreeSet<Who<'a>>,
}

/// Each of these methods on each of these paths.
#[derive(Serialize)]
pub struct Span {
    #[serde(skip)]
    pub named: String,
    pub methods: Vec<String>,
    pub paths: Vec<String>,
}

#[derive(Default)]
struct Effects<'a> {
    gains: BTreeSet<Who<'a>>,
    losses: BTreeSet<Who<'a>>,
}

pub fn changes<'a>(
    grids: &[Grid<'a>; 2],
    callers: &[Caller<'a>],
    requests: &Requests,
) -> Result<Vec<Change<'a>>, Failure> {
    let policies = grids.each_ref().map(|grid| grid.policy);
    let mut comparer = RequestComparer { grids, callers, comparer: Comparer::default() };
    let mut groups = IndexMap::<[Ask<'a>; 2], (Effects<'a>, IndexMap<usize, Vec<usize>>)>::new();
    let many = policies.map(|it| it.view().parameters(|name| it.acl().scope_is_many(name)));
    for (path_at, path) in requests.paths.iter().enumerate() {
        for (method_at, method) in requests.methods.iter().enumerate() {
            let layer = [0, 1].map(|side| {
                let view = policies[side].view();
                let all = view.requirements_with(method, &path.example, &many[side]);
                Ask::of_layer(&all.unwrap_or_default())
            });
            let annotation = policies
                .map(|policy| Ask::Annotation(policy.view().annotated(method, &path.example)));
            // No annotation is reached by a request that is refused to everyone.
            let annotation = Some(annotation).filter(|_| !layer.iter().any(Ask::refuses_everyone));
            for asks in [layer].into_iter().chain(annotation).filter(|[old, new]| old != new) {
                if !groups.contains_key(&asks) {
                    groups.insert(asks.clone(), (comparer.effects(&asks)?, IndexMap::new()));
                }
                groups[&asks].1.entry(path_at).or_default().push(method_at);
            }
        }
    }

    // Most routes have no annotation, so those lines name only whom the layer's lines do not.
    let mut named = IndexMap::<usize, Effects<'a>>::new();
    for ([ask, _], (effects, by_path)) in &groups {
        for &path in by_path.keys().filter(|_| matches!(ask, Ask::Layer(..))) {
            let named = named.entry(path).or_default();
            named.gains.extend(&effects.gains);
            named.losses.extend(&effects.losses);
        }
    }
    let mut changes = Vec::new();
    for ([old, new], (Effects { mut gains, mut losses }, by_path)) in groups {
        if matches!(old, Ask::Annotation(_)) {
            let unnamed = |has: &dyn Fn(&Effects<'a>) -> bool| {
                !by_path.keys().all(|path| named.get(path).is_some_and(has))
            };
            gains.retain(|who| unnamed(&|named| named.gains.contains(who)));
            losses.retain(|who| unnamed(&|named| named.losses.contains(who)));
        }
        if gains.is_empty() && losses.is_empty() {
            continue;
        }
        let mut by_methods = IndexMap::<_, Vec<_>>::new();
        for (path, methods) in by_path {
            by_methods.entry(methods).or_default().push(path);
        }
        let span = |(methods, paths): (Vec<usize>, Vec<usize>)| Span {
            named: format!(
                "{} on {}",
                requests.name_methods(&methods),
                requests.name_paths(&paths)
            ),
            methods: methods.into_iter().map(|at| requests.methods[at].clone()).collect(),
            paths: paths.into_iter().map(|at| requests.paths[at].shown.clone()).collect(),
        };
        let requests = by_methods.into_iter().map(span).collect();
        changes.push(Change { requests, before: old.words(), after: new.words(), gains, losses });
    }
    Ok(changes)
}

impl<'a> Ask<'a> {
    fn of_layer(requirements: &[RouteRequirement<'a>]) -> Self {
        let demands = requirements.iter().map(|it| it.demand).filter(|&it| it != Demand::Public);
        let checks = requirements.iter().filter(|it| matches!(it.demand, Demand::Privilege(..)));
        Self::Layer(demands.collect(), checks.flat_map(|it| it.parameters.keys()).min().copied())
    }

    fn refuses_everyone(&self) -> bool {
        matches!(self, Self::Layer(all, many) if many.is_some() || all.contains(&Demand::Unlisted))
    }

    fn words(&self) -> String {
        let resource = |id| OrAll(IdKind::Resource, id);
        match self {
            Self::Annotation(resources) if resources.is_empty() => {
                "annotations, if any, must name their resource".to_owned()
            }
            Self::Annotation(resources) => {
                format!(
                    "annotations, if any, ask about {}",
                    list(resources.iter().copied().map(resource))
                )
            }
            Self::Layer(_, Some(scope)) => {
                format!("is refused, since {{{scope}}} has many values and no object is checked")
            }
            Self::Layer(demands, None) if demands.is_empty() => "public".to_owned(),
            Self::Layer(demands, None) => list(demands.iter().map(|&demand| match demand {
                Demand::Privilege(to, on) => {
                    format!("needs {} on {}", OrAll(IdKind::Privilege, to), resource(on))
                }
                Demand::Unlisted => "matches no route, and is refused".to_owned(),
                _ => "left to the handler".to_owned(),
            })),
        }
    }
}

struct RequestComparer<'j, 'a> {
    grids: &'j [Grid<'a>; 2],
    callers: &'j [Caller<'a>],
    comparer: Comparer<'a>,
}

/// Under each policy, the checks that must all allow. `None` allows nobody.
type Checks<'a> = [Vec<Option<(Option<&'a str>, Wanted<'a>)>>; 2];

impl<'a> RequestComparer<'_, 'a> {
    fn effects(&mut self, asks: &[Ask<'a>; 2]) -> Result<Effects<'a>, Failure> {
        let mut effects = Effects::default();
        match asks {
            [Ask::Layer(old, old_many), Ask::Layer(new, new_many)] => {
                let checks = [(old, old_many), (new, new_many)].map(|(demands, many)| {
                    let checks = demands.iter().filter_map(|&demand| match demand {
                        Demand::Privilege(to, on) => {
                            Some(Some((on, to.map_or(Wanted::AtOnce, Wanted::Named))))
                        }
                        Demand::Unlisted => Some(None),
                        _ => None,
                    });
                    checks.chain(many.map(|_| None)).collect()
                });
                let deferred = [old, new].map(|demands| demands.contains(&Demand::Deferred));
                self.compare(&checks, deferred, &mut effects)?;
            }
            [Ask::Annotation(old), Ask::Annotation(new)] => {
                let sides = [old, new].into_iter().zip(self.grids);
                let named =
                    sides.flat_map(|(on, grid)| on.iter().flat_map(|&on| grid.named_for(on)));
                let mut named: BTreeSet<_> = named.collect();
                // Those that no rule here names differ only in which policies know them.
                let others = self.grids.iter().flat_map(|grid| grid.policy.privileges());
                let known = |id| self.grids.each_ref().map(|grid| grid.knows(Wanted::Named(id)));
                let others: IndexMap<_, _> =
                    others.filter(|id| !named.contains(id)).map(|id| (known(id), id)).collect();
                named.extend(others.into_values());
                for wanted in classes(named) {
                    let checks = [(old, 0), (new, 1)].map(|(on, side)| {
                        match on.is_empty() || !self.grids[side].knows(wanted) {
                            true => vec![None],
                            false => on.iter().map(|&on| Some((on, wanted))).collect(),
                        }
                    });
                    self.compare(&checks, [false; 2], &mut effects)?;
                }
            }
            _ => {}
        }
        Ok(effects)
    }

    fn compare(
        &mut self,
        checks: &Checks<'a>,
        deferred: [bool; 2],
        effects: &mut Effects<'a>,
    ) -> Result<(), Failure> {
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
            let mut shift = self.comparer.shift(&chains[0], &chains[1])?;
            // Whoever passes the layer both times gains or loses the handler's own check.
            if deferred[0] != deferred[1] && self.comparer.may_allow(&chains.concat())? {
                shift.gain |= deferred[0];
                shift.loss |= deferred[1];
            }
            let shift = caller.own(shift);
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
        Ok(())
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
