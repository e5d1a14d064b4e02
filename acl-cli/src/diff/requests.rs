//! Changes in who may make which request, where the request now asks for something else. Where it
//! asks for the same, the changes in access say it all.

use std::collections::BTreeSet;

use acl_core::IdKind;
use acl_core::internal::shown::OrAll;
use acl_core::internal::{Demand, RouteRequirement};
use indexmap::IndexMap;
use serde::Serialize;

use super::callers::Caller;
use super::effects::{Effects, RequestComparer};
use crate::analysis::grid::{Grid, Wanted, classes};
use crate::analysis::requests::Requests;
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
    #[serde(flatten)]
    pub effects: Effects<'a>,
}

/// Each of these methods on each of these paths.
#[derive(Serialize)]
pub struct Span {
    #[serde(skip)]
    pub named: String,
    pub methods: Vec<String>,
    pub paths: Vec<String>,
}

pub fn changes<'a>(
    grids: &[Grid<'a>; 2],
    callers: &[Caller<'a>],
    requests: &Requests,
) -> Vec<Change<'a>> {
    let policies = grids.each_ref().map(|grid| grid.policy);
    let mut comparer = RequestComparer::new(grids, callers);
    let mut groups = IndexMap::<[Ask<'a>; 2], (Effects<'a>, IndexMap<usize, Vec<usize>>)>::new();
    let many = policies.map(|it| it.view().parameters(|name| it.acl().scope_is_many(name)));
    for (path_at, path) in requests.paths.iter().enumerate() {
        for (method_at, kind) in requests.kinds().enumerate() {
            let layer = [0, 1].map(|side| {
                let view = policies[side].view();
                let all = view.requirements_with(kind, &path.example, &many[side]);
                Ask::of_layer(&all.unwrap_or_default())
            });
            let annotation = policies
                .map(|policy| Ask::Annotation(policy.view().annotated(kind, &path.example)));
            // No annotation is reached by a request that is refused to everyone.
            let annotation = Some(annotation).filter(|_| !layer.iter().any(Ask::is_unlisted));
            // The service's code may defer the route, and then it has an object after all.
            let with_object =
                Some(layer.each_ref().map(Ask::with_object)).filter(|it| *it != layer);
            let all = [layer].into_iter().chain(with_object).chain(annotation);
            for asks in all.filter(|[old, new]| old != new) {
                if !groups.contains_key(&asks) {
                    groups.insert(asks.clone(), (effects(&mut comparer, &asks), IndexMap::new()));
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
    for ([old, new], (mut effects, by_path)) in groups {
        if matches!(old, Ask::Annotation(_)) {
            let unnamed = |has: &dyn Fn(&Effects<'a>) -> bool| {
                !by_path.keys().all(|path| named.get(path).is_some_and(has))
            };
            effects.gains.retain(|who| unnamed(&|named| named.gains.contains(who)));
            effects.losses.retain(|who| unnamed(&|named| named.losses.contains(who)));
        }
        if effects.is_empty() {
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
            methods: methods.into_iter().map(|at| requests.kind_name(at).to_owned()).collect(),
            paths: paths.into_iter().map(|at| requests.paths[at].shown.clone()).collect(),
        };
        let requests = by_methods.into_iter().map(span).collect();
        changes.push(Change { requests, before: old.words(), after: new.words(), effects });
    }
    changes
}

impl<'a> Ask<'a> {
    fn of_layer(requirements: &[RouteRequirement<'a>]) -> Self {
        let demands = requirements.iter().map(|it| it.demand).filter(|&it| it != Demand::Public);
        let checks = requirements.iter().filter(|it| matches!(it.demand, Demand::Privilege(..)));
        Self::Layer(demands.collect(), checks.flat_map(|it| it.parameters.keys()).min().copied())
    }

    fn with_object(&self) -> Self {
        match self {
            Self::Layer(demands, _) => Self::Layer(demands.clone(), None),
            Self::Annotation(_) => self.clone(),
        }
    }

    fn is_unlisted(&self) -> bool {
        matches!(self, Self::Layer(all, _) if all.contains(&Demand::Unlisted))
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
                format!("is refused, since {{{scope}}} has many values, unless your code defers it")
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

fn effects<'a>(comparer: &mut RequestComparer<'_, 'a>, asks: &[Ask<'a>; 2]) -> Effects<'a> {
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
            comparer.compare(&checks, deferred, &mut effects);
        }
        [Ask::Annotation(old), Ask::Annotation(new)] => {
            let sides = [old, new].into_iter().zip(comparer.grids);
            let named = sides.flat_map(|(on, grid)| on.iter().flat_map(|&on| grid.named_for(on)));
            let mut named: BTreeSet<_> = named.collect();
            // Those that no rule here names differ only in which policies know them.
            let others = comparer.grids.iter().flat_map(|grid| grid.policy.privileges());
            let known = |id| comparer.grids.each_ref().map(|grid| grid.knows(Wanted::Named(id)));
            let others: IndexMap<_, _> =
                others.filter(|id| !named.contains(id)).map(|id| (known(id), id)).collect();
            named.extend(others.into_values());
            for wanted in classes(named) {
                let checks = [(old, 0), (new, 1)].map(|(on, side)| {
                    match on.is_empty() || !comparer.grids[side].knows(wanted) {
                        true => vec![None],
                        false => on.iter().map(|&on| Some((on, wanted))).collect(),
                    }
                });
                comparer.compare(&checks, [false; 2], &mut effects);
            }
        }
        _ => {}
    }
    effects
}
